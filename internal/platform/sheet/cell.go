package sheet

import (
	"regexp"
	"slices"
	"strings"
)

// nothing is how other systems write an empty cell. The letter case counts, since Null and Nan are people's names.
var nothing = []string{
	"NULL", "null", "(null)", "<null>", `\N`, "#N/A", "N/A", "n/a", "NaN", "undefined", "-", "0000-00-00",
}

var (
	spreadsheetError = regexp.MustCompile(`^#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|ERROR!)$`)
	// pointedInteger is how a whole number comes out of a column that also has blanks.
	pointedInteger = regexp.MustCompile(`^(\d+)\.0+$`)
)

// misread reports whether a cell would not be read as its own text.
func misread(cell string) bool {
	return slices.Contains(nothing, cell) || spreadsheetError.MatchString(cell) || pointedInteger.MatchString(cell)
}

func (r *Row) set(column int, cell string, isID bool) {
	switch {
	case slices.Contains(nothing, cell):
	case isID && pointedInteger.MatchString(cell):
		r.Cells[column], _, _ = strings.Cut(cell, ".")
	default:
		r.Cells[column] = unguard(cell)
		return
	}
	if r.Typed == nil {
		r.Typed = map[int]string{}
	}
	r.Typed[column] = cell
}
