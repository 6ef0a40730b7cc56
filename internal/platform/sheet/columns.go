package sheet

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// match is the column that a heading stands for, and how surely. A lower rank is surer.
type match struct{ column, rank int }

// The ranks. Those of a column's guesses follow from guessed on.
const (
	mapped = iota
	named
	guessed
)

const unknown = -3

// remark is what other systems add to a heading, as in "Email Address [Required]" and "user.email".
var remark = regexp.MustCompile(`(?i)[[(](required|optional|read only)[])]|^(user|profile)\.`)

// shown is a heading as answers give it, and as a mapping names it.
func shown(heading string) string { return text.Truncate(strings.TrimSpace(heading), 60) }

func (l Layout) match(heading string) match {
	if name, given := l.Mapping[shown(heading)]; given {
		return match{l.index(name), mapped}
	}
	exact := Fold(heading)
	bare := Fold(remark.ReplaceAllString(strings.TrimSpace(heading), ""))
	if exact == "" {
		return match{unknown, named}
	}
	for i, c := range l.Columns {
		if c.isCalled(exact) && !c.OnlyGuessed {
			return match{i, named}
		}
	}
	if l.exact {
		return match{unknown, named}
	}
	for i, c := range l.Columns {
		if c.isCalled(bare) {
			return match{i, guessed}
		}
		if rank := slices.IndexFunc(c.Guesses, func(guess string) bool { return Fold(guess) == bare }); rank >= 0 {
			return match{i, guessed + 1 + rank}
		}
	}
	return match{unknown, named}
}

func (c Column) isCalled(folded string) bool {
	return Fold(c.Name) == folded || slices.ContainsFunc(c.Aliases, func(alias string) bool {
		return Fold(alias) == folded
	})
}

// index gives skipped for what names no column.
func (l Layout) index(name string) int {
	if i := slices.IndexFunc(l.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return i
	}
	return skipped
}

func (l Layout) names() string {
	var names []string
	for _, column := range l.Columns {
		names = append(names, column.Name)
	}
	return strings.Join(names, ", ")
}

// matches finds the file's source, and what each of its headings stands for. Only the surest heading for a column
// counts.
func (s *Sheet) matches() []match {
	var source Source
	for _, candidate := range s.layout.Sources {
		if !s.layout.exact && slices.ContainsFunc(candidate.Signs, s.hasHeadings) {
			source = candidate
			break
		}
	}
	s.Source = source.Name

	matches, best := make([]match, len(s.header.cells)), map[int]int{}
	for position, cell := range s.header.cells {
		m := s.layout.match(cell)
		for heading, name := range source.Mapping {
			if strings.EqualFold(heading, shown(cell)) && m.rank != mapped {
				m = match{s.layout.index(name), guessed}
			}
		}
		if earlier, seen := best[m.column]; !seen || m.rank < matches[earlier].rank {
			best[m.column] = position
		}
		matches[position] = m
	}
	for position, m := range matches {
		// Two that are equally sure are a mistake, which matchColumns reports.
		first := best[m.column]
		passedOver := m.rank >= guessed || m.rank > matches[first].rank || (s.Source != "" && m.rank == named)
		if m.column >= 0 && first != position && passedOver {
			matches[position].column = skipped
		}
	}
	return matches
}

func (s *Sheet) hasHeadings(headings []string) bool {
	return !slices.ContainsFunc(headings, func(heading string) bool {
		return !slices.ContainsFunc(s.header.cells, func(cell string) bool { return strings.EqualFold(heading, shown(cell)) })
	})
}

func (s *Sheet) matchColumns() error {
	var mistakes fault.Fields
	s.checkMapping(&mistakes)
	s.guessed = map[int]bool{}
	for position, m := range s.matches() {
		heading := shown(s.header.cells[position])
		at := fault.Cell{Row: s.header.row, Column: position + 1, Heading: heading}
		switch {
		case heading == "" && m.column == unknown:
			m.column = unheaded
		case m.column == skipped, m.column == unknown && (s.layout.SkipUnknown || s.Source != ""):
			m.column = skipped
			s.Skipped = append(s.Skipped, heading)
		case m.column == unknown:
			mistakes.AddCell(at, "is not known. Map it, remove it, or ask to skip unknown columns. Known are %s",
				s.layout.names())
		case s.Has(m.column):
			mistakes.AddCell(at, "is a second column for %s", s.layout.Columns[m.column].Name)
		default:
			s.guessed[m.column] = m.rank >= guessed
		}
		s.columns = append(s.columns, m.column)
		if mistakes.Full() {
			break
		}
	}
	return mistakes.Err()
}

func (s *Sheet) checkMapping(mistakes *fault.Fields) {
	for _, heading := range slices.Sorted(maps.Keys(s.layout.Mapping)) {
		if name := s.layout.Mapping[heading]; name != "" && s.layout.index(name) == skipped {
			mistakes.Add("columns", "maps %q to %q, which is not known. Known are %s", heading, name, s.layout.names())
		}
		if !slices.ContainsFunc(s.header.cells, func(cell string) bool { return shown(cell) == heading }) {
			mistakes.Add("columns", "maps %q, which is none of the file's headings", heading)
		}
	}
}

// Outline is what a file's columns would be taken for.
type Outline struct {
	Source  *string      `json:"source" doc:"The system that exported the file, if it is known by its headings."`
	Columns []FileColumn `json:"columns" doc:"Those that have a heading, up to 500."`
	Fields  []string     `json:"fields" doc:"What a column can be mapped to."`
}

// FileColumn is one of a file's columns.
type FileColumn struct {
	Heading string  `json:"heading"`
	Field   *string `json:"field" doc:"Null if it is not known, or another is taken in its place."`
	Example string  `json:"example" doc:"The first value in its first rows."`
}

// Describe outlines a file, even one that Open would refuse for its headings.
func Describe(contentType string, data []byte, layout Layout) (outline Outline, _ error) {
	const mostColumns, rowsSearched = 500, 20
	s, err := open(contentType, data, layout)
	if err != nil {
		return outline, err
	}
	examples := make([]string, len(s.header.cells))
	r := newReader(s.body[s.header.end:], s.header.delimiter, true)
	for range rowsSearched {
		cells, _ := r.Read() // the import reports a row that is broken
		for i, cell := range cells[:min(len(cells), len(examples))] {
			examples[i] = cmp.Or(examples[i], shown(cell))
		}
	}
	for position, m := range s.matches() {
		column := FileColumn{Heading: shown(s.header.cells[position]), Example: examples[position]}
		if m.column >= 0 {
			column.Field = &layout.Columns[m.column].Name
		}
		if column.Heading != "" && len(outline.Columns) < mostColumns {
			outline.Columns = append(outline.Columns, column)
		}
	}
	for _, column := range layout.Columns {
		outline.Fields = append(outline.Fields, column.Name)
	}
	outline.Source = text.OrNil(s.Source)
	return outline, nil
}
