package ledger

import (
	"fmt"
	"net/url"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/ids"
)

// CloudEvent is an entry in the JSON format of CloudEvents 1.0.
type CloudEvent struct {
	SpecVersion     string      `json:"specversion" enum:"1.0"`
	ID              uuid.UUID   `json:"id" doc:"The entry's."`
	Source          string      `json:"source" doc:"/organizations/{id} or /platform. What another service reported has /reporters/{actor_id} after that."`
	Type            string      `json:"type" doc:"The entry's event name."`
	Subject         string      `json:"subject,omitempty" doc:"{entity_type}/{entity_id}, if the entry is about an entity."`
	Time            time.Time   `json:"time"`
	DataContentType string      `json:"datacontenttype" enum:"application/json"`
	Data            trail.Entry `json:"data"`
}

// Event is a sealed entry.
type Event struct {
	CloudEvent
	Position int64  `json:"position" doc:"In the log, from 0."`
	Sequence string `json:"sequence" doc:"The position as 20 digits. CloudEvents' integers end at 2,147,483,647, and a log need not."`
}

// At makes the event of an entry that is sealed at a position.
func (e CloudEvent) At(position int64) *Event {
	return &Event{CloudEvent: e, Position: position, Sequence: fmt.Sprintf("%020d", position)}
}

// EventOf wraps an entry.
func EventOf(e *trail.Entry) CloudEvent {
	event := CloudEvent{
		SpecVersion: "1.0", ID: e.ID, Source: "/platform", Type: e.EventName, Time: e.OccurredAt,
		DataContentType: "application/json", Data: *e,
	}
	if e.OrganizationID != nil {
		event.Source = "/organizations/" + e.OrganizationID.String()
	}
	if e.EventType == trail.ServiceCall || e.EventType == trail.ServiceEvent {
		event.Source += "/reporters/" + ids.Of(e.ActorID).String()
	}
	if e.EntityType != nil && e.EntityID != nil {
		event.Subject = *e.EntityType + "/" + url.PathEscape(*e.EntityID)
	}
	return event
}
