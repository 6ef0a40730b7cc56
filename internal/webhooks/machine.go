package webhooks

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State says whether a webhook is sent to.
type State string

// The states.
const (
	Active   State = "active"
	Disabled State = "disabled"
)

var machine = fsm.Must([]State{Active, Disabled}, []fsm.Edge[State]{
	{Name: "disable", From: []State{Active}, To: Disabled},
	{Name: "enable", From: []State{Disabled}, To: Active, Permission: ledger.Export.Name},
})

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }
