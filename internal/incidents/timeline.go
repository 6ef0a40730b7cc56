package incidents

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
)

// EventType says what happened to an incident.
type EventType string

// The types of event.
const (
	EventTriggered    EventType = "incident.triggered"
	EventAcknowledged EventType = "incident.acknowledged"
	EventResolved     EventType = "incident.resolved"
	EventUpdated      EventType = "incident.updated"
	EventAssigned     EventType = "incident.assigned"
	EventCommented    EventType = "comment.added"
	EventIngested     EventType = "integration.ingested"
)

// Schema implements huma.SchemaProvider.
func (EventType) Schema(huma.Registry) *huma.Schema {
	return jsonx.Enum(EventTriggered, EventAcknowledged, EventResolved, EventUpdated, EventAssigned, EventCommented,
		EventIngested)
}

// IncidentEvent is one item of a timeline. Its id sorts by OccurredAt.
type IncidentEvent struct {
	ID         uuid.UUID        `json:"id"`
	IncidentID uuid.UUID        `json:"incident_id"`
	Type       EventType        `json:"type"`
	OccurredAt time.Time        `json:"occurred_at"`
	ActorType  access.ActorType `json:"actor_type"`
	ActorID    *uuid.UUID       `json:"actor_id"`
	Metadata   jsonx.Object     `json:"metadata" doc:"Its members depend on the type."`
}

// The metadata of each type of event, but for an alert's.
type (
	trigger struct {
		Title    string `json:"title"`
		Severity string `json:"severity"`
	}
	movement struct {
		From      string `json:"from"`
		Rationale string `json:"rationale,omitempty"`
	}
	revised struct {
		Changes trail.Changes `json:"changes"`
	}
	assignment struct {
		AssigneeID *uuid.UUID `json:"assignee_id"`
		PreviousID *uuid.UUID `json:"previous_assignee_id"`
	}
)

// NewComment asks for a comment, and is the metadata of its event.
type NewComment struct {
	Body string `json:"body" maxLength:"10000"`
}

// EventFilter narrows the timeline of one incident.
type EventFilter struct {
	IncidentID uuid.UUID `path:"id"`
	page.Request
	Type   *EventType `query:"type"`
	Alerts *bool      `query:"alerts" doc:"False leaves out integration.ingested, and true all else."`
	Order  string     `query:"order" enum:"oldest,newest" default:"oldest" doc:"Which come first."`
}

// note adds an event, which gets its time when the incident is stored.
func (i *Incident) note(tx *gate.Tx, what EventType, metadata any) *IncidentEvent {
	e := &IncidentEvent{
		IncidentID: i.ID, Type: what, ActorType: tx.Actor.Type, ActorID: ids.OrNil(tx.Actor.ID),
		Metadata: jsonx.ObjectOf(metadata),
	}
	i.pending = append(slices.Clip(i.pending), e)
	return e
}

// noteEdit adds the events for how an incident differs from before.
func (i *Incident) noteEdit(tx *gate.Tx, before *Incident) {
	changes := trail.Diff(before, i)
	reassigned := changes.Has("assignee_id")
	delete(changes, "assignee_id")
	if len(changes) > 0 {
		i.note(tx, EventUpdated, revised{changes})
	}
	if reassigned {
		i.note(tx, EventAssigned, assignment{i.AssigneeID, before.AssigneeID})
	}
}

// takeEvents gives the pending events their times. Each is later than the one before, even if
// replicas' clocks differ, so that a reader who follows the timeline's cursor misses none.
func (i *Incident) takeEvents(now time.Time) []*IncidentEvent {
	events := i.pending
	for _, e := range events {
		if !now.After(i.LastEventAt) {
			now = i.LastEventAt.Add(clock.Resolution)
		}
		e.ID = ids.At(now)
		e.OccurredAt = now
		i.LastEventAt = now
	}
	i.pending = nil
	return events
}

// Events pages through an incident's timeline.
func (s *Service) Events(ctx context.Context, f EventFilter) (page.Page[*IncidentEvent], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*IncidentEvent], error) {
		if _, err := s.kind.Open(tx, f.IncidentID); err != nil {
			return page.Page[*IncidentEvent]{}, err
		}
		return pageEvents(tx.SQL, f)
	})
}

// Comment adds to an incident's timeline, in any state: much is only understood afterwards.
func (s *Service) Comment(ctx context.Context, id uuid.UUID, in NewComment) (*IncidentEvent, error) {
	if strings.TrimSpace(in.Body) == "" {
		return nil, fault.Invalid("body", "must not be blank")
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IncidentEvent, error) {
		i, err := s.kind.Lock(tx, id)
		if err != nil {
			return nil, err
		}
		comment := i.note(tx, EventCommented, in)
		action := gate.CustomAction{
			EventType: trail.EntityUpdated, EventName: "incident.commented", Permission: Write, Input: comment.Metadata,
		}
		return comment, s.kind.Do(tx, i, action, func(e *trail.Entry) {
			appendEvents(tx.SQL, i, e.OccurredAt)
			e.Note("event_id", comment.ID)
		})
	})
}
