package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// reader numbers rows as a spreadsheet does. It bounds each, since the parser keeps tens of bytes for a cell, however
// empty.
type reader struct {
	*csv.Reader
	source *io.LimitedReader
	// row is the one that was read last, or that could not be. breaks counts the line breaks inside the cells so far.
	row, breaks int
}

const longestRow = 256 << 10

var errLongRow = errors.New("the row is too long")

func newReader(data []byte, delimiter rune, lenient bool) *reader {
	source := &io.LimitedReader{R: bytes.NewReader(data)}
	r := csv.NewReader(source)
	r.Comma = delimiter
	r.FieldsPerRecord = -1
	r.LazyQuotes = lenient
	r.ReuseRecord = true
	r.TrimLeadingSpace = delimiter != '\t'
	return &reader{Reader: r, source: source}
}

func (r *reader) Read() ([]string, error) {
	r.source.N = longestRow
	cells, err := r.Reader.Read()
	if r.source.N == 0 {
		r.row++
		return nil, errLongRow
	}
	if broken, ok := errors.AsType[*csv.ParseError](err); ok {
		r.row = broken.StartLine - r.breaks
	} else if err == nil {
		line, _ := r.FieldPos(0)
		r.row = line - r.breaks
		for _, cell := range cells {
			r.breaks += strings.Count(cell, "\n")
		}
	}
	return cells, err
}

// rowPattern matches a row in which each cell that starts with a quotation mark is properly quoted.
// A lenient parser also takes one that is cut short, or that swallows the cells after it.
func rowPattern(delimiter rune) *regexp.Regexp {
	space := `\t\v\f\r\x{85}\pZ` // what the parser trims
	if delimiter == '\t' {
		space = `\r`
	}
	cell := fmt.Sprintf(`[%[1]s]*(?:"(?:[^"]|"")*"|[^"\n%[1]s%[2]c][^\n%[2]c]*)?`, space, delimiter)
	return regexp.MustCompile(fmt.Sprintf(`^[\r\n]*%[1]s(?:[%[2]c]%[1]s)*\r?\n?$`, cell, delimiter))
}
