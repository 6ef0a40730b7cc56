package refs

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/tree"
)

// CheckParent checks the parent that a field gives the resource id, unless that is the one it had.
// The transaction must hold the tree's lock if the resource can have others below it.
func CheckParent(tx *gate.Tx, t tree.Tree, locator Locator, field string, id uuid.UUID, had, has *uuid.UUID) error {
	if has == nil || (had != nil && *had == *has) {
		return nil
	}
	if _, err := locator.Locate(tx, field, *has); err != nil {
		return err
	}
	loops, err := t.WouldLoop(tx.SQL, id, *has)
	if err == nil && loops {
		return fault.Invalid(field, "would make a cycle: it names this one itself, or one that is below it")
	}
	return err
}
