package organizations

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations of members, and those of operators.
func (s *Service) Routes(api *route.API) {
	mine := &route.Collection[uuid.UUID, Organization]{
		API: api, Kind: s.kind, Path: route.V1 + "/organizations", Tag: "Organizations", OrganizationParam: "id",
	}
	list := mine.Many("", "list", "List the %s that you are in")
	list.Permission = access.Authenticated
	route.Handle(api, list, route.WithParams(s.ListMine))
	route.Get(mine, s.kind.Get)
	route.History(mine, mine.Kind.History)
	route.Update(mine, s.Update)

	all := &route.Collection[uuid.UUID, Organization]{
		API: api, Kind: s.platform, Path: route.V1 + "/platform/organizations", Tag: "Platform",
	}
	route.Create(all, s.Create)
	route.List(all, s.ListAll)
	route.Get(all, s.GetAny)
	route.History(all, s.HistoryOfAny)
	route.Update(all, s.UpdateAny)
	route.Transitions(all, s.Transition)
	invite := all.One(http.MethodPost, "/owner-invitations", "invite-owner-of", "Invite the first owner of %s again")
	invite.Status = http.StatusCreated
	route.Handle(api, invite, s.InviteOwner)
	route.Handle(api, all.One(http.MethodPost, "/owner", "appoint-owner-of",
		"Make a member the owner of %s in which no owner can sign in"), s.AppointOwner)
}
