package webhooks

import (
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
)

// DeliveryTable holds rows that are of no use after their expires_at.
const DeliveryTable = "webhook_deliveries"

const (
	// deliveryLife is how long a finished delivery stays in the log.
	deliveryLife = 30 * 24 * time.Hour
	keptAttempts = 20
)

// backoff is the wait after each failure in a row: about three days in all.
var backoff = []time.Duration{
	5 * time.Second, 30 * time.Second, 2 * time.Minute, 10 * time.Minute, 30 * time.Minute,
	time.Hour, 2 * time.Hour, 4 * time.Hour, 8 * time.Hour, 12 * time.Hour, 20 * time.Hour, 24 * time.Hour,
}

// Status is how far a delivery has got.
type Status string

// The statuses.
const (
	Pending   Status = "pending"
	Succeeded Status = "succeeded"
	Failed    Status = "failed"
)

// Schema implements huma.SchemaProvider.
func (Status) Schema(huma.Registry) *huma.Schema { return jsonx.Enum(Pending, Succeeded, Failed) }

// Delivery is one event on its way to one webhook. It is bookkeeping, and has no version or history.
type Delivery struct {
	ID            uuid.UUID         `json:"id" doc:"Sent as webhook-id, on every attempt."`
	WebhookID     uuid.UUID         `json:"webhook_id"`
	EventID       uuid.UUID         `json:"event_id" doc:"The audit entry's id."`
	EventName     string            `json:"event_name"`
	Subject       *string           `json:"subject"`
	Position      *int64            `json:"position" doc:"Null for a ping."`
	Status        Status            `json:"status"`
	Attempts      []DeliveryAttempt `json:"attempts" doc:"The last 20, oldest first."`
	NextAttemptAt *time.Time        `json:"next_attempt_at"`
	CreatedAt     time.Time         `json:"created_at"`
	ExpiresAt     *time.Time        `json:"expires_at" doc:"When a finished delivery leaves the log."`
	Failures      int               `json:"-"`
}

// DeliveryAttempt is one request to a receiver.
type DeliveryAttempt struct {
	At         time.Time `json:"at"`
	DurationMS int64     `json:"duration_ms"`
	StatusCode *int      `json:"status_code" doc:"Null if there was no answer."`
	Response   *string   `json:"response" doc:"How the body of an answer that was no success starts."`
	Error      *string   `json:"error" doc:"Why there was no answer."`

	// retryAfter is the time that the answer asked us to wait for, if any.
	retryAfter *time.Time
}

func (a DeliveryAttempt) succeeded() bool { return a.StatusCode != nil && *a.StatusCode/100 == 2 }

func (a DeliveryAttempt) gone() bool { return a.StatusCode != nil && *a.StatusCode == http.StatusGone }

func (d *Delivery) ping() bool { return d.Position == nil }

// settle applies an attempt's outcome.
func (d *Delivery) settle(a DeliveryAttempt, now time.Time) {
	d.Attempts = append(d.Attempts[max(0, len(d.Attempts)+1-keptAttempts):], a)
	d.Status = Succeeded
	d.NextAttemptAt = nil
	d.ExpiresAt = new(now.Add(deliveryLife))
	if a.succeeded() {
		return
	}
	d.Failures++
	if a.gone() || d.ping() || d.Failures > len(backoff) {
		d.Status = Failed
		return
	}
	// The spread keeps all that failed in one outage from coming back at once.
	wait := backoff[d.Failures-1]
	d.Status = Pending
	d.NextAttemptAt = new(now.Add(wait + rand.N(wait/10)))
	d.ExpiresAt = nil
}

// DeliveryFilter narrows a webhook's deliveries.
type DeliveryFilter struct {
	WebhookID uuid.UUID `path:"id"`
	page.Request
	Status    *Status    `query:"status"`
	EventID   *uuid.UUID `query:"event_id"`
	EventName *string    `query:"event_name" maxLength:"200"`
}

// DeliveryKey names one.
type DeliveryKey struct {
	WebhookID uuid.UUID `path:"id"`
	ID        uuid.UUID `path:"delivery_id"`
}

// Redelivery says how many deliveries are to be sent now.
type Redelivery struct {
	Count int64 `json:"count"`
}
