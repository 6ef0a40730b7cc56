package gate

import (
	"net/http"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

// ApprovalRequired refuses an action until people have approved it.
var ApprovalRequired = fault.Code{Name: "approval_required", Status: http.StatusForbidden}

// Fingerprint is equal for two attempts at an action only if the requester, the target, its version,
// the input and the requirements are. It is keyed, because a body may hold a secret.
func (tx *Tx) Fingerprint(a *Action, requirements any) []byte {
	e := a.Entry
	parts := []any{tx.Actor, tx.Caller.Key, e.EventName, e.ToState, requirements}
	input := string(jsonx.Tidy([]byte(a.Input)))
	if a.Verb == Creates || tx.created[a.Resource.meta().ID] {
		// Its id is new on every attempt. One request can create many, and from more than its body says.
		parts = append(parts, a.ordinal, string(jsonx.Tidy(jsonx.MustMarshal(trail.Substance(a.Resource)))))
	} else {
		parts = append(parts, e.EntityID, e.EntityVersion, a.part)
	}
	if a.Terms != nil {
		parts = append(parts, a.Terms)
	}
	switch {
	case a.Verb == Moves && tx.request.TransitionHook == nil: // with a hook, the approval is bound to what the hook is for
		parts = append(parts, input)
	case tx.request.Content != nil:
		// The changes and the input would not do: they have fresh times, ids and random parts, and hide secrets.
		// The caller's rights count too, since a body can refer to them, as the scope * does.
		parts = append(parts, tx.request.Content("dry_run"), tx.Caller.Role, tx.Caller.Overrides)
	default:
		parts = append(parts, input, e.Changes)
	}
	return tx.gate.Keys.Digest("approvals", jsonx.MustMarshal(parts))
}
