package workflows

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
)

// wake only ever adds a row, so whoever ends a task or an approval never waits for its run.
func wake(tx *postgres.Tx, run uuid.UUID, at time.Time) {
	tx.Queue(`INSERT INTO workflow_wakeups (organization_id, run_id, due_at) VALUES ($1, $2, $3)`, tx.Organization(), run, at)
}

func awaitApproval(tx *postgres.Tx, run, approval uuid.UUID) {
	tx.Queue(`INSERT INTO workflow_approvals (organization_id, approval_id, run_id) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
		tx.Organization(), approval, run)
}

func wakeAwaiting(tx *postgres.Tx, approval uuid.UUID, at time.Time) {
	tx.Queue(`
		WITH awaiting AS (DELETE FROM workflow_approvals WHERE organization_id = $1 AND approval_id = $2 RETURNING run_id)
		INSERT INTO workflow_wakeups (organization_id, run_id, due_at) SELECT $1, run_id, $3 FROM awaiting`,
		tx.Organization(), approval, at)
}

func organizationsDue(tx *postgres.Tx, now time.Time) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx.Across(postgres.Backlog, "all"),
		`SELECT DISTINCT organization_id FROM workflow_wakeups WHERE due_at <= $1`, now)
}

// claimDue returns runs that are due, and puts their wake-ups off until a job for them should be done.
// No more than most are claimed at a time, so that a backlog waits here and does not flood the queue.
func claimDue(tx *postgres.Tx, now, until time.Time, most int) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `
		WITH due AS MATERIALIZED (
			SELECT run_id, id FROM workflow_wakeups
			WHERE organization_id = $1 AND due_at <= $2
			ORDER BY due_at
			LIMIT greatest(0, $4 - (SELECT count(*) FROM workflow_wakeups WHERE organization_id = $1 AND claimed AND due_at > $2))
			FOR UPDATE SKIP LOCKED),
		claim AS (
			UPDATE workflow_wakeups SET claimed = true, due_at = $3
			WHERE organization_id = $1 AND (run_id, id) IN (SELECT run_id, id FROM due))
		SELECT DISTINCT run_id FROM due`,
		tx.Organization(), now, until, most)
}

func wakeupsOf(tx *postgres.Tx, run uuid.UUID) ([]uuid.UUID, error) {
	return postgres.Values[uuid.UUID](tx, `SELECT id FROM workflow_wakeups WHERE organization_id = $1 AND run_id = $2`, tx.Organization(), run)
}

func removeWakeups(tx *postgres.Tx, run uuid.UUID, wakeups []uuid.UUID) {
	tx.Queue(`DELETE FROM workflow_wakeups WHERE organization_id = $1 AND run_id = $2 AND id = ANY ($3)`, tx.Organization(), run, wakeups)
}

func lockResting(tx *postgres.Tx) { tx.Lock("resting runs", tx.Organization().String()) }

func putOffWakeups(tx *postgres.Tx, run uuid.UUID) {
	tx.Queue(`UPDATE workflow_wakeups SET claimed = false, due_at = 'infinity' WHERE organization_id = $1 AND run_id = $2`, tx.Organization(), run)
}

func resumeWakeups(tx *postgres.Tx, at time.Time) {
	tx.Queue(`UPDATE workflow_wakeups SET due_at = $2 WHERE organization_id = $1 AND due_at = 'infinity'`, tx.Organization(), at)
}
