// Package operations keeps the runs of work that other services do and report. A
// paused control stops the making of a run, and never one that exists.
package operations

import (
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/ids"
	"commandcentral/internal/platform/jsonx"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// The permissions.
var (
	Read          = access.Reading("operation_runs", "operation runs")
	Write         = access.Writing("operation_runs", "operation runs", access.Member)
	ReadRestores  = access.Reading("restore_runs", "restore runs")
	WriteRestores = access.Writing("restore_runs", "restore runs", access.Member)
)

// OperationRun is one piece of work in a workspace, usually on a tenant.
type OperationRun struct {
	gate.Meta
	gate.Lifecycle[State]
	Type        text.Key     `json:"type"`
	WorkspaceID uuid.UUID    `json:"workspace_id"`
	TenantID    *uuid.UUID   `json:"tenant_id"`
	Context     jsonx.Object `json:"context"`
	Outcome     *Outcome     `json:"outcome"`
	CreatedBy   uuid.UUID    `json:"created_by"`
	StartedAt   *time.Time   `json:"started_at"`
	CompletedAt *time.Time   `json:"completed_at"`
}

// Label implements gate.Record.
func (r *OperationRun) Label() string { return string(r.Type) }

// Place implements gate.Record.
func (r *OperationRun) Place() access.Place {
	return access.Place{Workspace: r.WorkspaceID, Tenant: ids.Of(r.TenantID)}
}

// OperationType decides which controls can stop its making.
func (r *OperationRun) OperationType() string { return string(r.Type) }

// NewOperationRun asks for one.
type NewOperationRun struct {
	Type        text.Key     `json:"type"`
	WorkspaceID *uuid.UUID   `json:"workspace_id,omitempty" doc:"If absent, the tenant's workspace, or else the default one."`
	TenantID    *uuid.UUID   `json:"tenant_id,omitempty"`
	Context     jsonx.Object `json:"context,omitempty"`
}

// RunUpdate changes a run or a restore run, until it is completed. What it does and
// where cannot change, as that would go round a pause.
type RunUpdate struct {
	Context jsonx.Patch[jsonx.Object] `json:"context,omitzero"`
}

// OperationRunFilter narrows the list of runs.
type OperationRunFilter struct {
	page.Request
	Type        *text.Key  `query:"type"`
	State       *State     `query:"state"`
	Outcome     *Outcome   `query:"outcome"`
	WorkspaceID *uuid.UUID `query:"workspace_id"`
	TenantID    *uuid.UUID `query:"tenant_id"`
}
