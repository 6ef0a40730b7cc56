package documents

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	documents := &route.Collection[uuid.UUID, Document]{
		API: api, Kind: s.kind, Path: route.V1 + "/documents", Tag: "Documents",
	}
	documents.Mount()
	route.Create(documents, s.Create)
	route.List(documents, s.List)
	route.Update(documents, s.Update)
	route.Delete(documents, s.Delete)

	upload := documents.One(http.MethodPut, "/content", "put", "Add a revision to %s")
	upload.Description = "The body is the file, of any type and up to 25 MiB. Sending the latest revision again changes " +
		"nothing."
	upload.ID += "-content"
	upload.BodyLimit = largestContent
	upload.Consumes = map[string]any{"*/*": ""}
	route.Handle(api, upload, s.Upload)

	download := documents.One(http.MethodGet, "/content", "get", "Download a revision of %s")
	download.ID, download.Produces = download.ID+"-content", []string{mediaBytes}
	route.Handle(api, download, route.WithParams(s.Download))

	revisions := documents.One(http.MethodGet, "/revisions", "list", "List the revisions of %s, newest first")
	revisions.ID += "-revisions"
	route.Handle(api, revisions, route.WithParams(s.Revisions))
}
