package people

import (
	"slices"

	"commandcentral/internal/platform/text"
)

// Adjustment is a cell that was read differently from how it was typed.
type Adjustment struct {
	Row    int    `json:"row"`
	Column string `json:"column" doc:"The file's heading."`
	Typed  string `json:"typed"`
	Read   string `json:"read" doc:"Empty for nothing."`
	Note   string `json:"note" doc:"Why, where that is not plain."`
}

// adjustments counts them all, and lists the first few of each sort, so that a column of dates does not hide the rest.
type adjustments struct {
	listed []Adjustment
	count  int
	muted  bool
}

func (a *adjustments) adjust(row int, heading, typed, read, note string) {
	const mostOfASort, longest = 10, 100
	if a.muted {
		return
	}
	a.count++
	alike := 0
	for _, other := range a.listed {
		if other.Column == heading && (other.Read == "") == (read == "") && (other.Note == "") == (note == "") {
			alike++
		}
	}
	if alike < mostOfASort {
		// An attempt that is repeated starts from a copy, which shares the list.
		a.listed = append(slices.Clip(a.listed), Adjustment{
			row, heading, text.Truncate(typed, longest), text.Truncate(read, longest), note,
		})
	}
}
