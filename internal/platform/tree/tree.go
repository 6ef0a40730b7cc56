// Package tree keeps a table whose rows name their parents free of cycles.
package tree

import (
	"fmt"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"commandcentral/internal/platform/postgres"
)

// Tree names a table and two of its columns.
type Tree struct{ Table, ID, Parent string }

// Lock makes an organization's moves take turns: two that each leave no cycle can make one together.
// Take it before any row's lock.
func (t Tree) Lock(tx *postgres.Tx) { tx.Lock("tree", t.Table, tx.Organization().String()) }

// Links maps a row to its parent, which is zero for a root.
type Links map[uuid.UUID]uuid.UUID

// Above returns some rows and all that are above them. It visits each once, even in a cycle.
func (t Tree) Above(tx *postgres.Tx, ids ...uuid.UUID) (Links, error) {
	// The limit makes each step a lookup by key, whatever the table's statistics say.
	step := fmt.Sprintf(`LATERAL (SELECT %s, %s FROM %s WHERE organization_id = $1 AND %[1]s = wanted LIMIT 1) found`,
		t.ID, t.Parent, t.Table)
	var (
		links      = Links{}
		id, parent uuid.UUID
	)
	return links, tx.Query(`
		WITH RECURSIVE above (id, wanted) AS (
		    SELECT found.* FROM unnest($2::uuid[]) AS wanted, `+step+`
		    UNION
		    SELECT found.* FROM above, `+step+`
		)
		SELECT id, coalesce(wanted, platform()) FROM above`,
		[]any{tx.Organization(), ids},
		func(rows pgx.Rows) error {
			_, err := pgx.ForEachRow(rows, []any{&id, &parent}, func() error {
				links[id] = parent
				return nil
			})
			return err
		})
}

// WouldLoop reports whether parent is the row itself or is below it. The answer holds only under Lock.
func (t Tree) WouldLoop(tx *postgres.Tx, id, parent uuid.UUID) (bool, error) {
	links, err := t.Above(tx, parent)
	for above, next := range links {
		if above == id || next == id {
			return true, err
		}
	}
	return id == parent, err
}

// Looped lists the rows that are on a cycle, in time that is linear in their number.
func (l Links) Looped() (looped []uuid.UUID) {
	reachedFrom := make(map[uuid.UUID]uuid.UUID, len(l))
	for start := range l {
		id := start
		for ; id != uuid.Nil && reachedFrom[id] == uuid.Nil; id = l[id] {
			reachedFrom[id] = start
		}
		if reachedFrom[id] != start {
			continue
		}
		looped = append(looped, id)
		for next := l[id]; next != id; next = l[next] {
			looped = append(looped, next)
		}
	}
	return looped
}
