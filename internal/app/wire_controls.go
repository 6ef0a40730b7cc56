package app

import (
	"commandcentral/internal/controls"
	"commandcentral/internal/decisions"
	"commandcentral/internal/operations"
)

// wireControls makes decisions, the kill switches and the runs that they stop.
func (a *App) wireControls() {
	a.Decisions = decisions.NewService(a.Gate, a.places)
	a.Controls = controls.NewService(a.Gate, controls.Deps{
		Enter: a.requests.Enter, Catalog: a.catalog, Places: a.places, Directory: a.Workspaces, Queue: a.queue,
		Keys: a.keys, Resume: a.authenticator.Resume, Revisions: a.revisions, Stopping: a.stopping.Done(),
	})
	a.Operations = operations.NewService(a.Gate, operations.Deps{
		Enter: a.requests.Enter, Places: a.places, Controls: a.Controls, Directory: a.Workspaces, Tenants: a.Tenants,
	})
	a.mount(a.Decisions, a.Controls, a.Operations)
}

// The control check finds runs by this method, so a renamed one must not go unnoticed.
var _, _ controls.Operation = (*operations.OperationRun)(nil), (*operations.RestoreRun)(nil)
