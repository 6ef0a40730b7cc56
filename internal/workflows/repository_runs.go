package workflows

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/text"
)

var errDeleted = fault.Invalid("workflow", "names a workflow that has been deleted")

var runStore = gate.Store[uuid.UUID, WorkflowRun]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       workflow, workflow_id, workflow_version, workspace_id, project_id, parent_id, depth,
		       started_by, starter_type, starter_key, correlation_id, given_input, input_sha256, targets, progress, failure,
		       pinned, undoes_run_id, requested_for
		FROM workflow_runs`,
	Visibility:  gate.Visibility{Workspace: "workspace_id", Project: "project_id"},
	Insert:      insertRun,
	Update:      updateRun,
	Constraints: postgres.Constraints{"workflow_runs_version_fkey": errDeleted},
}

func insertRun(tx *postgres.Tx, r *WorkflowRun) {
	tx.Queue(`
		INSERT INTO workflow_runs (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                           state_changed_by, workflow, workflow_id, workflow_version, workspace_id, project_id,
		                           parent_id, depth, started_by, starter_type, starter_key, correlation_id, given_input,
		                           input_sha256, targets, progress, pinned, undoes_run_id, failure, requested_for)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20,
		        $21, $22, $23, $24)`,
		tx.Organization(), r.ID, r.CreatedAt, r.State, r.StateChangedBy, r.Workflow, r.WorkflowID, r.WorkflowVersion,
		r.WorkspaceID, r.ProjectID, r.ParentID, r.Depth, r.StartedBy, r.StarterType, r.StarterKey, r.CorrelationID,
		r.GivenInput, r.InputSHA256, postgres.Array(r.Targets), r.Progress, r.Pinned, r.UndoesRunID, r.Failure,
		r.RequestedFor)
}

func updateRun(tx *postgres.Tx, r *WorkflowRun) {
	tx.QueueOne(`
		UPDATE workflow_runs
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7, failure = $8
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), r.ID, r.Version, r.UpdatedAt, r.State, r.StateChangedAt, r.StateChangedBy, r.Failure)
}

func saveProgress(tx *postgres.Tx, r *WorkflowRun) {
	tx.QueueOne(`UPDATE workflow_runs SET progress = $3 WHERE organization_id = $1 AND id = $2`, tx.Organization(), r.ID,
		r.Progress)
}

func hasRuns(tx *postgres.Tx, workflow uuid.UUID) (bool, error) {
	return postgres.Value[bool](tx,
		`SELECT EXISTS (SELECT FROM workflow_runs WHERE organization_id = $1 AND workflow_id = $2)`,
		tx.Organization(), workflow)
}

// isPinned reports whether a run under way has a workflow in its tree.
func isPinned(tx *postgres.Tx, key text.Key) (bool, error) {
	return postgres.Value[bool](tx, `
		SELECT EXISTS (SELECT FROM workflow_runs WHERE organization_id = $1 AND state IN ($2, $3)
		AND pinned -> $4::text IS NOT NULL)`,
		tx.Organization(), Running, Compensating, key)
}

func (f WorkflowRunFilter) apply(_ *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "workflow", f.Workflow)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "started_by", f.StartedBy)
	postgres.Equal(query, "parent_id", f.ParentID)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "project_id", f.ProjectID)
}
