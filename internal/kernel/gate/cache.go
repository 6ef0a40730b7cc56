package gate

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
)

// Cache keeps a bounded number of values that were read in an organization. A value is used only until the
// organization's or the platform's revision changes, so every table that it is read from needs CALL revise_on in its
// migration. Values are shared between requests: do not change them.
//
// A write that has used a value runs again if the revision changes before its commit.
type Cache[K comparable, V any] struct {
	// scope names the revision that a write depends on once it has used a value.
	scope  func(organization uuid.UUID) uuid.UUID
	gate   *Gate
	values *revision.Cache[cacheKey[K], V]
}

type cacheKey[K comparable] struct {
	organization uuid.UUID
	key          K
}

// NewCache makes one for at most size values. scope names the revision that a write depends on once it has used one:
// revision.WholeOf, or a narrower one such as revision.RulesOf, which spares writes a repeat after unrelated changes.
func NewCache[K comparable, V any](g *Gate, size int, scope func(organization uuid.UUID) uuid.UUID) *Cache[K, V] {
	return &Cache[K, V]{scope: scope, gate: g, values: revision.NewCache[cacheKey[K], V](size)}
}

// Get returns the value for key. It calls read unless the cache has a value for the request's revisions.
func (c *Cache[K, V]) Get(ctx context.Context, key K, read func(*Tx) (V, error)) (V, error) {
	r := RequestOf(ctx)
	load := func() (V, error) { return Read(ctx, c.gate, read) }
	current, known := r.revision()
	if !known {
		return load()
	}
	return c.values.Get(current, cacheKey[K]{r.Caller.Organization, key}, load)
}

// GetIn is Get inside a transaction. It reads with that transaction, since waiting for a second connection could
// deadlock.
func (c *Cache[K, V]) GetIn(tx *Tx, key K, read func(*Tx) (V, error)) (V, error) {
	if scope := c.scope(tx.Caller.Organization); !slices.Contains(tx.reliedOn, scope) {
		tx.reliedOn = append(tx.reliedOn, scope)
	}
	scoped := cacheKey[K]{tx.Organization(), key}
	if current, known := tx.request.revision(); known && tx.Organization() == tx.Caller.Organization {
		if !tx.SQL.Wrote() {
			return c.values.Get(current, scoped, func() (V, error) { return read(tx) })
		}
		if value, ok := c.values.Peek(current, scoped); ok {
			return value, nil
		}
	}
	// What is read after a write may yet be undone, so only this transaction keeps it.
	own := [2]any{c, scoped}
	if value, ok := tx.cached[own]; ok {
		return value.(V), nil
	}
	value, err := read(tx)
	if err == nil {
		if tx.cached == nil {
			tx.cached = map[[2]any]any{}
		}
		tx.cached[own] = value
	}
	return value, err
}

// revision combines the organization's revision and the platform's. It is unknown in background work, which has read
// neither.
func (r *Request) revision() (_ revision.Revision, known bool) {
	own, known := r.Revisions[r.Caller.Organization]
	return own.And(r.Revisions[postgres.Platform]), known && r.Caller.Organization != postgres.Platform
}
