// Package audit lets callers read, prove and export the trail, and other services add to it.
package audit

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = trail.Read
	Write = access.Permission{Name: "audit:write", Description: "Report events to the audit trail.", Role: access.Admin}
)

// EntryFilter narrows the trail.
type EntryFilter struct {
	page.Request
	EventType     *trail.EventType  `query:"event_type"`
	EventName     *string           `query:"event_name" maxLength:"200"`
	EntityType    *string           `query:"entity_type" maxLength:"100"`
	EntityID      *text.Exact       `query:"entity_id"`
	ActorType     *access.ActorType `query:"actor_type"`
	ActorID       *uuid.UUID        `query:"actor_id"`
	Success       *bool             `query:"success"`
	WorkspaceID   *uuid.UUID        `query:"workspace_id"`
	TenantID      *uuid.UUID        `query:"tenant_id"`
	ProjectID     *uuid.UUID        `query:"project_id"`
	RequestID     *string           `query:"request_id" maxLength:"200"`
	CorrelationID *string           `query:"correlation_id" maxLength:"200"`
	Since         *time.Time        `query:"since" doc:"Entries at this time or later."`
	Until         *time.Time        `query:"until" doc:"Entries before this time."`
}

// Report is an event in another service. Its actor is always the caller.
type Report struct {
	EventType     trail.EventType `json:"event_type,omitempty" enum:"service_call,service_event" doc:"service_event if absent."`
	EventName     text.Key        `json:"event_name" doc:"It cannot start like one of the server's own."`
	EntityType    *text.Key       `json:"entity_type,omitempty"`
	EntityID      *text.Exact     `json:"entity_id,omitempty"`
	FromState     *text.Key       `json:"from_state,omitempty"`
	ToState       *text.Key       `json:"to_state,omitempty"`
	Success       *bool           `json:"success,omitempty" doc:"True if absent."`
	FailureReason *string         `json:"failure_reason,omitempty" maxLength:"2000"`
	Rationale     *string         `json:"rationale,omitempty" maxLength:"10000"`
	WorkspaceID   *uuid.UUID      `json:"workspace_id,omitempty"`
	TenantID      *uuid.UUID      `json:"tenant_id,omitempty"`
	ProjectID     *uuid.UUID      `json:"project_id,omitempty"`
	CorrelationID *string         `json:"correlation_id,omitempty" maxLength:"200" doc:"X-Correlation-ID if absent."`
	Changes       trail.Changes   `json:"changes,omitempty" maxProperties:"200"`
	ExtraData     jsonx.Object    `json:"extra_data,omitempty"`
	OccurredAt    *time.Time      `json:"occurred_at,omitempty" doc:"Kept as extra_data.reported_at. The entry has the server's time."`
}
