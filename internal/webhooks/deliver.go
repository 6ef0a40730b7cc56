package webhooks

import (
	"context"
	"errors"
	"time"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/egress"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
	"commandcentral/internal/platform/wakeup"
)

const (
	// workers is how many webhooks a replica sends to at once. They wait on the network, and hold no connection to the
	// database meanwhile.
	workers = 200
	// lanes is how many requests one receiver gets at once.
	lanes = 4
	// largeSends is how many bytes of large events a replica has in memory at once. One counts as largestEvent until
	// it has been read.
	largeSends   = 32 << 20
	largestEvent = 2 << 20
	// sendJobLength is how long a job starts requests for. Its lease outlasts the last of them.
	sendJobLength = 10 * time.Second
	lease         = sendJobLength + 2*egress.Timeout
)

var errStopped = errors.New("the webhook has been disabled, or must wait for its receiver or for memory")

func (s *Service) runSendJob(ctx context.Context, job jobs.Job[sendJob]) error {
	ctx = gate.AsSystem(ctx, job.Organization)
	id, held := job.Args.Webhook, job.Args.Lease
	hold := func(ctx context.Context, until time.Time) (kept bool, err error) {
		err = s.gate.WriteUnaudited(ctx, job.Organization, func(tx *postgres.Tx) (err error) {
			kept, err = moveLease(tx, id, held, until)
			wakeForDeliveries(tx, id)
			return err
		})
		held = until
		return kept, err
	}
	// The job may have waited in the queue for most of its lease.
	if kept, err := hold(ctx, s.gate.Clock.Now().Add(lease)); !kept || err != nil {
		return err
	}
	err := s.sendDue(ctx, job.Args, time.Now().Add(sendJobLength))
	if err != nil && !errors.Is(err, errStopped) && !fault.NotFound.Matches(err) && ctx.Err() == nil {
		return err // the lease is left to lapse, which paces the next try
	}
	_, err = hold(context.WithoutCancel(ctx), wakeup.AtOnce)
	return err
}

func (s *Service) sendDue(ctx context.Context, t sendJob, until time.Time) error {
	for time.Now().Before(until) {
		r, err := s.startRound(ctx, t.Webhook)
		if err != nil || len(r.due) == 0 {
			return err
		}
		if err := r.send(ctx, until); err != nil {
			return err
		}
	}
	return nil
}

// attempt sends a delivery once. It reads the entry unless it is given.
func (s *Service) attempt(
	ctx context.Context, w *Webhook, d *Delivery, entry *trail.Entry,
) (outcome DeliveryAttempt, err error) {
	organization, reserved := gate.CallerOf(ctx).Organization, 0
	if entry == nil && !d.ping() {
		// Such an entry may be large, and stays in memory for as long as its receiver takes.
		if err := s.largeSends.TakeN(ctx, organization, largestEvent); err != nil {
			return outcome, errors.Join(err, errStopped)
		}
		reserved = largestEvent
		defer func() { s.largeSends.ReleaseN(organization, reserved) }()
	}
	if entry == nil {
		entry, err = gate.Read(ctx, s.gate, func(tx *gate.Tx) (*trail.Entry, error) {
			return postgres.Row[trail.Entry](tx.SQL, trail.Select(tx.SQL).Where("id = ?", d.EventID))
		})
	}
	if errors.Is(err, postgres.ErrNoRows) {
		return DeliveryAttempt{At: s.gate.Clock.Now(), Error: new("The event's entry is no longer in the audit trail.")}, nil
	}
	if err != nil {
		return outcome, err
	}
	m, err := s.compose(w, d, entry)
	if err != nil {
		return outcome, err
	}
	if spare := reserved - len(m.body); spare > 0 {
		s.largeSends.ReleaseN(organization, spare)
		reserved -= spare
	}
	outcome = m.send(ctx, s.client)
	if outcome.StatusCode == nil {
		return outcome, ctx.Err() // our own shutdown is no failure of the receiver's
	}
	return outcome, nil
}

func (s *Service) compose(w *Webhook, d *Delivery, entry *trail.Entry) (m message, err error) {
	var event any = ledger.EventOf(entry)
	if !d.ping() {
		event = ledger.EventOf(entry).At(*d.Position)
	}
	m = message{url: w.URL, id: d.ID.String(), at: s.gate.Clock.Now(), body: jsonx.MustMarshal(event)}
	m.secrets, err = s.secretsOf(w, m.at)
	return m, err
}

// record stores an attempt, disables the webhook if that calls for it, and returns the delivery as it is afterwards.
func (s *Service) record(ctx context.Context, key DeliveryKey, outcome DeliveryAttempt) (*Delivery, error) {
	var (
		d     *Delivery
		alive = true
	)
	err := s.gate.WriteUnaudited(ctx, gate.CallerOf(ctx).Organization, func(tx *postgres.Tx) (err error) {
		if outcome.retryAfter != nil {
			setRetryAfter(tx, key.WebhookID, outcome.retryAfter) // first, as a request locks the webhook before its deliveries
		}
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
