package incidents

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State is how far an incident has been dealt with.
type State string

// The states.
const (
	Triggered    State = "triggered"
	Acknowledged State = "acknowledged"
	Resolved     State = "resolved"
)

var machine = fsm.Must([]State{Triggered, Acknowledged, Resolved}, []fsm.Edge[State]{
	{Name: "acknowledge", From: []State{Triggered}, To: Acknowledged},
	{Name: "resolve", From: []State{Triggered, Acknowledged}, To: Resolved},
})

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }
