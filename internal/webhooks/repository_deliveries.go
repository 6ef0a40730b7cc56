package webhooks

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/postgres"
)

func selectDeliveries(tx *postgres.Tx, webhook uuid.UUID) *postgres.Select {
	return postgres.NewSelect(`
		SELECT id, webhook_id, event_id, event_name, subject, position, status, attempts, next_attempt_at, created_at,
		       expires_at, failures
		FROM webhook_deliveries`).
		Where("organization_id = ? AND webhook_id = ?", tx.Organization(), webhook)
}

func (f DeliveryFilter) apply(query *postgres.Select) {
	postgres.Equal(query, "status", f.Status)
	postgres.Equal(query, "event_id", f.EventID)
	postgres.Equal(query, "event_name", f.EventName)
}

// insertDeliveries passes over an event that has one: a ping's is made before its entry is sealed.
var insertDeliveries = postgres.BulkInsert(9, `
	INSERT INTO webhook_deliveries (organization_id, id, webhook_id, event_id, event_name, subject, position,
	                                next_attempt_at, created_at)
	VALUES ...
	ON CONFLICT (organization_id, webhook_id, event_id) DO NOTHING`)

func insertDelivery(tx *postgres.Tx, d *Delivery) {
	tx.QueueRow(insertDeliveries, tx.Organization(), d.ID, d.WebhookID, d.EventID, d.EventName, d.Subject, d.Position,
		d.NextAttemptAt, d.CreatedAt)
}

func findDue(tx *postgres.Tx, webhook uuid.UUID, now time.Time, limit int) ([]*Delivery, error) {
	return postgres.Rows[Delivery](tx,
		selectDeliveries(tx, webhook).Where("next_attempt_at <= ?", now).Then("ORDER BY next_attempt_at, id LIMIT ?", limit))
}

// findSmallEntries reads the entries of some deliveries. It leaves out the large ones, so that their sum has a bound.
func findSmallEntries(tx *postgres.Tx, deliveries []*Delivery) (map[uuid.UUID]*trail.Entry, error) {
	const small = 8 << 10
	events := make([]uuid.UUID, len(deliveries))
	for i, d := range deliveries {
		events[i] = d.EventID
	}
	entries, err := postgres.Rows[trail.Entry](tx, trail.Select(tx).
		Where("id = ANY (?) AND octet_length(concat(changes, side_effects, extra_data, rationale)) < ?", events, small))
	byID := make(map[uuid.UUID]*trail.Entry, len(entries))
	for _, e := range entries {
		byID[e.ID] = e
	}
	return byID, err
}

var updateDeliveries = postgres.BulkUpdate(`
	organization_id uuid, webhook_id uuid, id uuid, status text, attempts json, next_attempt_at timestamptz,
	expires_at timestamptz, failures int`, `
	UPDATE webhook_deliveries d
	SET status = given.status, attempts = given.attempts, next_attempt_at = given.next_attempt_at,
	    expires_at = given.expires_at, failures = given.failures
	FROM given
	WHERE d.organization_id = given.organization_id AND d.webhook_id = given.webhook_id AND d.id = given.id`)

func updateDelivery(tx *postgres.Tx, d *Delivery) {
	tx.QueueRow(updateDeliveries,
		tx.Organization(), d.WebhookID, d.ID, string(d.Status), d.Attempts, d.NextAttemptAt, d.ExpiresAt, d.Failures)
}

// makeDue starts one delivery's attempts afresh, or if id is nil, those of all that have failed or are failing.
func makeDue(tx *postgres.Tx, webhook uuid.UUID, id *uuid.UUID, now time.Time) (int64, error) {
	const due = `
		WITH due AS (
			UPDATE webhook_deliveries SET status = 'pending', next_attempt_at = $3, expires_at = NULL, failures = 0
			WHERE organization_id = $1 AND webhook_id = $2 AND `
	const count = ` RETURNING 1) SELECT count(*) FROM due`
	if id != nil {
		return postgres.Value[int64](tx, due+`id = $4`+count, tx.Organization(), webhook, now, id)
	}
	return postgres.Value[int64](tx, due+`status IN ('pending', 'failed') AND failures > 0 AND position IS NOT NULL`+count,
		tx.Organization(), webhook, now)
}

func laterSucceeded(tx *postgres.Tx, d *Delivery) (bool, error) {
	return postgres.Value[bool](tx, `
		SELECT EXISTS (SELECT FROM webhook_deliveries WHERE organization_id = $1 AND webhook_id = $2
		AND status = 'succeeded' AND id > $3)`,
		tx.Organization(), d.WebhookID, d.ID)
}
