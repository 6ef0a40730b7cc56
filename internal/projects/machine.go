package projects

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State is where a project is in its life.
type State string

// The states.
const (
	Proposed  State = "proposed"
	Active    State = "active"
	Paused    State = "paused"
	Completed State = "completed"
	Killed    State = "killed"
)

var machine = fsm.Must([]State{Proposed, Active, Paused, Completed, Killed}, []fsm.Edge[State]{
	{Name: "activate", From: []State{Proposed}, To: Active},
	{Name: "pause", From: []State{Active}, To: Paused},
	{Name: "resume", From: []State{Paused}, To: Active},
	{Name: "complete", From: []State{Active}, To: Completed},
	{Name: "kill", From: []State{Proposed, Active, Paused}, To: Killed},
})

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }

// open reports whether what hangs from a project may change.
func (s State) open() bool { return s == Proposed || s == Active }
