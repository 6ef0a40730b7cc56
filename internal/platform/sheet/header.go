package sheet

import (
	"slices"
	"strings"
	"unicode"

	"commandcentral/internal/platform/fault"
)

type header struct {
	delimiter rune
	cells     []string
	// row is where it starts, and end the offset after it.
	row, end int
	// known counts its headings that the layout has, and is 0 without the required one.
	known int
}

const lowestHeader = 50

// findHeader takes the row, and the delimiter, that give the most known headings, and else the most cells. What is
// above it is a title.
func (l Layout) findHeader(data []byte) (best header) {
	const longestTop = 256 << 10
	for _, delimiter := range ",;\t|" {
		r := newReader(data[:min(len(data), longestTop)], delimiter, true)
		for range lowestHeader {
			cells, err := r.Read()
			if err != nil {
				break
			}
			if known := l.countKnown(cells); known > best.known || (known == best.known && len(cells) > len(best.cells)) {
				best = header{delimiter, slices.Clone(cells), r.row, int(r.InputOffset()), known}
			}
		}
	}
	return best
}

// checkTitle refuses data above the header: in its key's column, or in that of another table's header.
func (s *Sheet) checkTitle() error {
	var mistakes fault.Fields
	keyOf := func(cells []string) int {
		return slices.IndexFunc(cells, func(cell string) bool { return s.layout.match(cell).column == 0 })
	}
	r := newReader(s.body[:s.header.end], s.header.delimiter, true)
	keys := []int{keyOf(s.header.cells)}
	for cells, err := r.Read(); err == nil && s.layout.IsKey != nil; cells, err = r.Read() {
		if slices.ContainsFunc(keys, func(i int) bool {
			return i >= 0 && i < len(cells) && s.layout.IsKey(strings.TrimSpace(cells[i]))
		}) {
			mistakes.AddCell(fault.Cell{Row: r.row},
				"holds data, and is above the headings in row %d. Keep one table, with its headings on top", s.header.row)
			break
		}
		keys = append(keys, keyOf(cells))
	}
	return mistakes.Err()
}

// countKnown is 0 for a row without the required heading.
func (l Layout) countKnown(cells []string) int {
	known := map[int]bool{}
	for _, cell := range cells {
		if i := l.match(cell).column; i >= 0 {
			known[i] = true
		}
	}
	if !known[0] {
		return 0
	}
	return len(known)
}

// Fold keeps the letters and digits of a heading or a keyword, in lower case.
func Fold(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}
