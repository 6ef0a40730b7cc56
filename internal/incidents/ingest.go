package incidents

import (
	"context"
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/incidents/alert"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// Outcome is what an alert did.
type Outcome string

// The outcomes.
const (
	OutcomeTriggered    Outcome = "triggered"
	OutcomeAcknowledged Outcome = "acknowledged"
	OutcomeResolved     Outcome = "resolved"
	// OutcomeRecorded is that of an alert which only joined a timeline.
	OutcomeRecorded Outcome = "recorded"
	// OutcomeIgnored is that of an alert which does not fire, and has no open incident.
	OutcomeIgnored Outcome = "ignored"
)

// AlertReceipt says what became of an alert.
type AlertReceipt struct {
	Outcome    Outcome    `json:"outcome" enum:"triggered,acknowledged,resolved,recorded,ignored"`
	IncidentID *uuid.UUID `json:"incident_id" doc:"Null if the alert was ignored."`
	DedupKey   text.Exact `json:"dedup_key"`
}

// assigneeGone says that a merge took the remembered assignee's id away after the alert arrived.
var assigneeGone = fault.Code{Name: "assignee_gone", Status: http.StatusConflict}

// destination is where the new incidents of a service go.
type destination struct {
	workspace uuid.UUID
	assignee  *uuid.UUID
}

// Ingest takes an alert for the service that the caller is bound to. A trigger costs two round
// trips, which those that wait together share: one looks for the open incident, and one writes and commits.
func (s *Service) Ingest(ctx context.Context, a *alert.Alert) (AlertReceipt, error) {
	receipt, err := s.ingest(ctx, a, s.cachedDestination)
	if assigneeGone.Matches(err) {
		return s.ingest(ctx, a, s.destination)
	}
	return receipt, err
}

func (s *Service) ingest(
	ctx context.Context, a *alert.Alert, find func(*gate.Tx) (destination, error),
) (AlertReceipt, error) {
	key := gate.CallerOf(ctx).Service.String() + string(a.Key)
	return gate.WriteBatched(ctx, s.gate, "alerts", key, func(tx *gate.Tx) (AlertReceipt, error) {
		to, err := find(tx)
		if err != nil {
			return AlertReceipt{}, err
		}
		if to.assignee != nil {
			s.People.Hold(tx)
		}
		i, err := lockOpen(tx.SQL, tx.Caller.Service, a.Key)
		if err != nil {
			return AlertReceipt{}, err
		}
		outcome := OutcomeTriggered
		switch {
		case i != nil:
			outcome, err = s.join(tx, i, a)
		case a.Action == alert.Trigger:
			i, err = s.open(tx, to, a)
		default:
			return AlertReceipt{Outcome: OutcomeIgnored, DedupKey: a.Key}, nil
		}
		if err != nil {
			return AlertReceipt{}, err
		}
		return AlertReceipt{outcome, &i.ID, a.Key}, nil
	})
}

func (s *Service) destination(tx *gate.Tx) (to destination, err error) {
	to.workspace, to.assignee, err = s.Services.Route(tx, tx.Caller.Service)
	return to, err
}

func (s *Service) cachedDestination(tx *gate.Tx) (destination, error) {
	return s.destinations.GetIn(tx, tx.Caller.Service, s.destination)
}

func (s *Service) open(tx *gate.Tx, to destination, a *alert.Alert) (*Incident, error) {
	return s.alerted.Create(tx, func(i *Incident) error {
		i.ServiceID = tx.Caller.Service
		i.WorkspaceID = to.workspace
		i.AssigneeID = to.assignee
		i.Title = a.Title
		i.Description = text.OrNil(a.Description)
		i.Severity = a.Severity
		i.DedupKey = &a.Key
		i.AlertCount = 1
		if a.Group != nil {
			i.AlertNames = a.Group.Names
			saveSender(tx.SQL, i.ID, newSender(a.Group, tx.Now()))
		}
		i.trigger(tx)
		i.note(tx, EventIngested, a)
		return nil
	})
}

// join puts an alert on the timeline of an open incident, and moves that if the alert asks for it.
func (s *Service) join(tx *gate.Tx, i *Incident, a *alert.Alert) (Outcome, error) {
	stillFiring := false
	if a.Group != nil {
		var err error
		if stillFiring, err = s.hear(tx, i, a.Group); err != nil {
			return "", err
		}
	}
	ingested := i.note(tx, EventIngested, a)
	switch {
	case a.Action == alert.Resolve && !stillFiring:
		_, err := s.alerted.MoveLocked(tx, i, gate.Transition{To: text.Key(Resolved)})
		return OutcomeResolved, err
	case a.Action == alert.Acknowledge && i.State == Triggered:
		_, err := s.alerted.MoveLocked(tx, i, gate.Transition{To: text.Key(Acknowledged)})
		return OutcomeAcknowledged, err
	}
	action := gate.CustomAction{EventType: trail.EntityUpdated, EventName: "incident.alerted", Permission: access.BoundKey}
	return OutcomeRecorded, s.alerted.Do(tx, i, action, func(e *trail.Entry) {
		if a.Action == alert.Trigger {
			i.AlertCount++
		}
		appendEvents(tx.SQL, i, e.OccurredAt)
		e.Note("event_id", ingested.ID)
	})
}
