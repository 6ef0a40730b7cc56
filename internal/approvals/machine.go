package approvals

import (
	"github.com/danielgtaylor/huma/v2"

	"commandcentral/internal/platform/fsm"
	"commandcentral/internal/platform/jsonx"
)

// State is where an approval is in its life.
type State string

// The states.
const (
	Pending   State = "pending"
	Approved  State = "approved"
	Rejected  State = "rejected"
	Expired   State = "expired"
	Cancelled State = "cancelled"
	Used      State = "used"
)

// No caller can meet these requirements, so cancelling is the only move that can be asked for.
var machine = fsm.Must([]State{Pending, Approved, Rejected, Expired, Cancelled, Used}, []fsm.Edge[State]{
	{Name: "approve", From: []State{Pending}, To: Approved, Requires: []string{"votes"}},
	{Name: "reject", From: []State{Pending}, To: Rejected, Requires: []string{"votes"}},
	{Name: "cancel", From: []State{Pending, Approved}, To: Cancelled},
	{Name: "expire", From: []State{Pending, Approved}, To: Expired, Requires: []string{"timeout"}},
	{Name: "use", From: []State{Approved}, To: Used, Requires: []string{"repeated_call"}},
})

var hints = map[string]string{
	"votes":         "It follows from the votes: POST to the approval's /votes.",
	"timeout":       "It follows by itself when the time is up.",
	"repeated_call": "It follows when the requester repeats the call.",
}

// Schema implements huma.SchemaProvider.
func (State) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(machine.States()...) }

func (s State) open() bool { return s == Pending || s == Approved }

// Decision is what a vote says.
type Decision string

// The decisions.
const (
	Approve Decision = "approve"
	Reject  Decision = "reject"
)

// Schema implements huma.SchemaProvider.
func (Decision) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Approve, Reject) }
