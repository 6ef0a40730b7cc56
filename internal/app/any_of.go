package app

import (
	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/refs"
	"commandcentral/internal/platform/fault"
)

// anyOf finds an id among several kinds, for a field that can name any of them.
type anyOf struct {
	// Wanted is what the field must name, as in "a member or a key".
	Wanted   string
	Locators []refs.Locator
}

// Locate implements refs.Locator.
func (a *anyOf) Locate(tx *gate.Tx, field string, id uuid.UUID) (access.Place, error) {
	for _, locator := range a.Locators {
		if place, err := locator.Locate(tx, field, id); !fault.ValidationFailed.Matches(err) {
			return place, err
		}
	}
	return access.Place{}, fault.Invalid(field, "must name %s", a.Wanted)
}
