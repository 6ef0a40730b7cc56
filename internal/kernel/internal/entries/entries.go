// Package entries writes audit entries. Only the kernel can import it, so a domain cannot write one past the gate.
package entries

import (
	"cmp"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
)

var insertEntry = postgres.BulkInsert(26, `
	WITH made AS (
		INSERT INTO audit_entries (
			organization_id, id, event_type, event_name, entity_type, entity_id, entity_name, entity_version,
			actor_type, actor_id, from_state, to_state, transition_name, success, failure_reason, rationale,
			workspace_id, tenant_id, project_id, request_id, correlation_id,
			changes, side_effects, extra_data, occurred_at, circle_id)
		VALUES ...
		RETURNING organization_id, id)
	INSERT INTO audit_unsealed SELECT organization_id, id FROM made`)

// Append queues an entry, in the transaction's organization, and puts it up for sealing.
func Append(tx *postgres.Tx, e *trail.Entry) {
	tx.QueueRow(insertEntry,
		tx.Organization(), e.ID, string(e.EventType), e.EventName, e.EntityType, e.EntityID, e.EntityName, e.EntityVersion,
		string(e.ActorType), e.ActorID, e.FromState, e.ToState, e.TransitionName, e.Success, e.FailureReason, e.Rationale,
		e.WorkspaceID, e.TenantID, e.ProjectID, e.RequestID, e.CorrelationID,
		encode(e.Changes), encode(e.SideEffects), cmp.Or(string(e.ExtraData), "{}"), e.OccurredAt, e.CircleID)
}

// encode gives a nil map or list as an empty one, where pgx would send NULL.
func encode(value any) []byte { return jsonx.MustMarshal(value) }
