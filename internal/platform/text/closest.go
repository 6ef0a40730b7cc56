package text

import (
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Closest returns the one of some names that is most like a misspelt one, and how many letters they differ in,
// whatever their case.
func Closest(misspelt string, names []string) (closest string, distance int) {
	const longest = 200 // the work grows with the length
	misspelt = strings.ToLower(Truncate(misspelt, longest))
	distance = math.MaxInt
	for _, name := range names {
		if d := levenshtein.ComputeDistance(misspelt, strings.ToLower(name)); d < distance {
			closest, distance = name, d
		}
	}
	return closest, distance
}
