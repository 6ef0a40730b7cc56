package gate

import (
	"fmt"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/platform/fault"
)

// Locator finds the place of a resource that a field of the body names. Every Kind keyed by id is one.
type Locator interface {
	Locate(tx *Tx, field string, id uuid.UUID) (access.Place, error)
}

// AnyOf finds an id among several kinds, for a field that can name any of them.
type AnyOf struct {
	// Wanted is what the field must name, as in "a member or a key".
	Wanted   string
	Locators []Locator
}

// Locate implements Locator.
func (a *AnyOf) Locate(tx *Tx, field string, id uuid.UUID) (access.Place, error) {
	for _, locator := range a.Locators {
		if place, err := locator.Locate(tx, field, id); !fault.ValidationFailed.Matches(err) {
			return place, err
		}
	}
	return access.Place{}, fault.Invalid(field, "must name %s", a.Wanted)
}

// CheckAdded checks the ids that a list gains. Those it had may have gone out of sight since.
func CheckAdded(tx *Tx, locator Locator, field string, had, has []uuid.UUID) error {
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
