package approvals

import (
	"context"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// Get reads an approval. While that is pending, it waits for as long as the caller asks.
func (s *Service) Get(ctx context.Context, in Waiting) (*Approval, error) {
	if in.Wait == 0 {
		if err := s.catchUp(ctx); err != nil {
			return nil, err
		}
		return s.read(ctx, in.ID, true)
	}
	timeout := time.After(time.Duration(in.Wait) * time.Second)
	w := s.waiters.join(gate.CallerOf(ctx).Organization, in.ID)
	defer w.leave()
	a, err := w.query(ctx, func() (*Approval, error) {
		if err := s.catchUp(ctx); err != nil {
			return nil, err
		}
		return s.read(ctx, in.ID, false)
	})
	if err != nil || a.State != Pending {
		return a, err
	}
	select {
	case <-w.decided:
	case <-timeout:
	case <-s.Stopping:
	case <-ctx.Done():
	}
	// The caller may have lost its rights meanwhile.
	if ctx, err = gate.Reauthenticate(ctx); err != nil {
		return nil, err
	}
	return w.query(ctx, func() (*Approval, error) { return s.read(ctx, in.ID, true) })
}

// read lets a requester read its own approval, whatever its permissions and limits are.
func (s *Service) read(ctx context.Context, id uuid.UUID, warn bool) (*Approval, error) {
	request := *gate.RequestOf(ctx)
	request.Permission = access.Permission{} // Open demands it of everyone else.
	return gate.Read(gate.WithRequest(ctx, &request), s.gate, func(tx *gate.Tx) (a *Approval, err error) {
		a, err = s.kind.Find(tx, id)
		switch {
		case fault.NotFound.Matches(err):
			return s.outcomeOfOwn(tx, id, err)
		case err == nil && a.RequesterID != tx.Caller.ID:
			a, err = s.kind.ForCaller(ctx).Open(tx, id)
		}
		if err == nil && warn && a.State == Pending {
			err = s.warnIfUnmeetable(tx, a)
		}
		return a, err
	})
}

// outcomeOfOwn reads an approval that the caller has asked for but does not see, for example through another key of
// the same agent. It leaves out all that is said of the target.
func (s *Service) outcomeOfOwn(tx *gate.Tx, id uuid.UUID, notFound error) (a *Approval, err error) {
	err = tx.Cascade(func() (err error) {
		a, err = s.kind.Find(tx, id)
		return err
	})
	if err != nil {
		return nil, err
	}
	if a.RequesterID != tx.Caller.ID {
		return nil, notFound
	}
	a.Target, a.TargetName = nil, nil
	a.Changes, a.Input = nil, ""
	a.Rationale, a.Warnings = nil, nil
	return a, nil
}

// Waiters returns how many callers are waiting on this replica.
func (s *Service) Waiters() int { return s.waiters.count() }

// decidedAmong is what the waiters poll.
func (s *Service) decidedAmong(ctx context.Context, organization uuid.UUID, awaited []uuid.UUID) ([]uuid.UUID, error) {
	ctx = gate.AsSystem(ctx, organization)
	if err := s.catchUp(ctx); err != nil {
		return nil, err
	}
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) ([]uuid.UUID, error) { return findDecided(tx, awaited) })
}
