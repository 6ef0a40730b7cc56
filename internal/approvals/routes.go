package approvals

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations of an organization, and those of operators for global policies.
func (s *Service) Routes(api *route.API) {
	approvals := &route.Collection[uuid.UUID, Approval]{
		API: api, Kind: s.kind, Path: route.V1 + "/approvals", Tag: "Approvals",
	}
	s.mount(approvals)
	attest := approvals.One(http.MethodPost, "/attestations", "attest", "Record an outside check of %s")
	attest.Permission = Attest
	route.Handle(api, attest, s.Attest)

	s.mount(&route.Collection[uuid.UUID, Approval]{
		API: api, Kind: s.kind.For(access.Operate), Path: route.V1 + "/platform/approvals", Tag: "Platform",
	})
}

func (s *Service) mount(c *route.Collection[uuid.UUID, Approval]) {
	route.List(c, s.List)
	get := c.One(http.MethodGet, "", "get", "Read %s")
	get.Description = "Its requester can always read it."
	route.Handle(c.API, get, route.WithParams(s.Get))
	route.History(c, c.Kind.History)
	route.Transitions(c, s.Transition)
	route.Handle(c.API, c.One(http.MethodPost, "/votes", "vote-on", "Vote on %s"), s.Vote)
	route.Handle(c.API, c.One(http.MethodPost, "/verifications", "verify", "Add a second factor to your vote on %s"),
		s.Verify)
	challenge := c.One(http.MethodPost, "/challenge", "challenge",
		"Get a challenge with which a security key signs for %s")
	challenge.Safe = true
	challenge.Description = "The answer is what `PublicKeyCredential.parseRequestOptionsFromJSON` takes."
	route.Handle(c.API, challenge, route.WithParams(s.Challenge))
}
