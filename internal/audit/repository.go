package audit

import (
	"strconv"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/postgres"
)

func (f EntryFilter) apply(query *postgres.Select) {
	postgres.Equal(query, "event_type", f.EventType)
	// What is spelt out here and below lets a prepared plan use a partial index.
	if f.EventType != nil && *f.EventType != trail.TransitionSuccess {
		query.Where("event_type <> 'transition_success'")
	}
	postgres.Equal(query, "event_name", f.EventName)
	postgres.Equal(query, "entity_type", f.EntityType)
	if f.EntityID != nil {
		// Our own ids are stored in lower case, and another service's as it sent them.
		spellings := []string{string(*f.EntityID)}
		if id, err := uuid.Parse(spellings[0]); err == nil && id.String() != spellings[0] {
			query.Where("entity_id = ANY (?)", append(spellings, id.String()))
		} else {
			query.Where("entity_id = ?", spellings[0])
		}
	}
	postgres.Equal(query, "actor_type", f.ActorType)
	postgres.Equal(query, "actor_id", f.ActorID)
	if f.ActorType != nil && *f.ActorType != access.ActorAPIKey {
		query.Where("actor_type <> 'api_key'")
	}
	if f.Success != nil {
		query.Where("success = " + strconv.FormatBool(*f.Success))
	}
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "tenant_id", f.TenantID)
	postgres.Equal(query, "project_id", f.ProjectID)
	postgres.Equal(query, "request_id", f.RequestID)
	postgres.Equal(query, "correlation_id", f.CorrelationID)
	if f.Since != nil {
		query.Where("id >= ?", ids.First(*f.Since))
	}
	if f.Until != nil {
		query.Where("id < ?", ids.First(*f.Until))
	}
}
