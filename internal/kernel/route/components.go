package route

import (
	"net/http"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
)

// Components registers the components of a collection's resources.
func Components[T any](c *Collection[uuid.UUID, T], components *gate.Components[T]) {
	one := func(method, verb, summary string) Op {
		op := c.One(method, "/components/{type}", verb, summary)
		op.ID, op.Volatile = op.ID+"-component", true // what it shows depends on the caller's rights
		return op
	}
	list := c.One(http.MethodGet, "/components", "list", "List the components of %s")
	list.ID += "-components"
	Handle(c.API, list, WithParams(components.List))
	Handle(c.API, one(http.MethodGet, "get", "Read a component of %s"), WithParams(components.Get))
	Handle(c.API, one(http.MethodDelete, "delete", "Remove a component of %s"), WithoutAnswer(WithParams(components.Delete)))

	put := one(http.MethodPut, "put", "Add or replace a component of %s")
	put.Description = "The body is the component's data. The types are " + strings.Join(append(components.Types(), "x-…"), ", ") + "."
	Handle(c.API, put, components.Put)
	// Which schema applies depends on the path, so the type checks the body and the route only lists them.
	body := c.API.Spec.Paths[put.Path].Put.RequestBody
	body.Required, body.Content["application/json"].Schema = true, components.Describe(c.API.Spec)
}
