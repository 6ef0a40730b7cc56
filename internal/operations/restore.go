package operations

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

const restoreType = "restore.execute"

// RestoreRun is the restore of a tenant. Its operation run says how far it has come.
type RestoreRun struct {
	gate.Meta
	WorkspaceID    uuid.UUID    `json:"workspace_id"`
	TenantID       uuid.UUID    `json:"tenant_id"`
	Source         text.Prose   `json:"source"`
	Context        jsonx.Object `json:"context"`
	OperationRunID uuid.UUID    `json:"operation_run_id" audit:"fresh"`
	CreatedBy      uuid.UUID    `json:"created_by"`
}

// Label implements gate.Record.
func (r *RestoreRun) Label() string { return text.Truncate(string(r.Source), 200) }

// Place implements gate.Record.
func (r *RestoreRun) Place() access.Place {
	return access.Place{Workspace: r.WorkspaceID, Tenant: r.TenantID}
}

// OperationType decides which controls can stop its making.
func (*RestoreRun) OperationType() string { return restoreType }

// NewRestoreRun asks for one.
type NewRestoreRun struct {
	TenantID uuid.UUID    `json:"tenant_id"`
	Source   text.Prose   `json:"source" doc:"What to restore from, such as a backup's name."`
	Context  jsonx.Object `json:"context,omitempty" doc:"Its operation run starts with a copy."`
}

// RestoreRunFilter narrows the list of restore runs.
type RestoreRunFilter struct {
	page.Request
	WorkspaceID    *uuid.UUID `query:"workspace_id"`
	TenantID       *uuid.UUID `query:"tenant_id"`
	OperationRunID *uuid.UUID `query:"operation_run_id"`
}
