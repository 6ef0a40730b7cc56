package controls

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/secrets"
)

// Directory finds, for an operator, the organization of a workspace that a field of the body names.
type Directory interface {
	OrganizationOf(tx *gate.Tx, field string, workspace uuid.UUID) (uuid.UUID, error)
	// Sites lists the workspaces of every organization, an organization at a time.
	Sites(tx *gate.Tx) ([]*refs.Site, error)
}

// Deps is what the service depends on.
type Deps struct {
	Enter     postgres.Enter
	Catalog   Catalog
	Places    *refs.Places
	Directory Directory
	Queue     *jobs.Queue

	// These serve OFREP's streams, which end when Stopping is closed.
	Keys *secrets.Keyring
	// Resume finds a caller again, with the rights that it has now.
	Resume    func(ctx context.Context, organization, id, key uuid.UUID) (*access.Caller, revision.Set, error)
	Revisions *revision.Reader
	Stopping  <-chan struct{}
}

// Service holds the rules for pauses, and says what they stop.
type Service struct {
	Deps
	// Incidents is set once they are made, because they need this service too.
	Incidents Incidents
	// Retiring has the key of a control that is being deleted. A subscriber refuses that by returning an error.
	Retiring    gate.Topic[string]
	gate        *gate.Gate
	kind        *gate.Kind[uuid.UUID, Activation]
	expiries    *jobs.Timer[expiry]
	own         *gate.Kind[ControlKey, OwnControl]
	pauses      *gate.Kind[uuid.UUID, OwnPause]
	ownExpiries *jobs.Timer[expiry]
	caches      caches
	listeners   *fair.Slots[uuid.UUID]
}

// NewService defines the platform's pauses, and organizations' own controls and pauses, at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	s := &Service{
		Deps: deps, gate: g, caches: newCaches(g), listeners: fair.New[uuid.UUID](2*mostListeners, 0).AtMost(mostListeners),
	}
	s.kind = gate.Define(g, gate.Kind[uuid.UUID, Activation]{
		Type: "control_activation", Store: store, ReadPermission: access.Operate, WritePermission: access.Operate,
		Audit:  nameEntry,
		Derive: func(_ *gate.Tx, a *Activation) { a.Owner = *cmp.Or(a.UpdatedBy, &a.CreatedBy) },
		EnterTrail: func(tx *gate.Tx, id uuid.UUID) error {
			_, err := s.enterPause(tx, id)
			return err
		},
	})
	s.expiries = jobs.DefineTimer(deps.Queue, "control_expiry", g.Clock, s.expire)
	s.own = gate.Define(g, gate.Kind[ControlKey, OwnControl]{
		Type: "control", Store: ownStore, ReadPermission: Read, WritePermission: Write, Complete: s.addPauses, Derive: s.warn,
	})
	s.pauses = gate.Define(g, gate.Kind[uuid.UUID, OwnPause]{
		Type: "control_pause", SharesNamespace: true, Store: pauseStore, ReadPermission: Read, WritePermission: Pause,
		Audit: nameOwnEntry, Describe: describePause, Permit: permitResume,
	})
	s.ownExpiries = jobs.DefineTimer(deps.Queue, "own_pause_expiry", g.Clock, s.expireOwn)
	g.DeclareActions("control.resume")
	g.DeclareEvents("control.pause", "control.update", "control.expire", "control.blocked", "control.announced")
	return s
}

func nameEntry(e *trail.Entry, before, after *Activation) {
	a := before
	switch {
	case before == nil:
		a = after
		e.EventName = "control.pause"
		e.Rationale = &after.ReasonText
	case after != nil:
		e.EventName, e.Rationale = "control.update", &after.ReasonText
	case before.expired(e.OccurredAt):
		e.EventType, e.EventName = trail.SystemEvent, "control.expire"
	default:
		e.EventName = "control.resume"
	}
	e.Note("control_key", a.ControlKey)
	e.Note("scope_type", a.ScopeType)
}

var errNoActivation = fault.NotFound.New(
	"There is no such control activation. It may have been resumed, or have expired.")

// Pause stops a control's actions in a scope. When it returns, those that were under way have ended.
func (s *Service) Pause(ctx context.Context, in NewActivation) (*Activation, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*Activation, error) {
		if err := s.checkNew(in, tx.Now()); err != nil {
			return nil, err
		}
		if in.WorkspaceID != nil {
			organization, err := s.Directory.OrganizationOf(tx, "workspace_id", *in.WorkspaceID)
			if err != nil {
				return nil, err
			}
			s.Enter(tx.SQL, organization)
		}
		if err := s.checkIncident(tx, in.WorkspaceID, in.ResumeOnIncidentID); err != nil {
			return nil, err
		}
		awaitHolders(tx, string(in.ControlKey))
		if err := s.vacate(tx, string(in.ControlKey), in.WorkspaceID); err != nil {
			return nil, err
		}
		a, err := s.kind.Create(tx, func(a *Activation) error {
			a.ControlKey = string(in.ControlKey)
			a.ScopeType = in.ScopeType
			a.WorkspaceID = in.WorkspaceID
			a.OrganizationID = ids.OrNil(tx.Organization())
			a.CreatedBy = tx.Actor.ID
			a.Owner = tx.Actor.ID
			a.ReasonText = string(in.ReasonText)
			a.ExpiresAt = in.ExpiresAt
			a.ResumeOnIncidentID = in.ResumeOnIncidentID
			return nil
		})
		if err != nil {
			return nil, err
		}
		if err := s.announce(tx, a, "pause"); err != nil {
			return nil, err
		}
		return a, s.scheduleExpiry(tx, a)
	})
}

