package webhooks

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const (
	largestRound = 250
	// syncInterval is how long a change to a webhook may take to reach a round that is under way.
	syncInterval = 100 * time.Millisecond
)

// round sends the deliveries that were due together. With a quick receiver, going to the database for each would cost
// more than its request. So the round stores its successes and reads the webhook anew only at intervals.
type round struct {
	service *Service
	due     []*Delivery
	entries map[uuid.UUID]*trail.Entry

	mu sync.Mutex
	// webhook is as it was at synced, and succeeded has the deliveries since.
	webhook   *Webhook
	synced    time.Time
	succeeded []*Delivery
}

func (s *Service) startRound(ctx context.Context, webhook uuid.UUID) (*round, error) {
	return gate.Read(ctx, s.gate, func(tx *gate.Tx) (r *round, err error) {
		r = &round{service: s}
		r.due, err = findDue(tx.SQL, webhook, tx.Now(), largestRound)
		if len(r.due) > 0 {
			r.entries, err = findSmallEntries(tx.SQL, r.due)
		}
		return r, err
	})
}

// send takes events about one entity one after the other, and those about different ones side by side.
func (r *round) send(ctx context.Context, until time.Time) error {
	groups := bySubject(r.due)
	next := make(chan []*Delivery, len(groups))
	for _, group := range groups {
		next <- group
	}
	close(next)
	var sending errgroup.Group
	for range min(lanes, len(groups)) {
		sending.Go(func() (err error) {
			for group := range next {
				for i := 0; i < len(group) && err == nil && time.Now().Before(until); i++ {
					err = r.deliver(ctx, group[i])
				}
				if err != nil {
					return err
				}
			}
			return r.storeSuccesses(ctx) // the other lanes may wait long for their answers
		})
	}
	return errors.Join(sending.Wait(), r.storeSuccesses(ctx))
}

func bySubject(deliveries []*Delivery) [][]*Delivery {
	var groups [][]*Delivery
	index := map[string]int{}
	for _, d := range deliveries {
		subject := text.Of(d.Subject)
		if i, ok := index[subject]; ok && subject != "" {
			groups[i] = append(groups[i], d)
		} else {
			index[subject], groups = len(groups), append(groups, []*Delivery{d})
		}
	}
	return groups
}

func (r *round) deliver(ctx context.Context, d *Delivery) error {
	w, err := r.sync(ctx)
	if err != nil {
		return err
	}
	if (w.State == Disabled && !d.ping()) || w.toldToWait(r.service.gate.Clock.Now()) {
		return errStopped
	}
	outcome, err := r.service.attempt(ctx, w, d, r.entries[d.EventID])
	if err != nil {
		return err
	}
	if !outcome.succeeded() {
		_, err = r.service.record(context.WithoutCancel(ctx), DeliveryKey{d.WebhookID, d.ID}, outcome)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if outcome.succeeded() {
		d.settle(outcome, r.service.gate.Clock.Now())
		r.succeeded = append(r.succeeded, d)
	} else {
		r.synced = time.Time{} // the failure may have disabled the webhook
	}
	return err
}

// sync returns the webhook, and first catches up with the database if that is due.
func (r *round) sync(ctx context.Context) (_ *Webhook, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.service.gate.Clock.Now()
	if now.Sub(r.synced).Abs() < syncInterval {
		return r.webhook, nil
	}
	if err := r.store(ctx); err != nil {
		return nil, err
	}
	r.webhook, err = r.service.kind.Get(ctx, r.due[0].WebhookID)
	if err == nil {
		r.synced = now
	}
	return r.webhook, err
}

func (r *round) storeSuccesses(ctx context.Context) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.store(ctx)
}

// store needs the round's lock. What a crash keeps from being stored is sent again, under the same id.
func (r *round) store(ctx context.Context) error {
	succeeded := r.succeeded
	r.succeeded = nil
	if len(succeeded) == 0 {
		return nil
	}
	return r.service.gate.WriteUnaudited(context.WithoutCancel(ctx),
		gate.CallerOf(ctx).Organization, func(tx *postgres.Tx) error {
			if held, err := holdWebhook(tx, succeeded[0].WebhookID); !held {
				return err
			}
			for _, d := range succeeded {
				updateDelivery(tx, d)
			}
			return nil
		})
}
