package people

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/text"
)

// importRun is one attempt at an import. Beside a batch, it keeps only a few bytes for each changed row.
type importRun struct {
	*Service
	reading
	tx *gate.Tx

	// changed says, for each row that changed something, whether it made its person.
	changed map[int]bool
	preview map[int]*ImportedRow
	links   map[link]linked
	// moved has the row of each person who got another manager.
	moved map[uuid.UUID]int
}

// apply makes the people first, because a manager may be further down than a report.
//
// It does not Hold people's ids, or someone who joins would keep all else that names a person waiting
// for its whole length. A merge waits for the managers' lock instead.
func (run *importRun) apply() error {
	managers.Lock(run.tx.SQL)
	beginImport(run.tx.SQL)
	if err := run.inBatches(run.applyPeople); err != nil {
		return err
	}
	for column := unitColumn; ofEmployment(column); column++ {
		if run.file.Has(column) {
			return run.applyAllEmployments()
		}
	}
	return run.mistakes.Err()
}

func (run *importRun) inBatches(apply func([]*record) error) error {
	batch := make([]*record, 0, batchSize)
	for r := range run.records {
		batch = append(batch, r)
		if len(batch) == batchSize {
			run.tx.SQL.Replan()
			if err := apply(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	run.tx.SQL.Replan()
	return apply(batch)
}

// take sets a field if the file has its column: a blank cell clears, and an absent column keeps.
func take[T any](r *record, column int, field *T, value T) {
	if r.has[column] {
		*field = value
	}
}

func (run *importRun) note(r *record, p *Person, created bool, changes func() trail.Changes) {
	run.changed[r.row] = run.changed[r.row] || created
	shown := run.preview[r.row]
	switch {
	case shown != nil:
		maps.Copy(shown.Changes, changes())
	case len(run.preview) < mostPreview:
		run.preview[r.row] = &ImportedRow{Row: r.row, Email: p.Email, Name: p.Label(), Created: created, Changes: changes()}
	}
}

func (run *importRun) result(rows int) *ImportResult {
	result := &ImportResult{
		Unchanged: rows - len(run.changed), Encoding: run.file.Encoding, SkippedColumns: run.file.Skipped,
	}
	result.Source = text.OrNil(run.file.Source)
	result.AdjustmentCount = run.count
	result.Adjustments = slices.SortedStableFunc(slices.Values(run.listed), func(a, b Adjustment) int {
		return a.Row - b.Row
	})
	for _, created := range run.changed {
		if created {
			result.Created++
		} else {
			result.Updated++
		}
	}
	for _, row := range slices.Sorted(maps.Keys(run.preview)) {
		result.Rows = append(result.Rows, *run.preview[row])
	}
	return result
}

// rowError says which row a policy refused. The gate still finds the refusal inside it.
type rowError struct {
	row int
	error
}

func (e rowError) Unwrap() error { return e.error }

// As words the refusal only when it is asked for, since the gate may yet add an approval's id to it.
func (e rowError) As(target any) bool {
	public, wanted := target.(**fault.Error)
	refusal, refused := errors.AsType[*fault.Error](e.error)
	// A missing permission is no fault of one row.
	if wanted && refused && refusal.Code == fault.Forbidden {
		*public = refusal
	} else if wanted && refused {
		*public = new(*refusal)
		(*public).Detail = fmt.Sprintf("Row %d: %s", e.row, refusal.Detail)
	}
	return wanted && refused
}
