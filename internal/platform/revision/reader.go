// Package revision lets memory stand in for the database without ever being stale.
//
// Triggers give a scope (an organization, a user or the platform) a new revision
// whenever something that is cached about it changes. A request uses a cached value
// only if it carries the revision that was read after the request arrived. Requests
// that wait at the same time share that read, so its cost falls as the load rises.
//
// A write also checks at its commit that the revisions which it relied on still hold. An organization's
// revision changes often, so its rules, its directory, each key and each agent have a narrower scope of their own for
// that.
package revision

import (
	"context"
	"crypto/sha256"
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"commandcentral/internal/platform/postgres"
)

// Revision is random rather than counted, so none comes round again after a restore.
type Revision uuid.UUID

// And returns a revision that changes whenever either does. Both are random, so no two pairs give the same.
func (r Revision) And(other Revision) Revision {
	for i := range r {
		r[i] ^= other[i]
	}
	return r
}

// WholeOf returns the scope that changes with everything that is cached of an organization.
func WholeOf(organization uuid.UUID) uuid.UUID { return organization }

// RulesOf returns the scope of an organization's state and active policies. The trigger revise_rules makes the same id.
func RulesOf(organization uuid.UUID) uuid.UUID {
	sum := sha256.Sum256(organization[:])
	return uuid.UUID(sum[:len(organization)])
}

// DirectoryOf returns the scope of an organization's units, who is in them, its agents and its services. The trigger
// revise makes the same id.
func DirectoryOf(organization uuid.UUID) uuid.UUID {
	sum := sha256.Sum256(organization[:])
	return uuid.UUID(sum[len(organization):])
}

// ScopesOf returns all of an organization's own scopes, and then the others that are given.
func ScopesOf(organization uuid.UUID, others ...uuid.UUID) []uuid.UUID {
	return append([]uuid.UUID{organization, RulesOf(organization), DirectoryOf(organization)}, others...)
}

// Set holds the revisions of some scopes, always with the platform's. It is shared: do not change it.
type Set map[uuid.UUID]Revision

// Reader reads current revisions.
type Reader struct {
	db *postgres.DB

	mu      sync.Mutex
	next    *round
	reading bool
}

// round is one query and those who wait for it. It takes no one in once it has started.
type round struct {
	revisions Set
	err       error
	done      chan struct{}
}

// NewReader reads from db, which should be a pool of its own: checks then never
// queue behind writes.
func NewReader(db *postgres.DB) *Reader { return &Reader{db: db} }

// Read returns the scopes' revisions from a query that starts after the call does.
func (r *Reader) Read(scopes ...uuid.UUID) (Set, error) {
	r.mu.Lock()
	if r.next == nil {
		r.next = &round{revisions: Set{postgres.Platform: {}}, done: make(chan struct{})}
	}
	joined := r.next
	for _, scope := range scopes {
		joined.revisions[scope] = Revision{}
	}
	if !r.reading {
		r.reading = true
		go r.readRounds()
	}
	r.mu.Unlock()

	// The query has a timeout of its own, so this wait is bounded.
	<-joined.done
	return joined.revisions, joined.err
}

func (r *Reader) readRounds() {
	for {
		runtime.Gosched() // requests that are ready to run join this round, instead of needing the next
		r.mu.Lock()
		current := r.next
		r.next, r.reading = nil, current != nil
		r.mu.Unlock()
		if current == nil {
			return
		}
		current.err = r.query(current.revisions)
		close(current.done)
	}
}

func (r *Reader) query(revisions Set) error {
	const timeout = 3 * time.Second
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return r.db.Unscoped(ctx, selectRevisions, revisions.args(), revisions.scan)
}

// ReadIn reads the scopes' revisions in a transaction, which must not wait for a second connection.
func ReadIn(tx *postgres.Tx, scopes ...uuid.UUID) (Set, error) {
	revisions := Set{postgres.Platform: {}}
	for _, scope := range scopes {
		revisions[scope] = Revision{}
	}
	return revisions, tx.Query(selectRevisions, revisions.args(), revisions.scan)
}

// The subquery hides the list's length. A planner that sees it plans every call anew, at four times the cost of
// running it.
const selectRevisions = `SELECT scope, revision FROM revisions WHERE scope = ANY ((SELECT $1::uuid[])::uuid[])`

func (s Set) args() []any { return []any{slices.Collect(maps.Keys(s))} }

// scan fills in the set. A scope that has never been revised has no row, and keeps the zero revision.
func (s Set) scan(rows pgx.Rows) error {
	var scope, revision uuid.UUID
	_, err := pgx.ForEachRow(rows, []any{&scope, &revision}, func() error {
		s[scope] = Revision(revision)
		return nil
	})
	return err
}
