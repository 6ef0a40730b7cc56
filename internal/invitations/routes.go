package invitations

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations. There is no edit: a new invitation replaces the old.
func (s *Service) Routes(api *route.API) {
	invitations := &route.Collection[uuid.UUID, Invitation]{
		API: api, Kind: s.kind, Path: route.V1 + "/invitations", Tag: "Invitations", Volatile: true,
		RevokesBy: route.AnyChange,
	}
	invitations.Mount()
	route.Create(invitations, s.Create)
	route.List(invitations, s.List)
	route.Handle(api, invitations.One(http.MethodDelete, "", "revoke", "Revoke %s"),
		route.WithoutAnswer(route.WithParams(s.Revoke)))
	resend := invitations.One(http.MethodPost, "/resend", "resend", "Replace %s with a new one, and send that")
	resend.Status = http.StatusCreated
	route.Handle(api, resend, route.WithParams(s.Resend))
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: invitations.Path + "/accept", ID: "accept-invitation", Tag: invitations.Tag,
		Summary: "Accept an invitation", Permission: access.Guest,
		Description: "Makes the account, or needs the sign-in of the one that has the invited address.",
	}, route.WithBody(s.Accept))
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: invitations.Path + "/preview", ID: "preview-invitation", Tag: invitations.Tag,
		Summary: "Read what an invitation's token is for", Permission: access.Public, Safe: true,
	}, route.WithBody(s.Preview))
}
