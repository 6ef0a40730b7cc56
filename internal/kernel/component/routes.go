package component

import (
	"net/http"
	"strings"

	"commandcentral/internal/kernel/route"

	"github.com/google/uuid"
)

// Mount registers the components of a collection's resources.
func Mount[T any](c *route.Collection[uuid.UUID, T], components *Set[T]) {
	one := func(method, verb, summary string) route.Op {
		op := c.One(method, "/components/{type}", verb, summary)
		op.ID, op.Volatile = op.ID+"-component", true // what it shows depends on the caller's rights
		return op
	}
	list := c.One(http.MethodGet, "/components", "list", "List the components of %s")
	list.ID += "-components"
	route.Handle(c.API, list, route.WithParams(components.list))
	route.Handle(c.API, one(http.MethodGet, "get", "Read a component of %s"), route.WithParams(components.get))
	route.Handle(c.API, one(http.MethodDelete, "delete", "Remove a component of %s"),
		route.WithoutAnswer(route.WithParams(components.delete)))

	put := one(http.MethodPut, "put", "Add or replace a component of %s")
	put.Description = "The body is the component's data. The types are " +
		strings.Join(append(components.types(), "x-…"), ", ") + "."
	route.Handle(c.API, put, components.put)
	// Which schema applies depends on the path, so the type checks the body and the route only lists them.
	body := c.API.Spec.Paths[put.Path].Put.RequestBody
	body.Required = true
	body.Content["application/json"].Schema = components.describe(c.API.Spec)
}
