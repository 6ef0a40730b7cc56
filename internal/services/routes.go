package services

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (c *Catalog) Routes(api *route.API) {
	services := &route.Collection[uuid.UUID, Service]{
		API: api, Kind: c.Kind, Path: route.V1 + "/services", Tag: "Services", RevokesBy: []gate.Verb{gate.Moves},
	}
	services.Mount()
	route.Create(services, c.Create)
	route.List(services, c.List)
	route.Update(services, c.Update)
	route.Delete(services, c.Kind.DeleteAndCommit)
}
