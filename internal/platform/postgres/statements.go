package postgres

import (
	"errors"
	"regexp"
	"strings"

	"commandcentral/internal/platform/memory"

	"github.com/jackc/pgx/v5"
)

// Queue adds a write to the pipeline. An error in it comes from the next query, or from the commit.
func (tx *Tx) Queue(sql string, args ...any) {
	tx.wrote = true
	tx.queue(sql, args)
}

// QueueOne is Queue for an UPDATE or DELETE that must find its row. Otherwise one
// that found none would go unnoticed, and its audit entry would still commit.
func (tx *Tx) QueueOne(sql string, args ...any) {
	tx.Queue(`WITH changed AS (`+sql+` RETURNING 1) SELECT no_row_changed() WHERE NOT EXISTS (SELECT FROM changed)`,
		args...)
}

// planAfresh has the next query planned for its own values. One plan for all would suit the
// average organization, which is tiny, and scan the largest.
func (tx *Tx) planAfresh() {
	tx.batch.Queue(`SELECT set_config('plan_cache_mode', 'force_custom_plan', true)`)
}

var errQueryWrote = errors.New("a query in a batched write changed rows")

// Query sends the pipeline and one query, and gives its rows to read.
func (tx *Tx) Query(sql string, args []any, read func(pgx.Rows) error) error {
	tx.queueBulks()
	tx.queue(sql, args).Query(func(rows pgx.Rows) error {
		err := read(rows)
		rows.Close()
		tag := rows.CommandTag()
		if (!tag.Select() && tag.RowsAffected() > 0) || hidesWrite(sql) {
			tx.wrote = true
			if tx.member != nil {
				// This rolls the whole group back, and each of its members runs again alone.
				return errQueryWrote
			}
		}
		return err
	})
	return tx.Flush()
}

var writeInWith = regexp.MustCompile(
	`(?i)\b((INSERT|MERGE)\s+INTO|UPDATE\s+\w+\s+(AS\s+)?(\w+\s+)?SET|DELETE\s+FROM)\b`)

// hidesWrite finds a write inside a WITH, which PostgreSQL reports as a plain SELECT.
func hidesWrite(sql string) bool {
	return strings.HasPrefix(strings.TrimSpace(sql), "WITH") && writeInWith.MatchString(sql)
}

// ErrNoRows says that a query for one row found none.
var ErrNoRows = pgx.ErrNoRows

// All returns a query's rows as structs, matching columns to fields by name.
func All[T any](tx *Tx, sql string, args ...any) ([]*T, error) {
	return collect(tx, sql, args, pgx.RowToAddrOfStructByName[T])
}

// One is All for a single row.
func One[T any](tx *Tx, sql string, args ...any) (*T, error) {
	return first(All[T](tx, sql, args...))
}

// Values returns the one column of a query's rows.
func Values[T any](tx *Tx, sql string, args ...any) ([]T, error) {
	return collect(tx, sql, args, pgx.RowTo[T])
}

// Value is Values for a single row.
func Value[T any](tx *Tx, sql string, args ...any) (T, error) {
	return first(Values[T](tx, sql, args...))
}

func collect[T any](tx *Tx, sql string, args []any, scan pgx.RowToFunc[T]) ([]T, error) {
	var collected []T
	size := 0
	err := tx.Query(sql, args, func(rows pgx.Rows) (err error) {
		collected, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (T, error) {
			size += sizeOf(row)
			if err := memory.CoverRows(tx.Context(), size); err != nil {
				return *new(T), err
			}
			return scan(row)
		})
		return err
	})
	return collected, err
}

// enoughBytes ends a page, however few rows it has.
const enoughBytes = 2 << 20

// collectSome is All that stops after most rows, or earlier once they are large or there is no room for the next.
// It returns at least one row if there is any, and tells whether it has left some out.
func collectSome[T any](tx *Tx, sql string, args []any, most int) (collected []*T, more bool, err error) {
	size := 0
	err = tx.Query(sql, args, func(rows pgx.Rows) error {
		for rows.Next() {
			if len(collected) == most || size >= enoughBytes {
				more = true
				return nil
			}
			size += sizeOf(rows)
			if err := memory.CoverRows(tx.Context(), size); err != nil {
				more = len(collected) > 0
				if more {
					return nil
				}
				return err
			}
			row, err := pgx.RowToAddrOfStructByName[T](rows)
			if err != nil {
				return err
			}
			collected = append(collected, row)
		}
		return rows.Err()
	})
	tx.noteRead(size)
	return collected, more, err
}

func sizeOf(row pgx.CollectableRow) (bytes int) {
	for _, value := range row.RawValues() {
		bytes += len(value)
	}
	return bytes
}

func first[T any](rows []T, err error) (T, error) {
	var none T
	if err != nil {
		return none, err
	}
	if len(rows) == 0 {
		return none, ErrNoRows
	}
	return rows[0], nil
}

// Array makes a nil slice an empty array, where pgx would send NULL.
func Array[T any](values []T) []T {
	if values == nil {
		return []T{}
	}
	return values
}
