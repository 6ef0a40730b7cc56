// Package refs checks references between resources: that an id in a body names something which the caller sees,
// that a parent makes no cycle, and that nobody is left depending on what is deleted.
package refs

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/fault"
)

// Locator finds the place of a resource that a field of the body names. Every gate.Kind keyed by id is one.
type Locator interface {
	Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error)
}

// CheckAdded checks the ids that a list gains. Those it had may have gone out of sight since.
func CheckAdded(tx *gate.Tx, locator Locator, field string, had, has []uuid.UUID) error {
	for i, id := range has {
		place := fmt.Sprintf("%s[%d]", field, i)
		if slices.Contains(has[:i], id) {
			return fault.Invalid(place, "repeats an id")
		}
		if !slices.Contains(had, id) {
			if _, err := locator.Locate(tx, place, id); err != nil {
				return err
			}
		}
	}
	return nil
}
