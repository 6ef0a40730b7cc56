package gate

import (
	"net/http"

	"commandcentral/internal/kernel/internal/fields"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
)

// ApprovalRequired refuses an action until people have approved it.
var ApprovalRequired = fault.Code{Name: "approval_required", Status: http.StatusForbidden}

// Fingerprint identifies an action, so that an approval covers exactly what was asked for. Two attempts have the same
// fingerprint only if they agree in the requester, whom it asks for, the target and its version, the input and the
// requirements. It is a keyed hash, because a body may hold a secret.
func (tx *Tx) Fingerprint(a *Action, requirements any) []byte {
	e := a.Entry
	parts := []any{tx.Actor, tx.Caller.Key, e.EventName, e.ToState, requirements}
	input := string(jsonx.Tidy([]byte(a.Input)))
	if a.Verb == Creates || tx.created[a.Resource.meta().ID] {
		// A new resource has another id on every attempt, so its values stand in for that. The ordinal tells
		// apart several that one request creates.
		parts = append(parts, a.ordinal, string(jsonx.Tidy(jsonx.MustMarshal(fields.StableValues(a.Resource)))))
	} else {
		parts = append(parts, e.EntityID, e.EntityVersion, a.part)
	}
	if a.Terms != nil {
		parts = append(parts, a.Terms)
	}
	if len(tx.request.RequestedFor) > 0 {
		parts = append(parts, map[string]any{"requested_for": tx.request.RequestedFor})
	}
	switch {
	case a.Verb == Moves && tx.request.TransitionHook == nil:
		// A move with a hook takes the next case, so that its approval is bound to the workflow step.
		parts = append(parts, input)
	case tx.request.Content != nil:
		// The request is used because the changes differ between attempts: they have new times and ids.
		// The caller's rights count too, since a body can refer to them, as the scope * does.
		parts = append(parts, tx.request.Content("dry_run"), tx.Caller.Role, tx.Caller.Overrides)
	default:
		parts = append(parts, input, e.Changes)
	}
	return tx.gate.Keys.Digest("approvals", jsonx.MustMarshal(parts))
}
