package policies

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/component"
	"commandcentral/internal/kernel/route"
)

// Routes registers an organization's policies, the platform's, and AuthZEN.
func (s *Service) Routes(api *route.API) {
	policies := &route.Collection[uuid.UUID, Policy]{
		API: api, Kind: s.Kind, Path: route.V1 + "/policies", Tag: "Policies", RevokesBy: route.AnyChange,
	}
	s.mount(policies)
	usage := policies.One(http.MethodGet, "/usage", "get",
		"Read what the budgets of %s have spent, and what it would have stopped")
	usage.ID += "-usage"
	usage.Permission = Write // A budget's names come from actions that not every reader may see.
	route.Handle(api, usage, route.WithParams(s.Usage))
	vocabulary := policies.Many("/vocabulary", "get", "List the names that rules can use")
	vocabulary.ID = "get-policy-vocabulary"
	vocabulary.Permission = Write
	route.Handle(api, vocabulary, route.WithNothing(s.Vocabulary))
	component.Mount(policies, component.NewSet(s.gate, s.Kind, refuseFrozen))
	s.mount(&route.Collection[uuid.UUID, Policy]{
		API: api, Kind: s.Kind.For(access.Operate), Path: route.V1 + "/platform/policies", Tag: "Platform",
	})

	api.UseDialect("/access/", authzen)
	one := route.Op{
		Method: http.MethodPost, Path: evaluationPath, ID: "evaluate-access", Tag: "AuthZEN", Permission: Evaluate,
		Safe:     true,
		Summary:  "Ask whether a subject may take an action on a resource",
		Consumes: map[string]any{"application/json": Evaluation{}},
	}
	many := one
	many.Path = evaluationsPath
	many.ID = "evaluate-accesses"
	many.Summary = "Ask many such questions at once"
	many.Costly = true
	many.Consumes = map[string]any{"application/json": Evaluations{}}
	route.Handle(api, one, s.evaluate)
	route.Handle(api, many, s.evaluateAll)
	route.Handle(api, route.Op{
		Method: http.MethodGet, Path: "/.well-known/authzen-configuration", ID: "get-authzen-configuration", Tag: one.Tag,
		Permission: access.Public,
		Summary:    "Discover the AuthZEN endpoints",
	}, route.WithNothing(s.configuration))
}

func (s *Service) mount(c *route.Collection[uuid.UUID, Policy]) {
	route.Get(c, c.Kind.Get)
	route.History(c, c.Kind.History)
	route.Transitions(c, s.Transition)
	route.Create(c, s.Create)
	route.List(c, s.List)
	route.Update(c, s.Update)
	route.Delete(c, s.Delete)
	simulate := c.One(http.MethodPost, "/simulate", "simulate", "Try %s on some requests")
	simulate.Safe, simulate.Costly = true, true
	route.Handle(c.API, simulate, s.Simulate)
}
