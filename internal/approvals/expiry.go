package approvals

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jobs"
)

// expire is the job that audits a timeout when it happens. The approval itself ends by the clock.
func (s *Service) expire(ctx context.Context, job jobs.Job[jobs.Due]) error {
	return s.expireOverdue(ctx, job.Organization)
}

// catchUp ends the approvals that are overdue or outdated, for a request that comes before the background work does.
func (s *Service) catchUp(ctx context.Context) error {
	organization := gate.CallerOf(ctx).Organization
	if err := s.cancelOutdatedIn(ctx, organization); err != nil {
		return err
	}
	return s.expireOverdue(ctx, organization)
}

// batch is how many approvals are looked up at a time, to be ended.
const batch = 100

func (s *Service) expireOverdue(ctx context.Context, organization uuid.UUID) error {
	ctx = gate.AsSystem(ctx, organization)
	for {
		overdue, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) ([]uuid.UUID, error) { return overdueIDs(tx, batch) })
		if err != nil || len(overdue) == 0 {
			return err
		}
		for _, id := range overdue {
			if _, err := gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Approval, error) {
				a, err := s.kind.Lock(tx, id)
				if err != nil || !a.overdue(tx.Now()) {
					return a, err
				}
				return a, s.expireLocked(tx, a)
			}); err != nil {
				return err
			}
		}
	}
}

func (s *Service) expireLocked(tx *gate.Tx, a *Approval) error {
	return tx.CascadeAsSystem(func() error {
		_, err := s.move(tx, a, Expired)
		return err
	})
}
