// Package controls holds the kill switches with which operators pause a risky action.
package controls

import (
	"slices"

	"commandcentral/internal/platform/fault"
)

// Catalog lists the keys of the controls that exist.
type Catalog []string

// BuiltIn is the catalog that every server has.
var BuiltIn = Catalog{"restore.execute", "findings.lifecycle.backfill"}

// Known refuses a key that is not in the catalog.
func (c Catalog) Known(field, key string) error {
	if !slices.Contains(c, key) {
		return fault.Invalid(field, "names %q, which is not a control", key)
	}
	return nil
}
