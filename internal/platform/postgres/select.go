package postgres

import (
	"math"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"commandcentral/internal/platform/page"
	"commandcentral/internal/platform/text"
)

// Select adds conditions to a SELECT, for lists whose filters are optional. Only
// constants go into its text; values are always parameters.
type Select struct {
	sql      strings.Builder
	args     []any
	filtered bool
	choice   *choice
}

// NewSelect starts from "SELECT … FROM …".
func NewSelect(head string) *Select {
	s := &Select{}
	s.sql.Grow(len(head) + 200)
	s.sql.WriteString(head)
	return s
}

// Where adds a condition, in which each ? stands for the next argument.
func (s *Select) Where(condition string, args ...any) *Select {
	if s.filtered {
		s.sql.WriteString(" AND (")
	} else {
		s.sql.WriteString(" WHERE (")
	}
	s.filtered = true
	return s.Then(condition, args...).Then(")")
}

// Then adds what follows the conditions, such as GROUP BY.
func (s *Select) Then(sql string, args ...any) *Select {
	s.sql.WriteByte(' ')
	for _, arg := range args {
		before, after, _ := strings.Cut(sql, "?")
		s.args = append(s.args, arg)
		s.sql.WriteString(before + "$" + strconv.Itoa(len(s.args)))
		sql = after
	}
	s.sql.WriteString(sql)
	return s
}

// Search keeps the rows whose search column has every word of query, or its beginning.
func (s *Select) Search(query string) {
	if query != "" {
		patterns := text.SearchPatterns(query)
		// Row-level security hides the statistics from LIKE. The planner would expect no match, and sort the
		// whole table instead of stopping at a full page; of a coalesce it expects half.
		s.Where("coalesce(search LIKE ALL (?), false) AND ?", Array(patterns), len(patterns) > 0)
	}
}

// Equal adds "column = value" if the filter was given.
func Equal[T any](s *Select, column string, value *T) {
	if value != nil {
		s.Where(column+" = ?", *value)
	}
}

// Rows runs the query.
func Rows[T any](tx *Tx, s *Select) ([]*T, error) {
	sql, args := s.whole()
	return All[T](tx, sql, args...)
}

// FirstRows is Rows for a query whose rows can be large. It may stop early, as Page does, and tells whether it has.
func FirstRows[T any](tx *Tx, s *Select) (rows []*T, more bool, err error) {
	sql, args := s.whole()
	return collectSome[T](tx, sql, args, math.MaxInt)
}

// Row runs a query for a single row.
func Row[T any](tx *Tx, s *Select) (*T, error) { return first(Rows[T](tx, s)) }

// Order is the direction of a list.
type Order bool

// The directions.
const (
	NewestFirst Order = false
	OldestFirst Order = true
)

// Page runs the query for one page, in the order of its id column. A page of large rows ends early, and its cursor
// goes on.
func Page[T any](tx *Tx, s *Select, r page.Request, order Order, id func(*T) uuid.UUID) (page.Page[*T], error) {
	after, direction := "id < ?", "DESC"
	if order == OldestFirst {
		after, direction = "id > ?", "ASC"
	}
	if r.Cursor != nil {
		s.Where(after, r.Cursor.After)
	}
	s.args = append(s.args, r.Size()+1)
	tx.planAfresh()
	sql, args := s.merged(" ORDER BY id " + direction + " LIMIT $" + strconv.Itoa(len(s.args)))
	rows, more, err := collectSome[T](tx, sql, args, r.Size())
	return page.Of(rows, more, id), err
}

// Summary is Rows for a query that adds up all that an organization has, and so needs a plan that suits its size.
func Summary[T any](tx *Tx, s *Select) ([]*T, error) {
	tx.planAfresh()
	return Rows[T](tx, s)
}

// Column runs a query for one column.
func Column[T any](tx *Tx, s *Select) ([]T, error) {
	sql, args := s.whole()
	return Values[T](tx, sql, args...)
}

// Linked keeps a page's rows to those whose id another table has in column, in a row that meets condition.
// The cursor is repeated for that table, or each page would walk its index from the start.
func (s *Select) Linked(tx *Tx, r page.Request, table, column, condition string, args ...any) {
	if r.Cursor != nil {
		condition, args = condition+" AND "+column+" < ?", append(args, r.Cursor.After)
	}
	s.Where("id IN (SELECT "+column+" FROM "+table+" WHERE "+condition+" AND organization_id = ?)",
		append(args, tx.Organization())...)
}

// Null adds "column IS NULL", or its opposite, if the filter was given.
func Null(s *Select, column string, null *bool) {
	switch {
	case null == nil:
	case *null:
		s.Where(column + " IS NULL")
	default:
		s.Where(column + " IS NOT NULL")
	}
}
