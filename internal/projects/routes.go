package projects

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	projects := &route.Collection[uuid.UUID, Project]{
		API: api, Kind: s.Kind, Path: route.V1 + "/projects", Tag: "Projects",
	}
	projects.Mount()
	route.Create(projects, s.Create)
	route.List(projects, s.List)
	route.Update(projects, s.Update)
	route.Delete(projects, s.Delete)
}
