package memberships

import (
	"github.com/google/uuid"

	"commandcentral/internal/route"
)

// Routes registers the operations. There is no create: an invitation is the only way in.
func (s *Service) Routes(api *route.API) {
	memberships := &route.Collection[uuid.UUID, Membership]{
		API: api, Kind: s.kind, Path: route.V1 + "/memberships", Tag: "Memberships", RevokesBy: route.AnyChange,
	}
	memberships.Mount()
	route.List(memberships, s.List)
	route.Update(memberships, s.Update)
	route.Delete(memberships, s.Delete)
}
