package decisions

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/text"
)

// State is how far a decision has come.
type State string

// The states.
const (
	Draft    State = "draft"
	Active   State = "active"
	Decided  State = "decided"
	Archived State = "archived"
)

const (
	needsQuestion  = "question"
	needsOptions   = "options"
	needsSelection = "selected_option"

	fewestOptions = 2
)

var machine = fsm.Must([]State{Draft, Active, Decided, Archived}, []fsm.Edge[State]{
	{Name: "activate", From: []State{Draft}, To: Active, Requires: []string{needsQuestion, needsOptions}},
	{Name: "decide", From: []State{Active}, To: Decided, Requires: []string{needsSelection}},
	{Name: "archive", From: []State{Active, Decided}, To: Archived},
})

var hints = map[string]string{
	needsQuestion: "Give the decision a question.",
	needsOptions:  "Give the decision at least two options.",
	needsSelection: "input.selected_option must be the id of one of the options. " +
		"If it was, that option has been removed since.",
}

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }

func (s State) frozen() bool { return s == Decided || s == Archived }

func (d *Decision) meets(_ *gate.Tx, input jsonx.Object, requirement string) (bool, error) {
	switch requirement {
	case needsQuestion:
		return d.Question != nil, nil
	case needsOptions:
		return len(d.Options) >= fewestOptions, nil
	default:
		return d.selection(input) != nil, nil
	}
}

// selection finds the option that a move's input names.
func (d *Decision) selection(input jsonx.Object) *Option {
	var id text.Name
	if id.UnmarshalText([]byte(input.Text(needsSelection))) != nil {
		return nil
	}
	return d.option(id)
}
