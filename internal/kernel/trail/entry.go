// Package trail describes audit entries, and reads them. Only the gate writes them.
package trail

import (
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
)

// Read is the permission to read entries, as a list or as events.
var Read = access.Reading("audit", "the audit trail and its events")

// EventType is the broad kind of an entry; its event name says exactly what happened.
type EventType string

// The event types.
const (
	TransitionSuccess EventType = "transition_success"
	TransitionDenied  EventType = "transition_denied"
	TransitionAttempt EventType = "transition_attempt"
	PermissionDenied  EventType = "permission_denied"
	PermissionGranted EventType = "permission_granted"
	PermissionCheck   EventType = "permission_check"
	EntityCreated     EventType = "entity_created"
	EntityUpdated     EventType = "entity_updated"
	EntityDeleted     EventType = "entity_deleted"
	AuthLogin         EventType = "auth_login"
	AuthLogout        EventType = "auth_logout"
	AuthFailed        EventType = "auth_failed"
	ServiceCall       EventType = "service_call"
	ServiceEvent      EventType = "service_event"
	SystemEvent       EventType = "system_event"
	Error             EventType = "error"
)

// Schema implements huma.SchemaProvider.
func (EventType) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(TransitionSuccess, TransitionDenied, TransitionAttempt, PermissionDenied, PermissionGranted,
		PermissionCheck, EntityCreated, EntityUpdated, EntityDeleted, AuthLogin, AuthLogout, AuthFailed,
		ServiceCall, ServiceEvent, SystemEvent, Error)
}

// Entry is one thing that happened, or was refused. Its id sorts by OccurredAt.
type Entry struct {
	ID             uuid.UUID  `json:"id"`
	OrganizationID *uuid.UUID `json:"organization_id"`
	EventType      EventType  `json:"event_type"`
	EventName      string     `json:"event_name"`

	EntityType    *string `json:"entity_type"`
	EntityID      *string `json:"entity_id"`
	EntityName    *string `json:"entity_name" doc:"What people called the entity at the time."`
	EntityVersion *int64  `json:"entity_version" doc:"The entity's version after this entry."`

	ActorType access.ActorType `json:"actor_type"`
	ActorID   *uuid.UUID       `json:"actor_id"`

	FromState      *string `json:"from_state"`
	ToState        *string `json:"to_state"`
	TransitionName *string `json:"transition_name"`
	Success        bool    `json:"success"`
	FailureReason  *string `json:"failure_reason" doc:"For the server's own refusals, the error's code."`
	Rationale      *string `json:"rationale"`

	WorkspaceID *uuid.UUID `json:"workspace_id"`
	TenantID    *uuid.UUID `json:"tenant_id"`
	ProjectID   *uuid.UUID `json:"project_id"`
	CircleID    *uuid.UUID `json:"circle_id,omitempty" doc:"The document or task whose readers alone see the entry, while it is restricted."`

	RequestID     string       `json:"request_id"`
	CorrelationID *string      `json:"correlation_id"`
	Changes       Changes      `json:"changes"`
	SideEffects   []SideEffect `json:"side_effects"`
	ExtraData     jsonx.Object `json:"extra_data"`
	OccurredAt    time.Time    `json:"occurred_at"`
}

// SideEffect is a change that followed from an entry's, and has an entry of its own.
type SideEffect struct {
	EntryID    uuid.UUID `json:"entry_id"`
	EventName  string    `json:"event_name"`
	EntityType *string   `json:"entity_type"`
	EntityID   *string   `json:"entity_id"`
}

// Locate sets the entry's workspace, project, tenant and ACL, which decide who sees it.
func (e *Entry) Locate(place access.Place) {
	e.WorkspaceID = ids.OrNil(place.Workspace)
	e.ProjectID = ids.OrNil(place.Project)
	e.TenantID = ids.OrNil(place.Tenant)
	e.CircleID = ids.OrNil(place.ACL)
}

// Note adds a field to the entry's extra data.
func (e *Entry) Note(name string, value any) {
	members := e.ExtraData.Members()
	members[name] = jsonx.MustMarshal(value)
	e.ExtraData = jsonx.ObjectOf(members)
}