func (s *Service) checkNew(in NewActivation, now time.Time) error {
	var mistakes fault.Fields
	if i := s.Catalog.index(string(in.ControlKey)); i < 0 {
		mistakes.Add("control_key", unknownControl, in.ControlKey)
	} else if supported := s.Catalog[i].SupportedScopes; !slices.Contains(supported, in.ScopeType) {
		mistakes.Add("scope_type", "must be %s, the only scope that this control supports", supported[0])
	}
	if in.ScopeType == Workspace && in.WorkspaceID == nil {
		mistakes.Add("workspace_id", "is required with the scope workspace; GET /api/v1/platform/workspaces lists them")
	}
	if in.ScopeType == Global && in.WorkspaceID != nil {
		mistakes.Add("workspace_id", "must be left out with the scope global")
	}
	checkExpiry(&mistakes, in.ExpiresAt, now)
	return mistakes.Err()
}

func checkExpiry(mistakes *fault.Fields, expiresAt *time.Time, now time.Time) {
	if expiresAt != nil && !expiresAt.After(now) {
		mistakes.Add("expires_at", "must be in the future; it is now %s", now.Format(time.RFC3339))
	}
}

// vacate makes room for a new pause in a scope, unless one is in force there.
func (s *Service) vacate(tx *gate.Tx, key string, workspace *uuid.UUID) error {
	earlier, err := lockScope(tx, key, workspace)
	switch {
	case err != nil || earlier == nil:
		return err
	case !earlier.expired(tx.Now()):
		return errAlreadyPaused.With("source_activation_id", earlier.ID)
	}
	return s.removeExpired(tx, earlier)
}

// Update changes the reason for a pause or what ends it, and makes the caller its owner.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in ActivationUpdate) (*Activation, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Activation, error) {
		found, err := s.enterPause(tx, id)
		if err != nil {
			return nil, err
		}
		if err := s.checkIncident(tx, found.WorkspaceID, in.ResumeOnIncidentID.Value); err != nil {
			return nil, err
		}
		// Otherwise a start that found the pause expired could commit after it was prolonged.
		awaitHolders(tx, found.ControlKey)
		before, err := s.lockLive(tx, id)
		if err != nil {
			return nil, err
		}
		after, err := s.kind.UpdateLocked(tx, before, func(a *Activation) error {
			if in.ReasonText.Sent {
				a.ReasonText = string(in.ReasonText.Value)
			}
			in.ExpiresAt.Apply(&a.ExpiresAt)
			in.ResumeOnIncidentID.Apply(&a.ResumeOnIncidentID)
			if len(trail.Diff(before, a)) > 0 {
				a.UpdatedBy, a.Owner = new(tx.Actor.ID), tx.Actor.ID
			}
			var mistakes fault.Fields
			checkExpiry(&mistakes, in.ExpiresAt.Value, tx.Now())
			return mistakes.Err()
		})
		if err != nil || after.Version == before.Version {
			return after, err
		}
		if in.ExpiresAt.Sent {
			if err := s.scheduleExpiry(tx, after); err != nil {
				return nil, err
			}
		}
		return after, s.announce(tx, after, "update")
	})
}

// Resume ends a pause, for an operator.
func (s *Service) Resume(ctx context.Context, id uuid.UUID) (*Activation, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Activation, error) {
		if _, err := s.enterPause(tx, id); err != nil {
			return nil, err
		}
		return s.lift(tx, id)
	})
}

// lift ends a pause of the transaction's organization. One that has expired is not found.
func (s *Service) lift(tx *gate.Tx, id uuid.UUID) (*Activation, error) {
	if _, err := s.lockLive(tx, id); err != nil {
		return nil, err
	}
	a, err := s.kind.Delete(tx, id, nil)
	if err != nil {
		return nil, err
	}
	return a, s.announce(tx, a, "resume")
}

func (s *Service) lockLive(tx *gate.Tx, id uuid.UUID) (*Activation, error) {
	a, err := s.kind.Lock(tx, id)
	if err == nil && a.expired(tx.Now()) {
		return nil, errNoActivation
	}
	return a, err
}

// enterPause moves an operator's transaction to the organization of a pause, whose trail has its entries.
func (s *Service) enterPause(tx *gate.Tx, id uuid.UUID) (*Activation, error) {
	a, err := findLive(tx, id)
	if err == nil {
		s.Enter(tx.SQL, ids.Of(a.OrganizationID))
	}
	return a, err
}

// Get reads a pause that is in force.
func (s *Service) Get(ctx context.Context, id uuid.UUID) (*Activation, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*Activation, error) { return findLive(tx, id) })
}

// List pages through the pauses that are in force.
func (s *Service) List(ctx context.Context, f ActivationFilter) (page.Page[*Activation], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*Activation], error) { return pageLive(tx, f) })
}

// ListCatalog lists the controls that can be paused.
func (s *Service) ListCatalog(context.Context) (page.Page[Control], error) {
	return page.All(s.Catalog), nil
}
