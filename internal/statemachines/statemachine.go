// Package statemachines holds the machines that organizations define for their own entities.
package statemachines

import (
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("state_machines", "state machines")
	Write = access.Writing("state_machines", "state machines", access.Admin)
)

// StateMachine is the latest definition under a key. Its version is the definition's.
type StateMachine struct {
	gate.Meta
	Key text.Key `json:"key"`
	Definition
}

// Label implements gate.Record.
func (m *StateMachine) Label() string { return string(m.Key) }

// Definition is the states of a machine, and the moves between them.
type Definition struct {
	Initial     text.Key    `json:"initial"`
	States      []text.Key  `json:"states" minItems:"1" maxItems:"200"`
	Transitions []Edge      `json:"transitions" required:"false" maxItems:"1000"`
	Affects     []text.Slug `json:"affects" required:"false" maxItems:"50" doc:"The slugs of services. Every entity of the machine includes them, whatever its version. If absent, they stay. Taking one out needs entity_states:approve."`
}

// Edge is a move that a machine allows.
type Edge struct {
	Name       text.Key   `json:"name"`
	From       []text.Key `json:"from" minItems:"1" maxItems:"200"`
	To         text.Key   `json:"to"`
	Requires   []string   `json:"requires" required:"false" maxItems:"50" minLength:"1" maxLength:"200" doc:"Keys that the move's input or the entity's extra_data must have."`
	Permission *string    `json:"permission" required:"false" maxLength:"100" doc:"Needed on top of entity_states:write."`
	Control    *text.Key  `json:"control" required:"false" doc:"A control that stops the move while it is paused."`
}

func (d Definition) compile() (*fsm.Machine, error) {
	edges := make([]fsm.Edge[text.Key], len(d.Transitions))
	for i, e := range d.Transitions {
		edges[i] = fsm.Edge[text.Key]{
			Name: string(e.Name), From: e.From, To: e.To,
			Requires: e.Requires, Permission: text.Of(e.Permission), Control: text.Of(e.Control),
		}
	}
	return fsm.New(d.Initial, d.States, edges)
}

// StateMachineFilter narrows the list of machines.
type StateMachineFilter struct {
	page.Request
	Key *text.Key `query:"key"`
}
