package sheet

import (
	"encoding/csv"
	"io"
	"strings"

	"commandcentral/internal/platform/text"
)

// guard keeps a cell from being run as a formula or read as something else, in a way that unguard undoes exactly.
func guard(cell string) string {
	if bare := strings.TrimLeft(cell, "'"); text.Cell(bare) != bare || misread(bare) {
		return "'" + cell
	}
	return cell
}

// unguard also takes ="007", with which exports keep a number's zeros.
func unguard(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && guard(rest) == cell {
		return rest
	}
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) && strings.Count(cell, `"`) == 2 {
		return cell[2 : len(cell)-1]
	}
	return cell
}

// Writer writes a table that spreadsheets show as text, and that Open reads back as it was.
type Writer struct{ rows *csv.Writer }

// NewWriter starts a table with its header.
func NewWriter(w io.Writer, headings []string) (Writer, error) {
	table := Writer{csv.NewWriter(w)}
	// Without the mark, spreadsheets guess at the encoding.
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return table, err
	}
	return table, table.Write([][]string{headings})
}

// Write sends some rows. It guards their cells in place.
func (w Writer) Write(rows [][]string) error {
	for _, row := range rows {
		for i := range row {
			row[i] = guard(row[i])
		}
	}
	return w.rows.WriteAll(rows)
}
