package webhooks

import (
	"context"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/egress"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/secrets"
)

// Deps is what the service is wired to.
type Deps struct {
	Keys   *secrets.Keyring
	Queue  *jobs.Queue
	Client *egress.Client
}

// Service holds the rules for webhooks.
type Service struct {
	gate       *gate.Gate
	kind       *gate.Kind[uuid.UUID, Webhook]
	keys       *secrets.Keyring
	client     *egress.Client
	sendJobs   *jobs.Kind[sendJob]
	largeSends *fair.Slots[uuid.UUID]
}

// NewService defines webhooks at the gate.
func NewService(g *gate.Gate, deps Deps) *Service {
	s := &Service{gate: g, keys: deps.Keys, client: deps.Client}
	s.kind = gate.Define(g, gate.Kind[uuid.UUID, Webhook]{
		Type: "webhook", Store: store, Machine: machine, ReadPermission: Read, WritePermission: Write, Complete: warn,
		Audit: func(e *trail.Entry, before, after *Webhook) {
			if before != nil && after != nil && e.Changes.Has("secret_rotated_at") {
				e.EventName = "webhook.secret_rotated"
			}
		},
	})
	s.largeSends = fair.New[uuid.UUID](largeSends, 0)
	s.sendJobs = jobs.Define(deps.Queue, "deliver_webhook", jobs.Options{Workers: workers}, s.runSendJob)
	g.DeclareActions("webhook.secret_rotated", "webhook.redelivered", "webhook.pinged")
	return s
}

// Create makes a webhook, and its secret.
func (s *Service) Create(ctx context.Context, in NewWebhook) (*IssuedWebhook, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IssuedWebhook, error) {
		var secret string
		created, err := s.kind.Create(tx, func(w *Webhook) error {
			if err := tx.Require(ledger.Export); err != nil {
				return err
			}
			if err := s.client.CheckURL("url", in.URL); err != nil {
				return err
			}
			count, err := countAlone(tx.SQL)
			if err != nil {
				return err
			}
			if count >= mostWebhooks {
				return tooManyWebhooks.New("An organization can have %d webhooks. Delete one first.", mostWebhooks)
			}
			w.URL = in.URL
			w.Description = in.Description
			w.EventNames = in.EventNames
			secret = s.newSecret(w)
			w.NextPosition, err = ledger.Size(tx.SQL)
			return err
		})
		if err != nil {
			return nil, err
		}
		return &IssuedWebhook{*created, secret}, nil
	})
}

// List pages through the webhooks.
func (s *Service) List(ctx context.Context, f WebhookFilter) (page.Page[*Webhook], error) {
	return s.kind.List(ctx, f.Request, f.apply)
}

// Update changes a webhook.
func (s *Service) Update(ctx context.Context, id uuid.UUID, in WebhookUpdate) (*Webhook, error) {
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*Webhook, error) {
		return s.kind.Update(tx, id, func(w *Webhook) error {
			if err := tx.Require(ledger.Export); err != nil {
				return err
			}
			before := w.URL
			in.Description.Apply(&w.Description)
			in.EventNames.Apply(&w.EventNames)
			in.URL.Apply(&w.URL)
			if w.URL == before {
				return nil
			}
			if w.RetryAfter != nil { // that was another receiver's wish
				w.RetryAfter = nil
				setRetryAfter(tx.SQL, id, nil)
			}
			return s.client.CheckURL("url", w.URL)
		})
	})
}

// Rotate replaces the secret. The one before signs too for a while, so that the receiver can change over without a gap.
func (s *Service) Rotate(ctx context.Context, id uuid.UUID, in SecretRotation) (*IssuedWebhook, error) {
	grace := 24 * time.Hour
	if in.GraceSeconds != nil {
		grace = time.Duration(*in.GraceSeconds) * time.Second
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*IssuedWebhook, error) {
		var secret string
		rotated, err := s.kind.Update(tx, id, func(w *Webhook) error {
			now := tx.Now()
			w.SecretRotatedAt = &now
			w.PreviousSecret = nil
			w.PreviousSecretExpiresAt = nil
			if grace > 0 {
				w.PreviousSecret, w.PreviousSecretExpiresAt = w.Secret, new(now.Add(grace))
			}
			secret = s.newSecret(w)
			return tx.Require(ledger.Export)
		})
		if err != nil {
			return nil, err
		}
		return &IssuedWebhook{*rotated, secret}, nil
	})
}
