package postgres

import (
	"slices"
	"strconv"
	"strings"
)

// choice is a condition that allows a few values in a column. It is written out last, since a page takes it apart.
type choice struct {
	// at is its place in the SQL.
	at     int
	column string
	list   any
	values []any
	or     string
}

// Among keeps the rows that have one of some values in a column, and those others that meet the condition or, if there
// is one. If the values are few, Page reads each one's newest rows from an index and merges them, where a single scan
// would pass over all other rows. It does so for the first such condition of a query.
func Among[T any](s *Select, column string, values []T, or string) {
	const mostValues = 16
	c := &choice{column: column, list: Array(values), or: or}
	if s.choice != nil || len(values) > mostValues || (len(values) == 0 && or == "") {
		s.Where(c.condition("?"), c.list)
		return
	}
	for _, value := range values {
		c.values = append(c.values, value)
	}
	c.at, s.choice = s.Where("true").sql.Len(), c
}

func (c *choice) condition(list string) string {
	if c.or != "" {
		return c.or + " OR " + c.column + " = ANY (" + list + ")"
	}
	return c.column + " = ANY (" + list + ")"
}

// choosing returns the SQL with a condition in the place of its choice.
func (s *Select) choosing(condition string) string {
	sql := s.sql.String()
	return sql[:s.choice.at] + " AND (" + condition + ")" + sql[s.choice.at:]
}

func (s *Select) whole() (sql string, args []any) {
	if s.choice == nil {
		return s.sql.String(), s.args
	}
	return s.choosing(s.choice.condition("$" + strconv.Itoa(len(s.args)+1))), append(slices.Clip(s.args), s.choice.list)
}

// merged is whole with an order and a limit, and a part for each value of its choice.
func (s *Select) merged(order string) (sql string, args []any) {
	c := s.choice
	if c == nil {
		return s.sql.String() + order, s.args
	}
	var parts []string
	if c.or != "" {
		parts = append(parts, s.choosing(c.or)+order)
	}
	for i := range c.values {
		parts = append(parts, s.choosing(c.column+" = $"+strconv.Itoa(len(s.args)+i+1))+order)
	}
	sql = parts[0]
	if len(parts) > 1 {
		sql = "(" + strings.Join(parts, ") UNION ALL (") + ")" + order
	}
	return sql, slices.Concat(s.args, c.values)
}
