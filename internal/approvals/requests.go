package approvals

import (
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/approval"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/wakeup"
)

// Ask opens an approval whose requester is the transaction's caller.
func (s *Service) Ask(tx *gate.Tx, p approval.Request) (uuid.UUID, error) {
	return s.ask(tx, p, nil)
}

func (s *Service) ask(tx *gate.Tx, p approval.Request, fingerprint []byte) (id uuid.UUID, err error) {
	err = tx.Cascade(func() error {
		a, err := s.kind.Create(tx, func(a *Approval) error {
			a.Fingerprint = fingerprint
			a.Requirements = p.Requirements
			a.Grounds = p.Grounds
			a.Input = p.Input
			a.Warnings = slices.Clone(p.Warnings)
			a.describe(p.Entry)
			if p.Target != nil {
				a.snapshot = new(s.kindOf(a.TargetType).Snapshot(p.Target))
			}
			if err := s.describeRequester(tx, a); err != nil {
				return err
			}
			if seconds := p.Requirements.TimeoutSeconds; seconds != nil {
				a.ExpiresAt = new(a.CreatedAt.Add(time.Duration(*seconds) * time.Second))
			}
			return s.warnIfUnmeetable(tx, a)
		})
		if err != nil {
			return err
		}
		id = a.ID
		if a.ExpiresAt != nil {
			if err := s.expiries.Set(tx.SQL, jobs.Due{At: *a.ExpiresAt}); err != nil {
				return err
			}
		}
		_, err = s.settle(tx, a)
		return err
	})
	return id, err
}

func (s *Service) describeRequester(tx *gate.Tx, a *Approval) (err error) {
	a.RequesterType = tx.Caller.Type
	a.RequesterID = tx.Caller.ID
	a.ExcludedIDs = []uuid.UUID{tx.Caller.ID, tx.Caller.Key}
	if !a.ownersVote() {
		if a.ExcludedIDs, err = s.Subjects.WithSponsors(tx.SQL, a.ExcludedIDs...); err != nil {
			return err
		}
	}
	emails := gate.RequestOf(tx.SQL.Context()).RequestedFor
	if len(emails) == 0 {
		return nil
	}
	users, err := s.UsersByEmail(tx.SQL, emails)
	for _, email := range emails {
		a.RequestedFor = append(a.RequestedFor, RequestedPerson{email, ids.OrNil(users[email])})
	}
	return err
}

func (a *Approval) describe(e *trail.Entry) {
	a.Action = e.EventName
	a.TargetType = e.EntityType
	a.TargetID = e.EntityID
	a.TargetName = e.EntityName
	a.TargetVersion = e.EntityVersion
	a.WorkspaceID = e.WorkspaceID
	a.ProjectID = e.ProjectID
	a.CircleID = e.CircleID
	a.FromState = e.FromState
	a.ToState = e.ToState
	a.Rationale = e.Rationale
	a.Changes = e.Changes
	if e.EventType == trail.EntityCreated {
		a.TargetID, a.TargetVersion = nil, nil // its id will be another when the call is repeated
	}
}

// Redeem lets an action pass by using the approval that was given for exactly it. Otherwise it
// answers with refusal, and with the id of a pending approval, which it opens if there is none.
func (s *Service) Redeem(tx *gate.Tx, action *gate.Action, p approval.Request, refusal *fault.Error) error {
	fingerprint := tx.Fingerprint(action, p.Requirements)
	var open *Approval
	if err := tx.Cascade(func() (err error) {
		open, err = s.lockOpen(tx, fingerprint)
		return err
	}); err != nil {
		return err
	}
	if open != nil && open.overdue(tx.Now()) {
		open = nil
	}
	if open != nil && open.State == Approved {
		return s.useFor(tx, action, open)
	}
	previous, err := findPrevious(tx, fingerprint)
	if err != nil {
		return fmt.Errorf("find the call's previous approval: %w", err)
	}
	if previous != nil && (previous.State == Rejected || previous.State == Expired) {
		refusal = refusal.With("previous_approval", previous)
	}
	if open != nil {
		action.Entry.CircleID = open.CircleID // every attempt at a create has a new id, and so would have a circle of its own
		return waitFor(open.ID, refusal, action.Entry)
	}
	if action.DryRun {
		return refusal
	}
	p.Entry = new(*p.Entry) // the gate is about to make a refusal of the action's own
	hold := &gate.Refusal{Fault: refusal}
	hold.AfterRollback = func(tx *gate.Tx, e *trail.Entry) error {
		changed, err := s.holdTarget(tx, p)
		if err != nil {
			return err
		}
		id, err := s.findOrAsk(tx, p, fingerprint)
		if changed {
			outdated.Add(tx.SQL, id, wakeup.AtOnce)
		}
		hold.Fault = waitFor(id, refusal, e)
		return err
	}
	return hold
}

func (s *Service) useFor(tx *gate.Tx, action *gate.Action, approved *Approval) error {
	if action.DryRun {
		return nil
	}
	action.Entry.Note("approval_id", approved.ID)
	tx.LinkACL(action, approved.CircleID)
	_, err := s.move(tx, approved, Used)
	return err
}

func waitFor(id uuid.UUID, refusal *fault.Error, e *trail.Entry) *fault.Error {
	e.Note("approval_id", id)
	return refusal.With("approval_id", id)
}

func (s *Service) findOrAsk(tx *gate.Tx, p approval.Request, fingerprint []byte) (uuid.UUID, error) {
	open, err := s.lockOpen(tx, fingerprint)
	switch {
	case open == nil:
	case !open.overdue(tx.Now()):
		return open.ID, err // a twin of this request came first
	default:
		err = s.expireLocked(tx, open)
	}
	if err != nil {
		return uuid.Nil, err
	}
	return s.ask(tx, p, fingerprint)
}

// lock finds an approval that a domain has kept the id of, whatever the caller sees.
func (s *Service) lock(tx *gate.Tx, id uuid.UUID) (a *Approval, err error) {
	err = tx.Cascade(func() (err error) {
		a, err = s.kind.Lock(tx, id)
		return err
	})
	return a, err
}

// Verdict locks an approval and returns its current outcome.
func (s *Service) Verdict(tx *gate.Tx, id uuid.UUID) (approval.Verdict, error) {
	a, err := s.lock(tx, id)
	if err != nil {
		return approval.Verdict{}, err
	}
	state := a.stateAt(tx.Now())
	return approval.Verdict{
		Pending: state == Pending, Approved: state == Approved, State: string(state), Approvers: len(a.approvers()),
		TargetChanged: text.Of(a.EndReason) == targetChanged,
	}, nil
}

// Use marks an approved approval as used, so that it cannot be used again.
func (s *Service) Use(tx *gate.Tx, id uuid.UUID) error {
	a, err := s.lock(tx, id)
	if err == nil {
		_, err = s.move(tx, a, Used)
	}
	return err
}

// Withdraw ends an approval that is no longer needed, unless it has ended.
func (s *Service) Withdraw(tx *gate.Tx, id uuid.UUID) error {
	a, err := s.lock(tx, id)
	switch {
	case err != nil:
	case a.State == Pending:
		_, err = s.move(tx, a, Cancelled)
	case a.State == Approved:
		_, err = s.move(tx, a, Expired)
	}
	return err
}
