package webhooks

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/wakeup"
)

const wakeups wakeup.Kind = "webhook"

// WakeFor is the sealer's hook. It wakes the webhooks that may want one of the events being sealed, and moves the
// others past them. It waits for no lock: a webhook that someone is at work on is woken, and looks for itself.
func WakeFor(tx *postgres.Tx, sealed ledger.Range) {
	wakeups.AddFrom(tx, `
		WITH uninterested AS MATERIALIZED (
			SELECT id FROM webhooks
			WHERE organization_id = $1 AND state = 'active' AND next_position = $3 AND event_names <> '{}'
			  AND NOT EXISTS (
				SELECT FROM unnest(event_names) AS pattern, unnest($5::text[]) AS name
				WHERE name = pattern OR (right(pattern, 1) = '*' AND name ^@ left(pattern, -1)))
			FOR NO KEY UPDATE SKIP LOCKED),
		passed AS (
			UPDATE webhooks SET next_position = $4 WHERE organization_id = $1 AND id IN (SELECT id FROM uninterested)),
		due AS (
			SELECT id, $6::timestamptz FROM webhooks
			WHERE organization_id = $1 AND state = 'active' AND id NOT IN (SELECT id FROM uninterested))`,
		sealed.Start, sealed.Stop, postgres.Array(sealed.EventNames), wakeup.AtOnce)
}

// dropWakeups removes a webhook's wake-ups if it has been disabled or deleted. Enabling it wakes it again.
func dropWakeups(tx *postgres.Tx, webhook uuid.UUID) error {
	// These are read first, so that one which is added by enabling the webhook meanwhile stays.
	pending, err := wakeups.Pending(tx, webhook)
	if err != nil {
		return err
	}
	active, err := postgres.Value[bool](tx,
		`SELECT EXISTS (SELECT FROM webhooks WHERE organization_id = $1 AND id = $2 AND state = 'active')`,
		tx.Organization(), webhook)
	if err == nil && !active {
		wakeups.Remove(tx, webhook, pending)
	}
	return err
}

// wakeForDeliveries wakes a webhook when its next delivery is due, if it has one, and not while a job holds its lease
// or its receiver has asked it to wait.
func wakeForDeliveries(tx *postgres.Tx, webhook uuid.UUID) {
	wakeups.AddFrom(tx, `
		WITH next (at) AS (
			SELECT min(next_attempt_at) FROM webhook_deliveries WHERE organization_id = $1 AND webhook_id = $3),
		due AS (
			SELECT w.id, greatest(next.at, w.leased_until, w.retry_after)
			FROM webhooks w, next
			WHERE w.organization_id = $1 AND w.id = $3 AND next.at IS NOT NULL)`,
		webhook)
}

// findForgotten lists the webhooks that have events or deliveries waiting, and no wake-up.
func findForgotten(tx *postgres.Tx) ([]*wakeup.Subject, error) {
	return postgres.All[wakeup.Subject](tx.Across(postgres.Backlog, "all"), `
		SELECT w.organization_id, w.id
		FROM webhooks w JOIN audit_logs l USING (organization_id)
		WHERE w.state = 'active'
		  AND NOT EXISTS (SELECT FROM wakeups WHERE organization_id = w.organization_id AND subject_id = w.id)
		  AND (w.next_position <> l.size OR EXISTS (
			SELECT FROM webhook_deliveries WHERE organization_id = w.organization_id AND webhook_id = w.id
			AND next_attempt_at IS NOT NULL))`)
}
