SwaggerUIBundle({
  dom_id: "#reference",
  url: "/openapi.json",
  deepLinking: true,
  docExpansion: "none",
  filter: true,
  // The default sends the document's address to an outside validator.
  validatorUrl: null,
});
