package agents

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	agents := &route.Collection[uuid.UUID, Agent]{
		API: api, Kind: s.Kind, Path: route.V1 + "/agents", Tag: "Agents", Volatile: true, RevokesBy: route.AnyChange,
	}
	route.Create(agents, s.Create)
	route.List(agents, s.List)
	route.Get(agents, s.Kind.Get)
	route.History(agents, agents.Kind.History)
	route.Update(agents, s.Update)
	route.Transitions(agents, s.Transition)
	route.Delete(agents, s.Kind.DeleteAndCommit)
	component.Mount(agents, component.NewSet(s.gate, s.Kind, refuseDecommissioned))
	call := agents.One(http.MethodPost, "/tool-calls", "call-tool-of",
		"Ask whether %s may use a tool now, and count the use")
	call.Permission = Call
	route.Handle(api, call, s.CallTool)

	api.UseDialect(route.V1+"/oauth/", oauth)
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: route.V1 + "/oauth/token", ID: "issue-agent-token", Tag: agents.Tag,
		Permission: access.Authenticated,
		Summary:    "Exchange an agent's key for a short access token", Description: "The OAuth 2 client-credentials grant.",
		Credential: clientSecret, Consumes: map[string]any{"application/x-www-form-urlencoded": TokenRequest{}},
	}, route.WithBody(s.issueToken))
}
