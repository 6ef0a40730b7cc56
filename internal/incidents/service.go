package incidents

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/text"
)

// Services says where a new incident of a service goes, and refuses a service that takes none.
// Whatever can change the answer gives the organization a new revision.
type Services interface {
	Route(tx *gate.Tx, service uuid.UUID) (workspace uuid.UUID, assignee *uuid.UUID, err error)
}

// People are those who can be given an incident.
type People interface {
	refs.Locator
	// Hold keeps every person's id from changing until the transaction ends. It costs no round trip.
	Hold(tx *gate.Tx)
}

// Deps are the other domains that incidents ask.
type Deps struct {
	Subjects access.Subjects
	Services Services
	People   People
	Queue    *jobs.Queue
}

// Service holds the rules for incidents.
type Service struct {
	Deps
	// Resolved has the id of an incident that is resolved.
	Resolved gate.Topic[uuid.UUID]

	gate *gate.Gate
	// alerted is kind as it is to a key that is bound to a service.
	kind, alerted *gate.Kind[uuid.UUID, Incident]
	destinations  *gate.Cache[uuid.UUID, destination]
	lapses        *jobs.Timer[lapse]
}

// NewService defines incidents at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	const cacheSize = 10_000
	s := &Service{
		Deps: deps, gate: g, destinations: gate.NewCache[uuid.UUID, destination](g, cacheSize, revision.DirectoryOf),
	}
	s.kind = gate.Define(g, gate.Kind[uuid.UUID, Incident]{
		Type: "incident", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write, OnMove: s.onMove,
	})
	s.alerted = s.kind.For(access.BoundKey)
	s.lapses = jobs.DefineTimer(deps.Queue, "resolve_lapsed_incident", g.Clock, s.resolveLapsed)
	g.DeclareActions("incident.alerted", "incident.commented")
	return s
}

// Create opens an incident by hand.
func (s *Service) Create(ctx context.Context, in NewIncident) (*Incident, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Incident, error) {
		return s.kind.Create(tx, func(i *Incident) (err error) {
			if i.WorkspaceID, i.AssigneeID, err = s.Services.Route(tx, in.ServiceID); err != nil {
				return err
			}
			routed := i.AssigneeID
			in.AssigneeID.Apply(&i.AssigneeID)
			if err := s.checkAssignee(tx, routed, i); err != nil {
				return err
			}
			i.ServiceID = in.ServiceID
			i.Title = in.Title
			i.Description = in.Description
			i.Severity = in.Severity
			i.DedupKey = in.DedupKey
			i.trigger(tx)
			return checkDedupKey(tx, in.ServiceID, in.DedupKey)
		})
	})
}

// trigger starts the timeline of an incident that is filled in.
func (i *Incident) trigger(tx *gate.Tx) {
	i.TriggeredAt = i.CreatedAt
	i.note(tx, EventTriggered, trigger{string(i.Title), string(i.Severity)})
	if i.AssigneeID != nil {
		i.note(tx, EventAssigned, assignment{AssigneeID: i.AssigneeID})
	}
}

func checkDedupKey(tx *gate.Tx, service uuid.UUID, key *text.Exact) error {
	if key == nil {
		return nil
	}
	open, err := lockOpen(tx.SQL, service, *key)
	if open != nil {
		return fault.Duplicate("dedup_key", "is that of the service's open incident "+open.ID.String())
	}
	return err
}

func (s *Service) checkAssignee(tx *gate.Tx, had *uuid.UUID, i *Incident) error {
	if i.AssigneeID == nil || *i.AssigneeID == ids.Of(had) {
		return nil
	}
	if _, err := s.People.Locate(tx, "assignee_id", *i.AssigneeID); err != nil {
		return err
	}
	return refs.WarnOfHandover(tx, s.Subjects, &i.Warnings, "assignee_id", *i.AssigneeID, i.Place(), Read, Write)
}

// List pages through the incidents that the caller sees.
func (s *Service) List(ctx context.Context, f IncidentFilter) (page.Page[*Incident], error) {
	return s.kind.ListFrom(ctx, f.Request, func(tx *gate.Tx) (*postgres.Select, error) {
		query, err := s.selectFor(tx, f.Q)
		if err == nil {
			f.apply(query)
		}
		return query, err
	})
}

// Update changes an incident, in any state: a review often corrects its title or its severity.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in IncidentUpdate) (*Incident, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Incident, error) {
		if in.AssigneeID.Sent {
			s.People.Hold(tx) // before the incident's lock, as in a merge
		}
		return s.kind.Update(tx, id, func(i *Incident) error {
			before := *i
			in.Title.Apply(&i.Title)
			in.Description.Apply(&i.Description)
			in.Severity.Apply(&i.Severity)
			in.AssigneeID.Apply(&i.AssigneeID)
			i.noteEdit(tx, &before)
			replaceWords(tx.SQL, &before, i)
			return s.checkAssignee(tx, before.AssigneeID, i)
		})
	})
}

func (s *Service) onMove(tx *gate.Tx, i *Incident, move gate.AllowedMove) error {
	how := movement{move.Previous, move.Rationale}
	switch i.State {
	case Acknowledged:
		i.AcknowledgedAt = new(i.StateChangedAt)
		i.note(tx, EventAcknowledged, how)
		return nil
	case Resolved:
		i.ResolvedAt = new(i.StateChangedAt)
		i.note(tx, EventResolved, how)
		return s.Resolved.Publish(tx, i.ID)
	default:
		return fmt.Errorf("incidents have no rule for a move to %q", i.State)
	}
}

// HoldOpen reports whether a workspace has this incident open, and keeps it so until the transaction ends.
func (*Service) HoldOpen(tx *gate.Tx, workspace, id uuid.UUID) (bool, error) {
	return holdOpen(tx.SQL, workspace, id)
}

// MovePerson hands all of a person's incidents to another id. It runs inside Tx.Cascade.
func (s *Service) MovePerson(tx *gate.Tx, from, to uuid.UUID) error {
	assigned, err := s.kind.LockAll(tx, s.kind.Select(tx).Where("assignee_id = ?", from))
	if err != nil {
		return err
	}
	return s.kind.UpdateCascading(tx, assigned, func(i *Incident) error {
		before := *i
		i.AssigneeID = &to
		i.noteEdit(tx, &before)
		return nil
	})
}

// Locate implements refs.Locator.
func (s *Service) Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error) {
	return s.kind.Locate(tx, field, id)
}
