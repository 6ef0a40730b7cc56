package workflows

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/wakeup"
)

const wakeups wakeup.Kind = "workflow_run"

func awaitApproval(tx *postgres.Tx, run, approval uuid.UUID) {
	tx.Queue(
		`INSERT INTO workflow_approvals (organization_id, approval_id, run_id) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
		tx.Organization(), approval, run)
}

func wakeAwaiting(tx *postgres.Tx, approval uuid.UUID, at time.Time) {
	wakeups.AddFrom(tx, `
		WITH due AS (
			DELETE FROM workflow_approvals WHERE organization_id = $1 AND approval_id = $3
			RETURNING run_id, $4::timestamptz)`,
		approval, at)
}

func lockResting(tx *postgres.Tx) { tx.Lock("resting runs", tx.Organization().String()) }
