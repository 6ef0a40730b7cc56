package organizations

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State is whether an organization takes writes.
type State string

// The states.
const (
	Active    State = "active"
	Suspended State = "suspended"
)

var machine = fsm.Must([]State{Active, Suspended}, []fsm.Edge[State]{
	{Name: "suspend", From: []State{Active}, To: Suspended},
	{Name: "reactivate", From: []State{Suspended}, To: Active},
})

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }
