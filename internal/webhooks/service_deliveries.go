package webhooks

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/wakeup"
)

// open finds a webhook for a caller who holds p, and may see every event.
func open(
	tx *gate.Tx, find func(*gate.Tx, uuid.UUID) (*Webhook, error), id uuid.UUID, p access.Permission,
) (*Webhook, error) {
	w, err := find(tx, id)
	if err == nil {
		err = tx.Require(p)
	}
	if err == nil {
		err = tx.Require(ledger.Export)
	}
	return w, err
}

// Deliveries pages through a webhook's deliveries, newest first.
func (s *Service) Deliveries(ctx context.Context, f DeliveryFilter) (page.Page[*Delivery], error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (page.Page[*Delivery], error) {
		if _, err := open(tx, s.kind.Find, f.WebhookID, Read); err != nil {
			return page.Page[*Delivery]{}, err
		}
		query := selectDeliveries(tx.SQL, f.WebhookID)
		f.apply(query)
		return postgres.Page(tx.SQL, query, f.Request, postgres.NewestFirst, func(d *Delivery) uuid.UUID { return d.ID })
	})
}

// Delivery reads one.
func (s *Service) Delivery(ctx context.Context, key DeliveryKey) (*Delivery, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (*Delivery, error) {
		if _, err := open(tx, s.kind.Find, key.WebhookID, Read); err != nil {
			return nil, err
		}
		return findDelivery(tx.SQL, key, "")
	})
}

func findDelivery(tx *postgres.Tx, key DeliveryKey, locking string) (*Delivery, error) {
	d, err := postgres.Row[Delivery](tx, selectDeliveries(tx, key.WebhookID).Where("id = ?", key.ID).Then(locking))
	if errors.Is(err, postgres.ErrNoRows) {
		return nil, fault.NotFound.New("There is no such delivery.")
	}
	return d, err
}

// Redeliver sends a delivery again, whatever became of it, under the same webhook-id.
func (s *Service) Redeliver(ctx context.Context, key DeliveryKey) (*Delivery, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Delivery, error) {
		if _, err := s.redeliver(tx, key.WebhookID, &key.ID); err != nil {
			return nil, err
		}
		return findDelivery(tx.SQL, key, "")
	})
}

// RedeliverFailed sends again all that has failed, and all that waits for a retry.
func (s *Service) RedeliverFailed(ctx context.Context, id uuid.UUID) (*Redelivery, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Redelivery, error) { return s.redeliver(tx, id, nil) })
}

func (s *Service) redeliver(tx *gate.Tx, id uuid.UUID, delivery *uuid.UUID) (*Redelivery, error) {
	w, err := open(tx, s.kind.Lock, id, Write)
	if err != nil {
		return nil, err
	}
	var (
		done   Redelivery
		failed error
	)
	action := gate.CustomAction{EventType: trail.SystemEvent, EventName: "webhook.redelivered", Permission: Write}
	action.Check = func() error {
		if w.State == Disabled {
			return webhookDisabled.New("The webhook is disabled. Move it to active first.")
		}
		return nil
	}
	err = s.kind.Do(tx, w, action, func(e *trail.Entry) {
		done.Count, failed = makeDue(tx.SQL, id, delivery, tx.Now())
		setRetryAfter(tx.SQL, id, nil)
		wakeups.Add(tx.SQL, id, wakeup.AtOnce)
		e.Note("count", done.Count)
		if delivery != nil {
			e.Note("delivery_id", delivery)
		}
	})
	return &done, cmp.Or(err, failed)
}

// Ping sends a test event at once, to a disabled webhook too, and answers with what came of it.
func (s *Service) Ping(ctx context.Context, id uuid.UUID) (*Delivery, error) {
	made, err := gate.Write(ctx, s.gate, func(tx *gate.Tx) (DeliveryKey, error) {
		w, err := open(tx, s.kind.Lock, id, Write)
		if err != nil {
			return DeliveryKey{}, err
		}
		var e *trail.Entry
		action := gate.CustomAction{EventType: trail.SystemEvent, EventName: "webhook.pinged", Permission: Write}
		if err := s.kind.Do(tx, w, action, func(entry *trail.Entry) { e = entry }); err != nil {
			return DeliveryKey{}, err
		}
		// A job gets to it only if this server dies before it is sent.
		d := newDelivery(w, ledger.EventOf(e), tx.Now())
		d.NextAttemptAt = new(tx.Now().Add(lease))
		insertDelivery(tx.SQL, d)
		wakeups.Add(tx.SQL, id, *d.NextAttemptAt)
		return DeliveryKey{id, d.ID}, nil
	})
	if err != nil {
		return nil, err
	}
	// A repeat under the same Idempotency-Key finds it sent.
	d, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (*Delivery, error) { return findDelivery(tx.SQL, made, "") })
	if err != nil || d.Status != Pending {
		return d, err
	}
	ctx = gate.AsSystem(context.WithoutCancel(ctx), gate.CallerOf(ctx).Organization)
	w, err := s.kind.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	outcome, err := s.attempt(ctx, w, d, nil)
	if err != nil {
		return nil, err
	}
	return s.record(ctx, made, outcome)
}

func newDelivery(w *Webhook, event ledger.CloudEvent, at time.Time) *Delivery {
	return &Delivery{
		ID: ids.At(at), WebhookID: w.ID, EventID: event.ID, EventName: event.Type, Subject: text.OrNil(event.Subject),
		CreatedAt: at, NextAttemptAt: &at,
	}
}
