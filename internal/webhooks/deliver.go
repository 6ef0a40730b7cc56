package webhooks

import (
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"commandcentral/internal/audit/trail"
	"commandcentral/internal/audit/trail/ledger"
	"commandcentral/internal/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

const (
	// workers is how many webhooks a replica sends to at once. They wait on the network, and hold no connection to the database meanwhile.
	workers = 200
	// lanes is how many requests one receiver gets at once.
	lanes = 4
	// turnLength is how long a job starts requests for. Its lease outlasts the last of them.
	turnLength = 10 * time.Second
	lease      = turnLength + 2*requestTimeout
)

var errStopped = errors.New("the webhook has been disabled")

func (s *Service) takeTurn(ctx context.Context, job jobs.Job[turn]) error {
	ctx = gate.AsSystem(ctx, job.Organization)
	id, held := job.Args.Webhook, job.Args.Lease
	hold := func(ctx context.Context, until time.Time) (kept bool, err error) {
		err = s.gate.Bookkeep(ctx, job.Organization, func(tx *postgres.Tx) (err error) {
			kept, err = moveLease(tx, id, held, until)
			return err
		})
		held = until
		return kept, err
	}
	// The job may have waited in the queue for most of its lease.
	if kept, err := hold(ctx, s.gate.Clock.Now().Add(lease)); !kept || err != nil {
		return err
	}
	err := s.sendDue(ctx, job.Args, time.Now().Add(turnLength))
	if err != nil && !errors.Is(err, errStopped) && !fault.NotFound.Matches(err) && ctx.Err() == nil {
		return err // the lease is left to lapse, which paces the next try
	}
	_, err = hold(context.WithoutCancel(ctx), time.Unix(0, 0))
	return err
}

// sendDue sends events about one entity one after the other, and those about different ones side by side.
func (s *Service) sendDue(ctx context.Context, t turn, until time.Time) error {
	const batch = 100
	for time.Now().Before(until) {
		due, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) ([]*Delivery, error) { return findDue(tx.Tx, t.Webhook, tx.Now(), batch) })
		if len(due) == 0 {
			return err
		}
		var sending errgroup.Group
		sending.SetLimit(lanes)
		for _, lane := range bySubject(due) {
			sending.Go(func() (err error) {
				for i := 0; i < len(lane) && err == nil && time.Now().Before(until); i++ {
					_, err = s.attempt(ctx, lane[i])
				}
				return err
			})
		}
		if err := sending.Wait(); err != nil {
			return err
		}
	}
	return nil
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

// attempt sends a delivery once, and returns it as it is afterwards.
func (s *Service) attempt(ctx context.Context, d *Delivery) (*Delivery, error) {
	outcome := DeliveryAttempt{At: s.gate.Clock.Now(), Error: new("The event's entry is no longer in the audit trail.")}
	m, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (message, error) { return s.compose(tx, d) })
	if err == nil {
		outcome = m.send(ctx, s.transport)
	} else if !errors.Is(err, postgres.ErrNoRows) {
		return nil, err
	}
	if outcome.StatusCode == nil && ctx.Err() != nil {
		return nil, ctx.Err() // our own shutdown is no failure of the receiver's
	}
	return s.record(context.WithoutCancel(ctx), DeliveryKey{d.WebhookID, d.ID}, outcome)
}

// compose reads the webhook anew for each request, so that a change to it holds from the next one.
func (s *Service) compose(tx *gate.Tx, d *Delivery) (message, error) {
	w, err := s.kind.Find(tx, d.WebhookID)
	if err != nil {
		return message{}, err
	}
	if w.State == Disabled && !d.ping() {
		return message{}, errStopped
	}
	entry, err := postgres.Row[trail.Entry](tx, trail.Select(tx.Tx).Where("id = ?", d.EventID))
	if err != nil {
		return message{}, err
	}
	var event any = ledger.EventOf(entry)
	if !d.ping() {
		event = ledger.Event{CloudEvent: ledger.EventOf(entry), Position: *d.Position}
	}
	m := message{url: w.URL, id: d.ID.String(), at: tx.Now(), body: jsonx.MustMarshal(event)}
	m.secrets, err = s.secretsOf(w, m.at)
	return m, err
}

func (s *Service) record(ctx context.Context, key DeliveryKey, outcome DeliveryAttempt) (*Delivery, error) {
	var (
		d     *Delivery
		alive = true
	)
	err := s.gate.Bookkeep(ctx, gate.CallerOf(ctx).Organization, func(tx *postgres.Tx) (err error) {
		if d, err = findDelivery(tx, key, "FOR UPDATE"); err != nil {
			return err
		}
		d.settle(outcome, s.gate.Clock.Now())
		updateDelivery(tx, d)
		if d.Status == Failed && !d.ping() {
			alive, err = laterSucceeded(tx, d)
		}
		return err
	})
	switch {
	case err != nil:
		return nil, err
	case outcome.gone():
		return d, s.disable(ctx, key, "The receiver answered 410 Gone.")
	case !alive:
		return d, s.disable(ctx, key, "No delivery has succeeded for three days.")
	}
	return d, nil
}

func (s *Service) disable(ctx context.Context, key DeliveryKey, why string) error {
	_, err := gate.Revoke(ctx, s.gate, func(tx *gate.Tx) (*Webhook, error) {
		w, err := s.kind.Lock(tx, key.WebhookID)
		if err != nil || w.State == Disabled {
			return w, err
		}
		return s.kind.Move(tx, w.ID, gate.Transition{To: text.Key(Disabled), Rationale: why})
	})
	return err
}
