// Package sheet reads tables as spreadsheets save them, and writes tables that they open safely.
package sheet

import (
	"encoding/csv"
	"errors"
	"iter"
	"regexp"
	"slices"
	"strings"

	"commandcentral/internal/platform/fault"
)

// Column is one that a file may have. A heading matches whatever its case, spaces and punctuation.
type Column struct {
	Name    string
	Aliases []string
	// Guesses are other systems' headings for it, the best first. They count only if the file has no better one.
	Guesses []string
	// ID says that it holds identifiers, which a spreadsheet may have taken for numbers.
	ID bool
	// OnlyGuessed has even its own name count only as a guess.
	OnlyGuessed bool
}

// Source is a system whose exports are known by their headings.
type Source struct {
	Name string
	// Signs are sets of headings. Its exports have all of one set.
	Signs [][]string
	// Mapping is as a Layout's, for the headings that mean something else there.
	Mapping map[string]string
}

// Layout says what a file should hold.
type Layout struct {
	// Columns starts with the one that every file must have.
	Columns []Column
	// IsKey, which may be nil, recognises a value of that column, so that no row of data is taken for a title.
	IsKey func(cell string) bool
	// SkipUnknown passes over the columns that are not listed. Otherwise they are refused, as they may be misspelt.
	SkipUnknown bool
	// Mapping gives some headings the name of their column, or "" to skip them.
	Mapping map[string]string
	// Sources are the systems in whose exports unknown columns are no mistake.
	Sources []Source

	// exact turns guesses off.
	exact bool
}

// Sheet is a file whose header has been found.
type Sheet struct {
	Encoding string
	// Skipped lists the headings that were passed over.
	Skipped []string
	// Source names the system that exported the file, if that is known.
	Source string
	layout Layout
	header header
	body   []byte
	// wellQuoted is set for a file that is read leniently, and matches its sound rows.
	wellQuoted *regexp.Regexp
	// columns has, for each of the file's, its index in the layout.
	columns []int
	// guessed has the layout's columns that were found by a guess.
	guessed map[int]bool
}

// What columns holds for one that is not in the layout.
const unheaded, skipped = -1, -2

// Open finds a file's encoding, delimiter and header.
func Open(contentType string, data []byte, layout Layout) (*Sheet, error) {
	s, err := open(contentType, data, layout)
	if err != nil {
		return nil, err
	}
	if s.header.known == 0 {
		return nil, s.noHeader()
	}
	if err := s.checkTitle(); err != nil {
		return nil, err
	}
	return s, s.matchColumns()
}

func open(contentType string, data []byte, layout Layout) (*Sheet, error) {
	data, charset, err := decode(contentType, data)
	if err != nil {
		return nil, err
	}
	s := &Sheet{Encoding: charset, layout: layout, body: data}
	// Whoever asks to skip unknown columns expects those to stay out, so none is guessed unless the required one must be.
	s.layout.exact = layout.SkipUnknown
	if s.layout.exact {
		s.header = s.layout.findHeader(data)
	}
	if s.header.known == 0 {
		s.layout.exact = false
		s.header = s.layout.findHeader(data)
	}
	if s.header.cells == nil {
		return nil, s.noHeader()
	}
	if s.hasBareQuotes() {
		s.wellQuoted = rowPattern(s.header.delimiter)
	}
	return s, nil
}

func (s *Sheet) noHeader() error {
	return fault.Invalid("body", "must be a CSV file with a row of headings, one of them %s, in its first %d rows",
		s.layout.Columns[0].Name, lowestHeader)
}

// Guessed reports whether the layout's column with this index was found by a guess.
func (s *Sheet) Guessed(column int) bool { return s.guessed[column] }

// Heading is what the file calls the layout's column with this index.
func (s *Sheet) Heading(column int) string {
	if position := slices.Index(s.columns, column); position >= 0 {
		return shown(s.header.cells[position])
	}
	return s.layout.Columns[column].Name
}

// Has reports whether the file has the layout's column with this index.
func (s *Sheet) Has(column int) bool { return slices.Contains(s.columns, column) }

// At is the place of the layout's column with this index, in a row.
func (s *Sheet) At(row, column int) fault.Cell {
	at := fault.Cell{Row: row, Column: slices.Index(s.columns, column) + 1, Heading: s.layout.Columns[column].Name}
	if heading := s.Heading(column); s.layout.match(heading) != (match{column, named}) {
		at.Heading = heading // its own name would mean nothing to the file's author
	}
	return at
}

// hasBareQuotes finds a file whose writer did not quote, as in: Robert "Bob" Lee.
func (s *Sheet) hasBareQuotes() bool {
	r := newReader(s.body[s.header.end:], s.header.delimiter, false)
	for {
		if _, err := r.Read(); err != nil {
			return errors.Is(err, csv.ErrBareQuote)
		}
	}
}

// Row is one that is not empty. Cells are in the layout's order, without outer spaces.
type Row struct {
	Number int
	Cells  []string
	// Typed has the text of the cells that were read as something else, such as NULL.
	Typed map[int]string
}

// Rows reads the file from its header on, each time it is called. A row that is broken is noted instead.
func (s *Sheet) Rows(mistakes *fault.Fields) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		body := s.body[s.header.end:]
		r := newReader(body, s.header.delimiter, s.wellQuoted != nil)
		for !mistakes.Full() {
			start := r.InputOffset()
			cells, err := r.Read()
			number := s.header.row + r.row
			switch _, broken := errors.AsType[*csv.ParseError](err); {
			case broken, err == nil && s.wellQuoted != nil && !s.wellQuoted.Match(body[start:r.InputOffset()]):
				mistakes.AddCell(fault.Cell{Row: number},
					"has a quotation mark that is not closed, or not doubled inside a quoted cell")
				return
			case errors.Is(err, errLongRow):
				mistakes.AddCell(fault.Cell{Row: number}, "is longer than %d KiB", longestRow>>10)
			}
			if err != nil {
				return
			}
			if row, ok := s.arrange(number, cells, mistakes); ok && !yield(row) {
				return
			}
		}
	}
}

func (s *Sheet) arrange(number int, cells []string, mistakes *fault.Fields) (row Row, filled bool) {
	row = Row{Number: number, Cells: make([]string, len(s.layout.Columns))}
	for i, cell := range cells {
		cell = strings.TrimSpace(cell)
		switch {
		case cell == "":
		case i >= len(s.columns) || s.columns[i] == unheaded:
			mistakes.AddCell(fault.Cell{Row: number, Column: i + 1, Heading: letters(i)},
				"has a value and no heading. A cell that holds %q must be in quotation marks", s.header.delimiter)
			return row, false
		case s.columns[i] != skipped:
			column := s.columns[i]
			if spreadsheetError.MatchString(cell) {
				mistakes.AddCell(s.At(number, column), "has %s, which is a formula's error. Mend the formula, or empty the cell",
					cell)
				return row, false
			}
			row.set(column, cell, s.layout.Columns[column].ID)
			filled = filled || row.Cells[column] != ""
		}
	}
	return row, filled
}

// letters names a column as spreadsheets do.
func letters(i int) string {
	if i < 0 {
		return ""
	}
	return letters(i/26-1) + string(rune('A'+i%26))
}
