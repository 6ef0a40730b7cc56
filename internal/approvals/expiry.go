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

// catchUp does the job's work for a request that reads or changes approvals before the job has run.
func (s *Service) catchUp(ctx context.Context) error {
	return s.expireOverdue(ctx, gate.CallerOf(ctx).Organization)
}

func (s *Service) expireOverdue(ctx context.Context, organization uuid.UUID) error {
	const batch = 100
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
