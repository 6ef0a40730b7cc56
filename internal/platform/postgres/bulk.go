package postgres

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"commandcentral/internal/platform/memory"

	"github.com/jackc/pgx/v5"
)

// mostRowsAtOnce bounds how many forms of one statement a connection has to prepare.
const mostRowsAtOnce = 32

// Bulk is a statement on a busy table. The rows that wait for it in a transaction, or in a shared
// one, go together, because starting a statement costs PostgreSQL more than a row does.
type Bulk struct {
	columns int
	// statements has the SQL for each number of rows.
	statements [mostRowsAtOnce + 1]string
}

// BulkInsert takes SQL in which "VALUES ..." stands for rows of so many columns.
func BulkInsert(columns int, sql string) *Bulk { return newBulk(sql, make([]string, columns), false) }

// BulkUpdate takes an UPDATE … FROM given, where given has columns such as "id uuid, state text".
// As with QueueOne, it is an error unless each given row changes exactly one.
func BulkUpdate(columns, sql string) *Bulk {
	names, casts := splitColumns(columns)
	return newBulk(`
		WITH given (`+names+`) AS (VALUES ...), changed AS (`+sql+` RETURNING 1)
		SELECT no_row_changed() WHERE (SELECT count(*) FROM changed) <> (SELECT count(*) FROM given)`, casts, false)
}

// BulkLookup takes a SELECT of at most one row, whose first column is never null. It can refer to given, as in
// BulkUpdate.
func BulkLookup(columns, sql string) *Bulk {
	names, casts := splitColumns(columns)
	return newBulk(`
		SELECT found.* FROM (VALUES ...) given (place, `+names+`)
		LEFT JOIN LATERAL (`+sql+` LIMIT 1) found ON true
		ORDER BY given.place`, casts, true)
}

func splitColumns(columns string) (names string, casts []string) {
	var all []string
	for column := range strings.SplitSeq(columns, ",") {
		name, sqlType, _ := strings.Cut(strings.TrimSpace(column), " ")
		all, casts = append(all, name), append(casts, "::"+sqlType)
	}
	return strings.Join(all, ", "), casts
}

func newBulk(sql string, casts []string, numbered bool) *Bulk {
	before, after, ok := strings.Cut(sql, "VALUES ...")
	if !ok {
		panic("a Bulk's SQL must have VALUES ...")
	}
	b := &Bulk{columns: len(casts)}
	var rows []string
	for n := range mostRowsAtOnce {
		var row []string
		if numbered {
			row = append(row, strconv.Itoa(n))
		}
		for column, cast := range casts {
			row = append(row, "$"+strconv.Itoa(n*b.columns+column+1)+cast)
		}
		rows = append(rows, "("+strings.Join(row, ",")+")")
		b.statements[n+1] = before + "VALUES " + strings.Join(rows, ",") + after
	}
	return b
}

// bulkRows are the values that wait for a statement. For a lookup, each row has a reader.
type bulkRows struct {
	statement *Bulk
	values    []any
	readers   []func(pgx.Rows) error
}

type bulks []bulkRows

func (all *bulks) add(rows bulkRows) {
	i := slices.IndexFunc(*all, func(waiting bulkRows) bool { return waiting.statement == rows.statement })
	if i < 0 {
		*all = append(*all, rows)
		return
	}
	waiting := &(*all)[i]
	waiting.values = append(waiting.values, rows.values...)
	waiting.readers = append(waiting.readers, rows.readers...)
}

// QueueRow is Queue for one row of a BulkInsert or a BulkUpdate. It is written after the other
// writes that wait, though before the next query, so none of those may depend on it.
func (tx *Tx) QueueRow(statement *Bulk, values ...any) {
	tx.wrote = true
	tx.applyScope()
	tx.bulks.add(bulkRows{statement: statement, values: values})
}

// Lookup is One for a BulkLookup.
func Lookup[T any](tx *Tx, statement *Bulk, values ...any) (found *T, err error) {
	var noRoom error
	tx.applyScope()
	tx.queueBulks()
	tx.bulks.add(bulkRows{statement, values, []func(pgx.Rows) error{func(row pgx.Rows) (err error) {
		// An error here would fail the other lookups that share the statement.
		noRoom = memory.CoverRows(tx.ctx, sizeOf(row))
		if row.RawValues()[0] != nil && noRoom == nil {
			found, err = pgx.RowToAddrOfStructByName[T](row)
		}
		return err
	}}})
	if err := tx.send(tx.ctx); err != nil || noRoom != nil {
		return nil, cmp.Or(err, noRoom)
	}
	if found == nil {
		return nil, ErrNoRows
	}
	return found, nil
}

func (tx *Tx) queueBulks() {
	for _, waiting := range tx.bulks {
		columns, readers := waiting.statement.columns, waiting.readers
		for values := range slices.Chunk(waiting.values, columns*mostRowsAtOnce) {
			count := len(values) / columns
			query := tx.batch.Queue(waiting.statement.statements[count], values...)
			if readers != nil {
				query.Query(readEach(readers[:count]))
				readers = readers[count:]
			}
		}
	}
	tx.bulks = nil
}

func readEach(readers []func(pgx.Rows) error) func(pgx.Rows) error {
	return func(rows pgx.Rows) error {
		for i := 0; rows.Next(); i++ {
			if err := readers[i](rows); err != nil {
				return err
			}
		}
		return rows.Err()
	}
}
