package operations

import (
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State is how far a run has come.
type State string

// The states.
const (
	Queued    State = "queued"
	Running   State = "running"
	Completed State = "completed"
)

const needsOutcome = "outcome"

var machine = fsm.Must([]State{Queued, Running, Completed}, []fsm.Edge[State]{
	{Name: "start", From: []State{Queued}, To: Running},
	{Name: "complete", From: []State{Queued, Running}, To: Completed, Requires: []string{needsOutcome}},
})

var hints = map[string]string{
	needsOutcome: "input.outcome must be succeeded, partially_succeeded, failed or cancelled.",
}

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }

// Outcome is how a run ended.
type Outcome string

var outcomes = []Outcome{"succeeded", "partially_succeeded", "failed", "cancelled"}

// Schema implements huma.SchemaProvider.
func (Outcome) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(outcomes...) }

func outcomeIn(input jsonx.Object) Outcome { return Outcome(input.Text(needsOutcome)) }

func (*OperationRun) meets(_ *gate.Tx, input jsonx.Object, _ string) (bool, error) {
	return slices.Contains(outcomes, outcomeIn(input)), nil
}
