package webhooks

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/postgres"
)

// atOnce is a time that has passed on every server's clock.
var atOnce = time.Unix(0, 0)

// wake has Dispatch look at a webhook from a given time on.
func wake(tx *postgres.Tx, webhook uuid.UUID, at time.Time) {
	tx.Queue(`INSERT INTO webhook_wakeups (organization_id, webhook_id, due_at) VALUES ($1, $2, $3)`, tx.Organization(), webhook, at)
}

// WakeFor is the sealer's hook. It wakes the webhooks that may want one of the events being sealed, and moves the others past them.
// It waits for no lock: a webhook that someone is at work on is woken, and looks for itself.
func WakeFor(tx *postgres.Tx, sealed ledger.Range) {
	tx.Queue(`
		WITH uninterested AS MATERIALIZED (
			SELECT id FROM webhooks
			WHERE organization_id = $1 AND state = 'active' AND next_position = $2 AND event_names <> '{}'
			  AND NOT EXISTS (
				SELECT FROM unnest(event_names) AS pattern, unnest($4::text[]) AS name
				WHERE name = pattern OR (right(pattern, 1) = '*' AND name ^@ left(pattern, -1)))
			FOR NO KEY UPDATE SKIP LOCKED),
		passed AS (
			UPDATE webhooks SET next_position = $3 WHERE organization_id = $1 AND id IN (SELECT id FROM uninterested))
		INSERT INTO webhook_wakeups (organization_id, webhook_id, due_at)
		SELECT $1, id, $5 FROM webhooks
		WHERE organization_id = $1 AND state = 'active' AND id NOT IN (SELECT id FROM uninterested)`,
		tx.Organization(), sealed.Start, sealed.Stop, postgres.Array(sealed.EventNames), atOnce)
}

type ownedWebhook struct{ OrganizationID, ID uuid.UUID }

// findWoken lists the webhooks that have a wake-up due. Organizations take turns, so that one with many delays no other.
func findWoken(tx *postgres.Tx, now time.Time) ([]*ownedWebhook, error) {
	return postgres.All[ownedWebhook](tx.Across(postgres.Backlog, "all"), `
		SELECT organization_id, webhook_id AS id
		FROM webhook_wakeups
		WHERE due_at <= $1
		GROUP BY organization_id, webhook_id
		ORDER BY row_number() OVER (PARTITION BY organization_id)`,
		now)
}

// takeWakeups removes a locked webhook's wake-ups. What they tell of is visible to the queries that follow.
func takeWakeups(tx *postgres.Tx, webhook uuid.UUID) {
	tx.Queue(`DELETE FROM webhook_wakeups WHERE organization_id = $1 AND webhook_id = $2`, tx.Organization(), webhook)
}

// dropWakeups removes them if the webhook has been disabled or deleted. Enabling it wakes it again.
func dropWakeups(tx *postgres.Tx, webhook uuid.UUID) {
	tx.Queue(`
		DELETE FROM webhook_wakeups
		WHERE organization_id = $1 AND webhook_id = $2
		  AND NOT EXISTS (SELECT FROM webhooks WHERE organization_id = $1 AND id = $2 AND state = 'active')`,
		tx.Organization(), webhook)
}

// wakeForDeliveries wakes a webhook when its next delivery is due, if it has one, and not while a job holds its lease
// or its receiver has asked it to wait.
func wakeForDeliveries(tx *postgres.Tx, webhook uuid.UUID) {
	tx.Queue(`
		INSERT INTO webhook_wakeups (organization_id, webhook_id, due_at)
		SELECT $1, $2, greatest(next.at, w.leased_until, w.retry_after)
		FROM webhooks w, (SELECT min(next_attempt_at) FROM webhook_deliveries WHERE organization_id = $1 AND webhook_id = $2) next (at)
		WHERE w.organization_id = $1 AND w.id = $2 AND next.at IS NOT NULL`,
		tx.Organization(), webhook)
}

// findForgotten lists the webhooks that have events or deliveries waiting, and no wake-up.
func findForgotten(tx *postgres.Tx) ([]*ownedWebhook, error) {
	return postgres.All[ownedWebhook](tx.Across(postgres.Backlog, "all"), `
		SELECT w.organization_id, w.id
		FROM webhooks w JOIN audit_logs l USING (organization_id)
		WHERE w.state = 'active'
		  AND NOT EXISTS (SELECT FROM webhook_wakeups WHERE organization_id = w.organization_id AND webhook_id = w.id)
		  AND (w.next_position <> l.size OR EXISTS (
			SELECT FROM webhook_deliveries WHERE organization_id = w.organization_id AND webhook_id = w.id AND next_attempt_at IS NOT NULL))`)
}
