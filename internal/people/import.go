package people

import (
	"context"
	"errors"

	"github.com/danielgtaylor/huma/v2"
	"github.com/go-json-experiment/json"
	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/sheet"
	"commandcentral/internal/platform/text"
)

const (
	largestImport = 25 << 20
	mostRows      = 250_000
	// batchSize is how many rows are in memory, and in one round trip.
	batchSize   = 500
	mostPreview = 100
)

// ImportOptions say how to take a file.
type ImportOptions struct {
	DryRun      bool            `query:"dry_run" doc:"Answer as the real call would, and change nothing."`
	DateOrder   sheet.DateOrder `query:"date_order" doc:"How to read a date such as 01/02/2030. Without it, such a date is refused."`
	SkipUnknown bool            `query:"skip_unknown_columns" doc:"Pass over columns that are not known, instead of refusing the file."`
	Columns     Mapping         `query:"columns" doc:"A JSON object from some of the file's headings to their fields, or to an empty text to skip them."`
}

// Mapping says what a file's columns hold, by heading.
type Mapping map[string]string

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *Mapping) UnmarshalText(data []byte) error {
	if json.Unmarshal(data, (*map[string]string)(m)) != nil {
		return errors.New(`must be a JSON object such as {"Work address": "email", "Notes": ""}`)
	}
	return nil
}

// Schema implements huma.SchemaProvider.
func (Mapping) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeString, MaxLength: new(30_000)}
}

// ImportResult counts a file's rows by what became of them.
type ImportResult struct {
	Created         int           `json:"created"`
	Updated         int           `json:"updated"`
	Unchanged       int           `json:"unchanged"`
	DryRun          bool          `json:"dry_run"`
	Encoding        string        `json:"encoding" doc:"The one that the file was read in."`
	SkippedColumns  []string      `json:"skipped_columns"`
	Rows            []ImportedRow `json:"rows" doc:"Up to 100 of the rows that changed something."`
	Source          *string       `json:"source" doc:"The system that exported the file, if it is known by its headings."`
	Adjustments     []Adjustment  `json:"adjustments" doc:"The first cells of each column that were read differently from how they were typed."`
	AdjustmentCount int           `json:"adjustment_count"`
}

// ImportedRow is what one row changed.
type ImportedRow struct {
	Row     int           `json:"row"`
	Email   text.Email    `json:"email"`
	Name    string        `json:"name"`
	Created bool          `json:"created"`
	Changes trail.Changes `json:"changes" doc:"As in the audit entries."`
}

// Import creates and updates the people in a CSV file: all of them, or none.
func (s *Service) Import(ctx context.Context, options ImportOptions, body rest.Raw) (*ImportResult, error) {
	file, err := sheet.Open(body.ContentType, body.Data, sheet.Layout{
		Columns: columns, Sources: sources, IsKey: isAddress, SkipUnknown: options.SkipUnknown, Mapping: options.Columns,
	})
	if err != nil {
		return nil, err
	}
	checked := reading{file: file, options: options}
	rows, err := checked.check()
	if err != nil {
		return nil, err
	}
	return gate.Write(ctx, s.gate, func(tx *gate.Tx) (*ImportResult, error) {
		summary := &trail.Entry{EventType: trail.EntityUpdated, EventName: "person.imported", Success: true}
		if options.DryRun {
			tx.DryRun(summary)
		}
		run := &importRun{
			Service: s, tx: tx, reading: checked,
			changed: map[int]bool{}, preview: map[int]*ImportedRow{}, links: map[link]linked{}, moved: map[uuid.UUID]int{},
		}
		if err := run.apply(); err != nil {
			return nil, err
		}
		result := run.result(rows)
		result.DryRun = options.DryRun
		summary.Note("created", result.Created)
		summary.Note("updated", result.Updated)
		summary.Note("unchanged", result.Unchanged)
		if !options.DryRun && result.Unchanged < rows {
			tx.Record(summary)
		}
		return result, nil
	})
}

// Outline says what an import would take a file's columns for. It reads nothing of the organization's.
func (*Service) Outline(_ context.Context, body rest.Raw) (sheet.Outline, error) {
	return sheet.Describe(body.ContentType, body.Data, sheet.Layout{Columns: columns, Sources: sources})
}
