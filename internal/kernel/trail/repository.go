package trail

import (
	"cmp"

	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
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
func Append(tx *postgres.Tx, e *Entry) {
	tx.QueueRow(insertEntry,
		tx.Organization(), e.ID, string(e.EventType), e.EventName, e.EntityType, e.EntityID, e.EntityName, e.EntityVersion,
		string(e.ActorType), e.ActorID, e.FromState, e.ToState, e.TransitionName, e.Success, e.FailureReason, e.Rationale,
		e.WorkspaceID, e.TenantID, e.ProjectID, e.RequestID, e.CorrelationID,
		encode(e.Changes), encode(e.SideEffects), cmp.Or(string(e.ExtraData), "{}"), e.OccurredAt, e.CircleID)
}

// encode gives a nil map or list as an empty one, where pgx would send NULL.
func encode(value any) []byte { return jsonx.MustMarshal(value) }

// Select starts a query for the entries of the transaction's organization.
func Select(tx *postgres.Tx) *postgres.Select {
	return postgres.NewSelect(`
		SELECT nullif(organization_id, platform()) AS organization_id,
		       id, event_type, event_name, entity_type, entity_id, entity_name, entity_version,
		       actor_type, actor_id, from_state, to_state, transition_name, success, failure_reason, rationale,
		       workspace_id, tenant_id, project_id, request_id, correlation_id,
		       changes, side_effects, extra_data, occurred_at, circle_id
		FROM audit_entries`).
		Where("organization_id = ?", tx.Organization())
}

// SelectHistory starts a query for a resource's entries. What other services
// reported about it is left out: they could have said anything.
func SelectHistory(tx *postgres.Tx, entityType string, id uuid.UUID) *postgres.Select {
	return Select(tx).
		Where("entity_id = ? AND entity_type = ?", id.String(), entityType).
		Where("event_type NOT IN ('service_call', 'service_event')")
}

// Page runs a query that Select started.
func Page(tx *postgres.Tx, query *postgres.Select, r page.Request, order postgres.Order) (page.Page[*Entry], error) {
	return postgres.Page(tx, query, r, order, func(e *Entry) uuid.UUID { return e.ID })
}
