package units

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	units := &route.Collection[uuid.UUID, Unit]{API: api, Kind: s.kind, Path: route.V1 + "/units", Tag: "Units"}
	units.Mount()
	route.Create(units, s.Create)
	route.List(units, s.List)
	route.Update(units, s.Update)
	route.Delete(units, s.kind.DeleteAndCommit)
	component.Mount(units, s.components)

	tree := units.One(http.MethodGet, "/tree", "get", "Read %s with those below it")
	put := units.One(http.MethodPut, "/members/{person_id}", "put", "Add a member to %s, or replace their roles")
	remove := units.One(http.MethodDelete, "/members/{person_id}", "delete", "Take a member out of %s")
	tree.ID += "-tree"
	put.ID += "-member"
	remove.ID += "-member"
	tree.Costly = true
	route.Handle(api, tree, route.WithParams(s.Tree))
	route.Handle(api, put, s.PutMember)
	route.Handle(api, remove, route.WithoutAnswer(route.WithParams(s.RemoveMember)))
}
