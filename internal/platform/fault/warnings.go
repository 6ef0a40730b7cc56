package fault

import (
	"fmt"
	"slices"
)

// Warnings are texts about what is probably a mistake. Each starts with the field that it is about and a colon.
type Warnings []string

// Full reports whether further ones would be dropped.
func (w *Warnings) Full() bool { return len(*w) >= mostWarnings }

const mostWarnings = 30

// Add notes one, unless it is there already or there are more than anyone would read.
func (w *Warnings) Add(field, format string, args ...any) {
	if warning := field + ": " + fmt.Sprintf(format, args...); !w.Full() && !slices.Contains(*w, warning) {
		*w = append(*w, warning)
	}
}
