package services

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State says whether a service takes incidents.
type State string

// The states.
const (
	Active   State = "active"
	Archived State = "archived"
)

var machine = fsm.Must([]State{Active, Archived}, []fsm.Edge[State]{
	{Name: "archive", From: []State{Active}, To: Archived},
	{Name: "restore", From: []State{Archived}, To: Active},
})

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }
