package people

import (
	"context"
	"io"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/sheet"
)

const mediaCSV = "text/csv"

// Export streams everyone as a file that Import takes. It holds no connection while the caller reads, and ends when
// their right to it does.
func (s *Service) Export(ctx context.Context) (rest.Stream, error) {
	return rest.Stream{
		ContentType: mediaCSV + "; charset=utf-8", Filename: "people.csv",
		Write: func(w io.Writer) error { return s.writeEveryone(ctx, w) },
	}, s.gate.Require(ctx, Read)
}

func (s *Service) writeEveryone(ctx context.Context, w io.Writer) error {
	var headings []string
	for _, column := range columns[:exportedColumns] {
		headings = append(headings, column.Name)
	}
	table, err := sheet.NewWriter(w, headings)
	if err != nil {
		return err
	}
	for next := (page.Request{Limit: batchSize}); ; {
		current, err := gate.Reauthenticate(ctx)
		if err != nil {
			return err
		}
		rows, err := gate.Snapshot(current, s.gate, func(tx *gate.Tx) (page.Page[[]string], error) {
			return s.exportPage(tx, next)
		})
		if err != nil {
			return err
		}
		if err := table.Write(rows.Items); err != nil || rows.NextCursor == nil {
			return err
		}
		next.Cursor = rows.NextCursor
	}
}

func (s *Service) exportPage(tx *gate.Tx, r page.Request) (rows page.Page[[]string], _ error) {
	people, err := postgres.Page(tx.SQL, s.kind.Select(tx), r, postgres.OldestFirst, func(p *Person) uuid.UUID {
		return p.ID
	})
	if err != nil {
		return rows, err
	}
	employments, err := s.employment.Of(tx, idsOf(people.Items)...)
	if err != nil {
		return rows, err
	}
	var managerIDs []uuid.UUID
	for _, held := range employments {
		managerIDs = append(managerIDs, held.Data.manager())
	}
	named, err := s.Named(tx, managerIDs)
	for _, p := range people.Items {
		e := employments[p.ID].Data
		rows.Items = append(rows.Items, cellsOf(p, e, named[e.manager()]))
	}
	rows.NextCursor = people.NextCursor
	return rows, err
}
