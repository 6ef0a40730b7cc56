package webhooks

import (
	"strings"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/wakeup"
)

const selectWebhooks = `
	SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by, url, description, event_names,
	       secret, secret_rotated_at, previous_secret, previous_secret_expires_at, next_position, retry_after
	FROM webhooks`

var store = gate.Store[uuid.UUID, Webhook]{Select: selectWebhooks, Insert: insert, Update: update, Delete: remove}

func insert(tx *postgres.Tx, w *Webhook) {
	tx.Queue(`
		INSERT INTO webhooks (organization_id, id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		                      url, description, event_names, secret, next_position)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10)`,
		tx.Organization(), w.ID, w.CreatedAt, w.State, w.StateChangedBy,
		w.URL, w.Description, postgres.Array(w.EventNames), w.Secret, w.NextPosition)
}

func update(tx *postgres.Tx, w *Webhook) {
	tx.QueueOne(`
		UPDATE webhooks
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    url = $8, description = $9, event_names = $10,
		    secret = $11, secret_rotated_at = $12, previous_secret = $13, previous_secret_expires_at = $14
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), w.ID, w.Version, w.UpdatedAt, w.State, w.StateChangedAt, w.StateChangedBy,
		w.URL, w.Description, postgres.Array(w.EventNames), w.Secret, w.SecretRotatedAt, w.PreviousSecret,
		w.PreviousSecretExpiresAt)
	wakeups.Add(tx, w.ID, wakeup.AtOnce) // it may have been enabled
}

func remove(tx *postgres.Tx, w *Webhook) {
	tx.QueueOne(`DELETE FROM webhooks WHERE organization_id = $1 AND id = $2`, tx.Organization(), w.ID)
}

func (f WebhookFilter) apply(_ *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "state", f.State)
}

// countAlone counts the organization's webhooks, and keeps others from adding one until the transaction ends.
func countAlone(tx *postgres.Tx) (int, error) {
	tx.Lock("webhooks", tx.Organization().String())
	return postgres.Value[int](tx, `SELECT count(*) FROM webhooks WHERE organization_id = $1`, tx.Organization())
}

// selectWanted starts a query for the entries that a webhook is to get.
func selectWanted(tx *postgres.Tx, w *Webhook) *postgres.Select {
	query := trail.Select(tx).Where("occurred_at >= ?", w.CreatedAt)
	if len(w.EventNames) == 0 {
		return query
	}
	names, beginnings := []string{}, []string{}
	for _, pattern := range w.EventNames {
		if beginning, ok := strings.CutSuffix(string(pattern), "*"); ok {
			beginnings = append(beginnings, beginning)
		} else {
			names = append(names, string(pattern))
		}
	}
	return query.Where("event_name = ANY (?) OR event_name ^@ ANY (?)", names, beginnings)
}

const hasDueDeliveries = `(
	SELECT min(next_attempt_at) FROM webhook_deliveries d WHERE d.organization_id = w.organization_id
	AND d.webhook_id = w.id) <= $1`

// lockIdle passes over a webhook that another replica, or a request, is at work on.
func lockIdle(tx *postgres.Tx, id uuid.UUID) (*Webhook, error) {
	return postgres.One[Webhook](tx, selectWebhooks+
		` WHERE organization_id = $1 AND id = $2 AND state = 'active' FOR NO KEY UPDATE SKIP LOCKED`,
		tx.Organization(), id)
}

// holdWebhook keeps a webhook and its deliveries from being deleted until the transaction ends, and reports whether it
// is still there.
func holdWebhook(tx *postgres.Tx, id uuid.UUID) (bool, error) {
	held, err := postgres.Values[bool](tx,
		`SELECT true FROM webhooks WHERE organization_id = $1 AND id = $2 FOR KEY SHARE`, tx.Organization(), id)
	return len(held) > 0, err
}

func advance(tx *postgres.Tx, id uuid.UUID, position int64) {
	tx.Queue(`UPDATE webhooks SET next_position = $3 WHERE organization_id = $1 AND id = $2`, tx.Organization(), id,
		position)
}

// setRetryAfter has nothing sent to a webhook before a time, or with nil lifts that.
func setRetryAfter(tx *postgres.Tx, id uuid.UUID, until *time.Time) {
	tx.Queue(`UPDATE webhooks SET retry_after = $3 WHERE organization_id = $1 AND id = $2`, tx.Organization(), id, until)
}

// leaseIfDue reserves a webhook for one job, if it has none and needs one.
func leaseIfDue(tx *postgres.Tx, id uuid.UUID, now, until time.Time) (bool, error) {
	leased, err := postgres.Values[bool](tx, `
		UPDATE webhooks w SET leased_until = $4
		WHERE organization_id = $2 AND id = $3 AND greatest(leased_until, retry_after) <= $1 AND `+hasDueDeliveries+`
		RETURNING true`,
		now, tx.Organization(), id, until)
	return len(leased) > 0, err
}

// moveLease changes when a lease ends, unless it has lapsed and gone to another job.
func moveLease(tx *postgres.Tx, id uuid.UUID, from, to time.Time) (bool, error) {
	moved, err := postgres.Values[bool](tx,
		`UPDATE webhooks SET leased_until = $4 WHERE organization_id = $1 AND id = $2 AND leased_until = $3 RETURNING true`,
		tx.Organization(), id, from, to)
	return len(moved) > 0, err
}
