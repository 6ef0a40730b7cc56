package controls

import (
	"context"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
)

// expiry is the job that audits the end of a pause and deletes its row. The pause
// itself ends by the clock, whether or not the job has run.
type expiry struct {
	jobs.Due
	Activation uuid.UUID `json:"activation_id"`
}

func (s *Service) scheduleExpiry(tx *gate.Tx, a *Activation) error {
	if a.ExpiresAt == nil {
		return nil
	}
	return s.expiries.Set(tx.SQL, expiry{jobs.Due{At: *a.ExpiresAt}, a.ID})
}

func (s *Service) expire(ctx context.Context, job jobs.Job[expiry]) error {
	_, err := gate.Write(gate.AsSystem(ctx, job.Organization), s.gate, func(tx *gate.Tx) (*Activation, error) {
		a, err := s.kind.Lock(tx, job.Args.Activation)
		switch {
		case fault.NotFound.Matches(err):
			return nil, nil // resumed, or replaced by a new pause
		case err != nil:
			return nil, err
		case a.expired(tx.Now()):
			return a, s.removeExpired(tx, a)
		}
		return nil, nil // postponed, and a later job has it
	})
	return err
}

func (s *Service) removeExpired(tx *gate.Tx, a *Activation) error {
	return tx.CascadeAsSystem(func() error {
		if _, err := s.kind.Delete(tx, a.ID, nil); err != nil {
			return err
		}
		return s.announce(tx, a, "expire")
	})
}
