package gate

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
)

// Memory keeps a bounded number of values that were read in an organization, each until that
// organization's or the platform's revision changes. Values are shared: do not change them.
//
// A write that uses one runs again if the revision changes before its commit.
type Memory[K comparable, V any] struct {
	// scope is what a write that uses a value depends on.
	scope  func(organization uuid.UUID) uuid.UUID
	gate   *Gate
	values *revision.Cache[memoryKey[K], V]
}

type memoryKey[K comparable] struct {
	organization uuid.UUID
	key          K
}

// NewMemory makes one for at most size values.
func NewMemory[K comparable, V any](g *Gate, size int) *Memory[K, V] {
	whole := func(organization uuid.UUID) uuid.UUID { return organization }
	return &Memory[K, V]{scope: whole, gate: g, values: revision.NewCache[memoryKey[K], V](size)}
}

// Within is for values that change only with a narrower scope, such as revision.RulesOf, or with the caller's
// own revision. A write that uses them need not run again for other changes in the organization.
func (m *Memory[K, V]) Within(scope func(organization uuid.UUID) uuid.UUID) *Memory[K, V] {
	m.scope = scope
	return m
}

// Recall returns the value for key, and reads it unless it is there for the request's revisions.
func (m *Memory[K, V]) Recall(ctx context.Context, key K, read func(*Tx) (V, error)) (V, error) {
	r := RequestOf(ctx)
	load := func() (V, error) { return Read(ctx, m.gate, read) }
	current, known := r.revision()
	if !known {
		return load()
	}
	return m.values.Get(current, memoryKey[K]{r.Caller.Organization, key}, load)
}

// RecallIn is Recall inside a transaction, which must not wait for a second connection.
func (m *Memory[K, V]) RecallIn(tx *Tx, key K, read func(*Tx) (V, error)) (V, error) {
	if scope := m.scope(tx.Caller.Organization); !slices.Contains(tx.reliedOn, scope) {
		tx.reliedOn = append(tx.reliedOn, scope)
	}
	scoped := memoryKey[K]{tx.Organization(), key}
	if current, known := tx.request.revision(); known && tx.Organization() == tx.Caller.Organization {
		if !tx.Wrote() {
			return m.values.Get(current, scoped, func() (V, error) { return read(tx) })
		}
		if value, ok := m.values.Peek(current, scoped); ok {
			return value, nil
		}
	}
	// What is read after a write may yet be undone, so only this transaction keeps it.
	own := [2]any{m, scoped}
	if value, ok := tx.recalled[own]; ok {
		return value.(V), nil
	}
	value, err := read(tx)
	if err == nil {
		if tx.recalled == nil {
			tx.recalled = map[[2]any]any{}
		}
		tx.recalled[own] = value
	}
	return value, err
}

// revision stands for both the organization's and the platform's. The server's own work has read neither.
func (r *Request) revision() (_ revision.Revision, known bool) {
	own, known := r.Revisions[r.Caller.Organization]
	return own.And(r.Revisions[postgres.Platform]), known && r.Caller.Organization != postgres.Platform
}
