package app

import (
	"context"
	"net/http"
	"slices"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/page"
)

// Lifecycle describes a built-in state machine.
type Lifecycle struct {
	EntityType  string          `json:"entity_type"`
	Initial     string          `json:"initial"`
	States      []string        `json:"states"`
	Final       []string        `json:"final"`
	Transitions []LifecycleEdge `json:"transitions"`
}

// LifecycleEdge is one move of a built-in state machine.
type LifecycleEdge struct {
	Name     string   `json:"name"`
	From     []string `json:"from"`
	To       string   `json:"to"`
	Requires []string `json:"requires"`
}

// Lifecycles describes the built-in machines of a gate.
func Lifecycles(g *gate.Gate) []Lifecycle {
	var lifecycles []Lifecycle
	for _, kind := range g.Kinds() {
		m := kind.Machine
		if m == nil {
			continue
		}
		lifecycle := Lifecycle{EntityType: kind.Type, Initial: m.Initial(), States: m.States()}
		lifecycle.Final = slices.DeleteFunc(m.States(), func(state string) bool { return !m.Final(state) })
		for _, edge := range m.Edges() {
			lifecycle.Transitions = append(lifecycle.Transitions, LifecycleEdge{edge.Name, edge.From, edge.To, edge.Requires})
		}
		lifecycles = append(lifecycles, lifecycle)
	}
	return lifecycles
}

// mountReference registers the operations that describe the gate itself.
func (a *App) mountReference() {
	const tag = "Reference"
	route.Handle(a.API, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/permissions", ID: "list-permissions", Tag: tag,
		Summary: "List the permissions", Permission: access.Authenticated,
	}, route.WithNothing(func(context.Context) (page.Page[access.Permission], error) {
		var permissions []access.Permission
		for _, name := range a.Gate.Permissions.Names() {
			permissions = append(permissions, a.Gate.Permissions[name])
		}
		return page.All(permissions), nil
	}))
	route.Handle(a.API, route.Op{
		Method: http.MethodGet, Path: route.V1 + "/lifecycles", ID: "list-lifecycles", Tag: tag,
		Summary: "Describe the built-in state machines", Permission: access.Authenticated,
	}, route.WithNothing(func(context.Context) (page.Page[Lifecycle], error) { return page.All(Lifecycles(a.Gate)), nil }))
}
