package workspaces

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	workspaces := &route.Collection[uuid.UUID, Workspace]{
		API: api, Kind: s.Kind, Path: route.V1 + "/workspaces", Tag: "Workspaces",
	}
	workspaces.Mount()
	route.Create(workspaces, s.Create)
	route.List(workspaces, s.List)
	route.Update(workspaces, s.Update)
	route.Delete(workspaces, s.Delete)

	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/platform/workspaces", ID: "list-platform-workspaces", Tag: "Platform",
		Summary: "List the workspaces of every organization, newest first", Permission: access.Operate,
	}, route.WithParams(s.ListSites))
}
