package projects

import (
	"errors"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/postgres"
)

// RefuseClosed is the gate's check for the resources of a project that is paused, completed
// or killed: it can be wound up or deleted, and nothing else.
func RefuseClosed(tx *gate.Tx, a *gate.Action) error {
	_, isProject := a.Resource.(*Project)
	if isProject || a.Place.Project == uuid.Nil || a.Verb == gate.Deletes || a.Final {
		return nil
	}
	state, err := holdState(tx.SQL, a.Place.Project)
	if errors.Is(err, postgres.ErrNoRows) {
		return fault.Invalid("project_id", "names a project that has just been deleted")
	}
	if err == nil && !state.open() {
		return fault.ProjectClosed.New("The project is %s, so what belongs to it can only move to a final state.", state)
	}
	return err
}
