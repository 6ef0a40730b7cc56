package groups

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	// A group's count of members changes while its version does not.
	groups := &route.Collection[uuid.UUID, Group]{
		API: api, Kind: s.kind, Path: route.V1 + "/groups", Tag: "Groups", Volatile: true,
	}
	groups.Mount()
	route.Create(groups, s.Create)
	route.List(groups, s.List)
	route.Update(groups, s.Update)
	route.Delete(groups, s.Delete)

	list := groups.One(http.MethodGet, "/members", "list", "List the members of %s")
	list.ID += "-members"
	route.Handle(api, list, route.WithParams(s.Members))
	add := groups.One(http.MethodPut, "/members/{user_id}", "put", "Add a member to %s")
	add.ID += "-member"
	route.Handle(api, add, route.WithParams(s.AddMember))
	remove := groups.One(http.MethodDelete, "/members/{user_id}", "delete", "Take a member out of %s")
	remove.ID += "-member"
	remove.Revokes = true
	route.Handle(api, remove, route.WithParams(s.RemoveMember))
}
