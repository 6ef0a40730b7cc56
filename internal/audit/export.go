package audit

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"github.com/tidwall/gjson"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/text"
)

const (
	mediaText  = "text/plain"
	mediaLines = "application/x-ndjson"
	mediaCSV   = "text/csv"
)

// ExportQuery asks for the log from position 0.
type ExportQuery struct {
	Format string `query:"format" enum:"jsonl,csv" default:"jsonl" doc:"jsonl has each leaf's exact bytes; csv is for people."`
	Size   *int64 `query:"size" minimum:"0" doc:"How many entries, to match a checkpoint; all that are sealed if absent."`
}

// Export streams the log. It holds no connection while the caller reads, and ends when their right to it does.
func (s *Service) Export(ctx context.Context, q ExportQuery) (rest.Stream, error) {
	size, err := gate.Read(ctx, s.gate, func(tx *gate.Tx) (int64, error) {
		if err := tx.Require(onPlatformOr(tx, ledger.Export)); err != nil {
			return 0, err
		}
		size, err := ledger.Size(tx.SQL)
		if err != nil {
			return 0, err
		}
		return sizeWithin("size", q.Size, size)
	})
	stream := rest.Stream{
		ContentType: mediaLines, Filename: fmt.Sprintf("audit-%d.%s", size, q.Format),
		Write: func(w io.Writer) error { return s.writeLeaves(ctx, w, size) },
	}
	if q.Format == "csv" {
		stream.ContentType = mediaCSV + "; charset=utf-8"
		stream.Write = func(w io.Writer) error {
			table, err := newTable(w)
			if err != nil {
				return err
			}
			return s.writeLeaves(ctx, table, size)
		}
	}
	return stream, err
}

// writeLeaves gives w whole lines in each write.
func (s *Service) writeLeaves(ctx context.Context, w io.Writer, size int64) error {
	var lines []byte
	for position := int64(0); position < size; {
		current, err := gate.Reauthenticate(ctx)
		if err != nil {
			return err
		}
		position, err = gate.Read(current, s.gate, func(tx *gate.Tx) (next int64, err error) {
			lines, next, err = ledger.AppendLeaves(tx.SQL, lines[:0], position, size)
			return next, err
		})
		if err == nil {
			_, err = w.Write(lines)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

var csvColumns = []string{
	"position", "occurred_at", "event_type", "event_name", "success", "failure_reason", "actor_type", "actor_id",
	"entity_type", "entity_id", "entity_name", "entity_version", "from_state", "to_state", "transition_name", "rationale",
	"workspace_id", "tenant_id", "project_id", "request_id", "correlation_id", "changes", "side_effects", "extra_data",
	"id",
}

// table turns lines of leaves into rows of CSV.
type table struct{ rows *csv.Writer }

func newTable(w io.Writer) (table, error) {
	t := table{csv.NewWriter(w)}
	// Without the mark, spreadsheets guess at the encoding.
	if _, err := io.WriteString(w, "\ufeff"); err != nil {
		return t, err
	}
	return t, t.rows.WriteAll([][]string{csvColumns})
}

func (t table) Write(lines []byte) (int, error) {
	cells := make([]string, len(csvColumns))
	for line := range bytes.Lines(lines) {
		clear(cells)
		for name, value := range gjson.ParseBytes(line).ForEach {
			if i := slices.Index(csvColumns, name.Str); i >= 0 {
				cells[i] = text.Cell(value.String())
			}
		}
		if err := t.rows.Write(cells); err != nil {
			return 0, err
		}
	}
	t.rows.Flush()
	return len(lines), t.rows.Error()
}
