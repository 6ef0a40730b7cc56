package webhooks

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/audit/trail/ledger"
	"commandcentral/internal/gate"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/postgres"
)

// Dispatch makes deliveries of the events that have been sealed, and queues a job for each webhook that has some due.
//
// A job is for a webhook and not for a delivery, and a webhook has one job at a time. However much
// is waiting for a receiver that never answers, it thus holds one worker and not all of them.
func (s *Service) Dispatch(ctx context.Context) error {
	behind, err := gate.Read(gate.AsSystem(ctx, postgres.Platform), s.gate, func(tx *gate.Tx) ([]*ownedWebhook, error) {
		return findBehind(tx.Tx, tx.Now())
	})
	for _, w := range behind {
		if failed := s.gate.Bookkeep(ctx, w.OrganizationID, func(tx *postgres.Tx) error { return s.dispatch(tx, w.ID) }); failed != nil {
			err = errors.Join(err, fmt.Errorf("dispatch to webhook %s: %w", w.ID, failed))
		}
	}
	return err
}

func (s *Service) dispatch(tx *postgres.Tx, id uuid.UUID) error {
	w, err := lockIdle(tx, id)
	if errors.Is(err, postgres.ErrNoRows) {
		return nil
	}
	if err == nil {
		err = s.collect(tx, w)
	}
	if err != nil {
		return err
	}
	now := s.gate.Clock.Now()
	t := turn{Webhook: id, Lease: now.Add(lease)}
	if leased, err := leaseIfDue(tx, id, now, t.Lease); !leased {
		return err
	}
	return s.turns.Add(tx, t)
}

// collect moves a webhook along the log, in the transaction that makes its deliveries: each event is taken exactly once.
func (s *Service) collect(tx *postgres.Tx, w *Webhook) error {
	const window, mostAtOnce = 250, 2500
	size, err := ledger.Size(tx)
	if err != nil || size == w.NextPosition {
		return err
	}
	// Each gets a later time than the one before, so that ids sort as positions do.
	at := s.gate.Clock.Now().Add(-mostAtOnce * clock.Resolution)
	stop := min(size, w.NextPosition+mostAtOnce)
	for start := w.NextPosition; start < stop; start += window {
		events, err := ledger.ReadEvents(tx, selectWanted(tx, w), start, min(stop, start+window))
		if err != nil {
			return err
		}
		for _, event := range events {
			at = at.Add(clock.Resolution)
			d := newDelivery(w, event.CloudEvent, at)
			d.Position = &event.Position
			insertDelivery(tx, d)
		}
	}
	advance(tx, w.ID, stop)
	return nil
}

// turn is a job: a while of sending to one webhook.
type turn struct {
	Webhook uuid.UUID `json:"webhook_id"`
	// Lease is when the job's claim ends, which also tells it from any other's.
	Lease time.Time `json:"lease"`
}
