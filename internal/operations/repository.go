package operations

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/postgres"
)

var runStore = gate.Store[uuid.UUID, OperationRun]{
	Select: `
		SELECT id, version, created_at, updated_at, state, state_changed_at, state_changed_by,
		       type, workspace_id, tenant_id, context, outcome, created_by, started_at, completed_at
		FROM operation_runs`,
	Visibility: gate.Visibility{Workspace: "workspace_id"},
	Insert:     insertRun,
	Update:     updateRun,
}

func insertRun(tx *postgres.Tx, r *OperationRun) {
	tx.Queue(`
		INSERT INTO operation_runs (organization_id, id, version, created_at, updated_at, state, state_changed_at,
		                            state_changed_by, type, workspace_id, tenant_id, context, created_by)
		VALUES ($1, $2, 1, $3, $3, $4, $3, $5, $6, $7, $8, $9, $10)`,
		tx.Organization(), r.ID, r.CreatedAt, r.State, r.StateChangedBy, r.Type, r.WorkspaceID, r.TenantID, r.Context,
		r.CreatedBy)
}

func updateRun(tx *postgres.Tx, r *OperationRun) {
	tx.QueueOne(`
		UPDATE operation_runs
		SET version = $3, updated_at = $4, state = $5, state_changed_at = $6, state_changed_by = $7,
		    context = $8, outcome = $9, started_at = $10, completed_at = $11
		WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), r.ID, r.Version, r.UpdatedAt, r.State, r.StateChangedAt, r.StateChangedBy,
		r.Context, r.Outcome, r.StartedAt, r.CompletedAt)
}

func (f OperationRunFilter) apply(_ *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "type", f.Type)
	postgres.Equal(query, "state", f.State)
	postgres.Equal(query, "outcome", f.Outcome)
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "tenant_id", f.TenantID)
}

var restoreStore = gate.Store[uuid.UUID, RestoreRun]{
	Select: `
		SELECT id, version, created_at, updated_at, workspace_id, tenant_id, source, context, operation_run_id, created_by
		FROM restore_runs`,
	Visibility: gate.Visibility{Workspace: "workspace_id"},
	Insert:     insertRestore,
	Update:     updateRestore,
}

func insertRestore(tx *postgres.Tx, r *RestoreRun) {
	tx.Queue(`
		INSERT INTO restore_runs (organization_id, id, version, created_at, updated_at,
		                          workspace_id, tenant_id, source, context, operation_run_id, created_by)
		VALUES ($1, $2, 1, $3, $3, $4, $5, $6, $7, $8, $9)`,
		tx.Organization(), r.ID, r.CreatedAt, r.WorkspaceID, r.TenantID, r.Source, r.Context, r.OperationRunID, r.CreatedBy)
}

func updateRestore(tx *postgres.Tx, r *RestoreRun) {
	tx.QueueOne(
		`UPDATE restore_runs SET version = $3, updated_at = $4, context = $5 WHERE organization_id = $1 AND id = $2`,
		tx.Organization(), r.ID, r.Version, r.UpdatedAt, r.Context)
}

func (f RestoreRunFilter) apply(_ *gate.Tx, query *postgres.Select) {
	postgres.Equal(query, "workspace_id", f.WorkspaceID)
	postgres.Equal(query, "tenant_id", f.TenantID)
	postgres.Equal(query, "operation_run_id", f.OperationRunID)
}
