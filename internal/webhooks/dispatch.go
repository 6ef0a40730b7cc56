package webhooks

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/wakeup"
)

// Dispatch looks at the webhooks that have been woken. It makes deliveries of their new events, and queues a job for
// each that has some due.
//
// A job is for a webhook and not for a delivery, and a webhook has one job at a time. However much
// is waiting for a receiver that never answers, it thus holds one worker and not all of them.
func (s *Service) Dispatch(ctx context.Context) error {
	return s.dispatchTo(ctx, func(tx *gate.Tx) ([]*wakeup.Subject, error) { return wakeups.Due(tx.SQL, tx.Now()) })
}

// DispatchForgotten takes up what a replica of release 1.0 has left undone. That runs on during an upgrade, and
// records no wake-ups.
func (s *Service) DispatchForgotten(ctx context.Context) error {
	return s.dispatchTo(ctx, func(tx *gate.Tx) ([]*wakeup.Subject, error) { return findForgotten(tx.SQL) })
}

func (s *Service) dispatchTo(ctx context.Context, find func(*gate.Tx) ([]*wakeup.Subject, error)) error {
	woken, err := gate.Read(gate.AsSystem(ctx, postgres.Platform), s.gate, find)
	for _, w := range woken {
		if failed := s.gate.WriteUnaudited(ctx, w.OrganizationID, func(tx *postgres.Tx) error {
			return s.dispatch(tx, w.ID)
		}); failed != nil {
			err = errors.Join(err, fmt.Errorf("dispatch to webhook %s: %w", w.ID, failed))
		}
	}
	return err
}

func (s *Service) dispatch(tx *postgres.Tx, id uuid.UUID) error {
	w, err := lockIdle(tx, id)
	if errors.Is(err, postgres.ErrNoRows) {
		return dropWakeups(tx, id)
	}
	if err != nil {
		return err
	}
	wakeups.Clear(tx, id)
	if err := s.collect(tx, w); err != nil {
		return err
	}
	now := s.gate.Clock.Now()
	t := sendJob{Webhook: id, Lease: now.Add(lease)}
	leased, err := leaseIfDue(tx, id, now, t.Lease)
	if err != nil {
		return err
	}
	wakeForDeliveries(tx, id)
	if !leased {
		return nil
	}
	return s.sendJobs.Add(tx, t)
}

// collect moves a webhook along the log, in the transaction that makes its deliveries: each event is taken exactly
// once.
func (s *Service) collect(tx *postgres.Tx, w *Webhook) error {
	const window, mostAtOnce = 250, 2500
	size, err := ledger.Size(tx)
	if err != nil || size == w.NextPosition {
		return err
	}
	// Each gets a later time than the one before, so that ids sort as positions do.
	at := s.gate.Clock.Now().Add(-mostAtOnce * clock.Resolution)
	stop := min(size, w.NextPosition+mostAtOnce)
	for start := w.NextPosition; start < stop; {
		events, next, err := ledger.ReadEvents(tx, selectWanted(tx, w), start, min(stop, start+window))
		if err != nil {
			return err
		}
		start = next
		for _, event := range events {
			at = at.Add(clock.Resolution)
			d := newDelivery(w, event.CloudEvent, at)
			d.Position = &event.Position
			insertDelivery(tx, d)
		}
	}
	advance(tx, w.ID, stop)
	if stop < size {
		wakeups.Add(tx, w.ID, wakeup.AtOnce)
	}
	return nil
}

// sendJob is a job: a while of sending to one webhook.
type sendJob struct {
	Webhook uuid.UUID `json:"webhook_id"`
	// Lease is when the job's claim ends, which also tells it from any other's.
	Lease time.Time `json:"lease"`
}
