package controls

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/text"
)

// PauseOwn stops what one of the organization's own controls covers. When it returns, nothing of that can commit.
func (s *Service) PauseOwn(ctx context.Context, key ControlKey, in NewPause) (*ControlDecision, error) {
	return gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*ControlDecision, error) {
		lockOwnPauses(tx)
		if err := s.lockScopeOfOwn(tx, key, in.WorkspaceID); err != nil {
			return nil, err
		}
		if err := s.checkEnd(tx, in); err != nil {
			return nil, err
		}
		if err := s.vacateOwn(tx, key.Key, in.WorkspaceID); err != nil {
			return nil, err
		}
		p, err := s.pauses.Create(tx, func(p *OwnPause) error {
			p.ControlKey = key.Key
			p.WorkspaceID = in.WorkspaceID
			p.ReasonText = string(in.ReasonText)
			p.ExpiresAt = in.ExpiresAt
			p.ResumeOnIncidentID = in.ResumeOnIncidentID
			p.CreatedBy = tx.Actor.ID
			return nil
		})
		if err == nil && p.ExpiresAt != nil {
			err = s.ownExpiries.Set(tx.SQL, expiry{jobs.Due{At: *p.ExpiresAt}, p.ID})
		}
		if err != nil {
			return nil, err
		}
		return decideAfresh(tx, key.Key, in.WorkspaceID)
	})
}

// lockScopeOfOwn locks a control that the caller may pause and resume in a workspace or, with nil, in all.
func (s *Service) lockScopeOfOwn(tx *gate.Tx, key ControlKey, workspace *uuid.UUID) error {
	if err := s.lockOwn(tx, key); err != nil {
		return err
	}
	if err := tx.Require(Pause); err != nil {
		return err
	}
	if workspace == nil && tx.Caller.Workspaces != nil {
		return fault.Forbidden.New("You are limited to some workspaces, so workspace_id must name one of them.")
	}
	_, err := s.Places.Check(tx, workspace, nil, nil)
	return err
}

func (s *Service) checkEnd(tx *gate.Tx, in NewPause) error {
	const field = "resume_on_incident_id"
	var mistakes fault.Fields
	checkExpiry(&mistakes, in.ExpiresAt, tx.Now())
	if in.ResumeOnIncidentID != nil {
		place, err := s.Incidents.Locate(tx, field, *in.ResumeOnIncidentID)
		if err != nil {
			return err
		}
		open, err := s.Incidents.HoldOpen(tx, place.Workspace, *in.ResumeOnIncidentID)
		if err != nil {
			return err
		}
		if !open {
			mistakes.Add(field, "names an incident that is resolved already")
		}
	}
	return mistakes.Err()
}

// vacateOwn makes room for a new pause in a scope, unless one is in force there.
func (s *Service) vacateOwn(tx *gate.Tx, key string, workspace *uuid.UUID) error {
	earlier, err := s.lockPause(tx, key, workspace)
	switch {
	case err != nil || earlier == nil:
		return err
	case !earlier.expired(tx.Now()):
		return fault.AlreadyExists.New("%s is paused already. %s To change that, resume it first.", key, earlier.describe()).
			With("source_activation_id", earlier.ID)
	}
	return s.removeExpiredPause(tx, earlier.ID)
}

// ResumeOwn ends a pause of one of the organization's own controls. Another pause may still hold.
func (s *Service) ResumeOwn(ctx context.Context, key ControlKey, in Resumption) (*ControlDecision, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*ControlDecision, error) {
		if err := s.lockScopeOfOwn(tx, key, in.WorkspaceID); err != nil {
			return nil, err
		}
		p, err := s.lockPause(tx, key.Key, in.WorkspaceID)
		if err != nil {
			return nil, err
		}
		if p == nil || p.expired(tx.Now()) {
			return nil, errNotPaused(key.Key, in.WorkspaceID)
		}
		if in.PauseID != nil && *in.PauseID != p.ID {
			return nil, fault.StateConflict.New("That pause has ended, and %s has been paused again. %s", key.Key, p.describe())
		}
		_, err = s.pauses.Delete(tx, p.ID, func(p *OwnPause) error {
			p.rationale = text.OrNil(in.Rationale)
			return nil
		})
		if err != nil {
			return nil, err
		}
		return decideAfresh(tx, key.Key, in.WorkspaceID)
	})
}

// permitResume is the kind's Permit. Deleting a pause is the only change to one.
func permitResume(_ *OwnPause, caller *access.Caller, _ *gate.Action) error {
	if caller.Type == access.ActorAgent {
		return fault.Forbidden.New("An agent never resumes a control. Ask a member of the organization.")
	}
	return nil
}

func errNotPaused(key string, workspace *uuid.UUID) error {
	if workspace == nil {
		return fault.StateConflict.New(
			"%s has no pause that covers all workspaces. If one workspace is paused, send its workspace_id.", key)
	}
	return fault.StateConflict.New("%s has no pause of that workspace alone. If all are paused, leave workspace_id out.",
		key)
}

// decideAfresh sees the transaction's own changes, which the cache does not.
func decideAfresh(tx *gate.Tx, key string, workspace *uuid.UUID) (*ControlDecision, error) {
	paused, err := findPauses(tx)
	return paused.decide(key, ids.Of(workspace), tx.Now()), err
}

func (s *Service) expireOwn(ctx context.Context, job jobs.Job[expiry]) error {
	_, err := gate.Write(gate.AsSystem(ctx, job.Organization), s.gate, func(tx *gate.Tx) (*OwnPause, error) {
		return nil, s.removeExpiredPause(tx, job.Args.Activation)
	})
	if fault.NotFound.Matches(err) { // It was resumed, or replaced by a new pause.
		return nil
	}
	return err
}

func (s *Service) removeExpiredPause(tx *gate.Tx, id uuid.UUID) error {
	return tx.CascadeAsSystem(func() error {
		_, err := s.pauses.Delete(tx, id, nil)
		return err
	})
}

// nameOwnEntry gives a pause's entries the names and notes that the platform's have.
func nameOwnEntry(e *trail.Entry, before, after *OwnPause) {
	if before == nil {
		nameEntry(e, nil, after.activation())
		return
	}
	nameEntry(e, before.activation(), nil)
	e.Rationale = before.rationale
}

// describePause keeps rules about *.deleted from matching a resumption, which their authors would not expect.
func describePause(_ *OwnPause, a *gate.Action) { a.Alias = "" }
