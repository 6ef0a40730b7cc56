package tenants

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	tenants := &route.Collection[uuid.UUID, Tenant]{API: api, Kind: s.Kind, Path: route.V1 + "/tenants", Tag: "Tenants"}
	tenants.Mount()
	route.Create(tenants, s.Create)
	route.List(tenants, s.List)
	route.Update(tenants, s.Update)
	route.Delete(tenants, s.Kind.DeleteAndCommit)
}
