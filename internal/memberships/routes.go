package memberships

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations. There is no create: an invitation is the only way in.
func (s *Service) Routes(api *route.API) {
	memberships := &route.Collection[uuid.UUID, Membership]{
		API: api, Kind: s.kind, Path: route.V1 + "/memberships", Tag: "Memberships", RevokesBy: route.AnyChange,
		Volatile: true,
	}
	memberships.Mount()
	route.List(memberships, s.List)
	route.Update(memberships, s.Update)
	route.Delete(memberships, s.Delete)

	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/eligibility", ID: "check-eligibility", Tag: memberships.Tag,
		Permission: Read,
		Summary:    "Find out who could not see something, or act on it",
	}, route.WithParams(s.Eligibility))
}
