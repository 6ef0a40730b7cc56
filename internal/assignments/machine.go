package assignments

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State is where a client is in its life.
type State string

// The states.
const (
	Active   State = "active"
	Inactive State = "inactive"
	Archived State = "archived"
)

var machine = fsm.Must([]State{Active, Inactive, Archived}, []fsm.Edge[State]{
	{Name: "deactivate", From: []State{Active}, To: Inactive},
	{Name: "activate", From: []State{Inactive}, To: Active},
	{Name: "archive", From: []State{Active, Inactive}, To: Archived},
	{Name: "restore", From: []State{Archived}, To: Active},
})

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }
