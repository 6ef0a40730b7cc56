package trail

import (
	"commandcentral/internal/platform/postgres"
)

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
