// Package incidents holds what has gone wrong with a service: each incident, the
// timeline of all that happened to it, and the alerts that open and resolve it.
package incidents

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/incidents/alert"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read  = access.Reading("incidents", "incidents, with their timelines")
	Write = access.Writing("incidents", "incidents", access.Member)
)

// Incident is seen by those who see its service.
type Incident struct {
	gate.Meta
	gate.Lifecycle[State]
	ServiceID      uuid.UUID      `json:"service_id"`
	WorkspaceID    uuid.UUID      `json:"workspace_id" doc:"The service's."`
	Title          text.Name      `json:"title" maxLength:"1024"`
	Description    *string        `json:"description"`
	Severity       alert.Severity `json:"severity"`
	DedupKey       *text.Exact    `json:"dedup_key" audit:"fresh"`
	AssigneeID     *uuid.UUID     `json:"assignee_id" doc:"A person."`
	TriggeredAt    time.Time      `json:"triggered_at" audit:"fresh"`
	AcknowledgedAt *time.Time     `json:"acknowledged_at"`
	ResolvedAt     *time.Time     `json:"resolved_at"`
	AlertCount     int64          `json:"alert_count" audit:"-" doc:"How often an alert has fired for it. This raises no version."`
	AlertNames     []string       `json:"alert_names" audit:"-" doc:"The first 200 names of the alerts that have fired in its group. This raises no version."`
	LastEventAt    time.Time      `json:"last_event_at" audit:"-" doc:"When its timeline last grew. This raises no version."`
	Warnings       fault.Warnings `json:"warnings,omitempty" db:"-" audit:"-" doc:"Only in the answer to a change that gives it to someone who cannot see it or act on it."`

	// pending events are stored together with the incident.
	pending []*IncidentEvent
}

// Label implements gate.Record.
func (i *Incident) Label() string { return string(i.Title) }

// Place implements gate.Record.
func (i *Incident) Place() access.Place { return access.Place{Workspace: i.WorkspaceID} }

// NewIncident asks for one.
type NewIncident struct {
	ServiceID   uuid.UUID               `json:"service_id"`
	Title       text.Name               `json:"title" maxLength:"1024"`
	Description *string                 `json:"description,omitempty" maxLength:"10000"`
	Severity    alert.Severity          `json:"severity"`
	DedupKey    *text.Exact             `json:"dedup_key,omitempty" doc:"A service has one open incident for each key. Alerts with this key join it."`
	AssigneeID  jsonx.Patch[*uuid.UUID] `json:"assignee_id,omitzero" doc:"A person, or null for nobody. If absent, whoever holds the service's routing slot."`
}

// IncidentUpdate changes one. An incident keeps its service and its dedup key.
type IncidentUpdate struct {
	Title       jsonx.Patch[text.Name]      `json:"title,omitzero" maxLength:"1024"`
	Description jsonx.Patch[*string]        `json:"description,omitzero" maxLength:"10000"`
	Severity    jsonx.Patch[alert.Severity] `json:"severity,omitzero"`
	AssigneeID  jsonx.Patch[*uuid.UUID]     `json:"assignee_id,omitzero"`
}

// Selection is the filters that the list and the summary share.
type Selection struct {
	ServiceID   *uuid.UUID      `query:"service_id"`
	WorkspaceID *uuid.UUID      `query:"workspace_id"`
	Severity    *alert.Severity `query:"severity"`
	AssigneeID  *uuid.UUID      `query:"assignee_id"`
	Since       *time.Time      `query:"since" doc:"Incidents triggered at this time or later."`
	Until       *time.Time      `query:"until" doc:"Incidents triggered before this time."`
}

// IncidentFilter narrows the list of incidents.
type IncidentFilter struct {
	page.Request
	page.Search
	Selection
	State    *State      `query:"state"`
	Open     *bool       `query:"open" doc:"Whether the incident is not yet resolved."`
	Assigned *bool       `query:"assigned" doc:"Whether the incident has an assignee."`
	DedupKey *text.Exact `query:"dedup_key"`
}
