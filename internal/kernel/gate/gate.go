// Package gate is the one path that every change takes. It checks visibility, permission, If-Match, the state machine
// and the checks that other domains add, in that order. It then commits the change together with its audit entry.
//
// Domains are given a Gate and never the database, so they cannot bypass it. Most need only Read, Write and a Kind.
// docs/architecture.md follows one change from the request to the commit.
package gate

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/trail"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/fair"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/spelling"
)

// Gate runs transactions on behalf of callers.
type Gate struct {
	Clock       clock.Clock
	Permissions access.Catalog
	Keys        *secrets.Keyring
	// Checks run in order for every create, update, move and delete, after the state machine.
	Checks []Check
	// OnChange, if it is set, is told of every resource that gets a new version or is deleted. It is on the path of
	// the busiest writes, so it may only queue rows.
	OnChange func(*Tx, *Action)
	db       *postgres.DB
	kinds    []KindInfo
	// namespaces are the first parts of the server's own event names.
	namespaces map[string]bool
	declared   spelling.Vocabulary
	declarers  []func(*Tx, *spelling.Vocabulary) error
}

// New makes a gate that has no kinds and no checks yet.
func New(db *postgres.DB, keys *secrets.Keyring, c clock.Clock) *Gate {
	g := &Gate{Clock: c, Permissions: access.Catalog{}, db: db, Keys: keys, namespaces: map[string]bool{}}
	g.Reserve("permission")
	g.DeclareEvents("permission.denied", "permission.checked")
	return g
}

// Reserve keeps outside services from reporting events whose names start with namespace and a dot. Define does this
// for a kind's own type.
func (g *Gate) Reserve(namespace string) { g.namespaces[namespace] = true }

// Reserved reports whether a namespace is the server's own.
func (g *Gate) Reserved(namespace string) bool { return g.namespaces[namespace] }

type transactor func(context.Context, uuid.UUID, func(*postgres.Tx) error) error

// Read runs queries in the caller's organization. If the server had no memory to spare for the rows, it waits and
// calls fn again.
func Read[T any](ctx context.Context, g *Gate, fn func(*Tx) (T, error)) (T, error) {
	return read(ctx, g, g.db.Read, fn)
}

// Snapshot is Read for queries that must all see the same moment.
func Snapshot[T any](ctx context.Context, g *Gate, fn func(*Tx) (T, error)) (T, error) {
	return read(ctx, g, g.db.Snapshot, fn)
}

func read[T any](ctx context.Context, g *Gate, transact transactor, fn func(*Tx) (T, error)) (T, error) {
	return run(ctx, g, transact, func(tx *Tx) (T, error) {
		result, err := fn(tx)
		if err == nil {
			err = tx.requireOperation()
		}
		return result, err
	})
}

// Write runs a change in the caller's organization, and commits it unless fn fails. It refuses to commit changed rows
// that have no audit entry.
//
// fn is called again after a deadlock, or if the caller's rights have changed meanwhile, so it must have no effect
// outside the transaction. Its result is stored for a repeat under the same Idempotency-Key, so it must survive a
// round trip through JSON.
func Write[T any](ctx context.Context, g *Gate, fn func(*Tx) (T, error)) (T, error) {
	return change(ctx, g, g.db.Write, fn)
}

// WriteBatched is Write for the busiest paths. Requests that wait in the same lane share one commit, and each of them
// still passes every check. Requests with different keys must lock and write different rows. postgres.DB.WriteBatched
// says when a request has to leave its batch.
func WriteBatched[T any](ctx context.Context, g *Gate, lane, key string, fn func(*Tx) (T, error)) (T, error) {
	if RequestOf(ctx).TransitionHook != nil { // A hook writes rows that the key does not cover.
		return Write(ctx, g, fn)
	}
	return change(ctx, g, func(ctx context.Context, organization uuid.UUID, fn func(*postgres.Tx) error) error {
		return g.db.WriteBatched(ctx, organization, lane, key, fn)
	}, fn)
}

func change[T any](ctx context.Context, g *Gate, transact transactor, fn func(*Tx) (T, error)) (T, error) {
	return run(ctx, g, transact, func(tx *Tx) (T, error) {
		if tx.Caller.Suspended {
			return *new(T), ErrSuspended
		}
		return write(tx, fn)
	})
}

// Revoke is Write for taking access away, which needs only the permission. No suspension, pause or policy can stop it,
// and it goes ahead of the organization's other work.
func Revoke[T any](ctx context.Context, g *Gate, fn func(*Tx) (T, error)) (T, error) {
	return run(fair.With(ctx, fair.First), g, g.db.Write, func(tx *Tx) (T, error) {
		tx.skipsChecks = true
		return write(tx, fn)
	})
}

// WriteUnaudited runs a change that needs no audit entry, such as noting when a key was last used. It checks nothing,
// and must not change a resource's version.
func (g *Gate) WriteUnaudited(ctx context.Context, organization uuid.UUID, fn func(*postgres.Tx) error) error {
	return g.db.Write(ctx, organization, fn)
}

// Log commits an audit entry about something that changed no resource, such as a failed sign-in.
func (g *Gate) Log(ctx context.Context, e *trail.Entry) error {
	return g.db.Write(ctx, CallerOf(ctx).Organization, func(db *postgres.Tx) error {
		tx := g.newTx(db)
		tx.Record(e)
		tx.writeMainEntry()
		return nil
	})
}

// ErrSuspended refuses a write in a suspended organization.
var ErrSuspended = fault.OrganizationSuspended.New(
	"The organization is suspended, so it can be read but not changed. Ask a platform operator.")

var (
	errUnaudited = errors.New("rows were changed without an audit entry")
	errDryRun    = errors.New("dry run")
)

func write[T any](tx *Tx, fn func(*Tx) (T, error)) (T, error) {
	var result T
	if replayed, err := tx.replay(&result); replayed || err != nil {
		tx.SQL.Confirm()
		return result, cmp.Or(err, tx.expectRevisions(tx.SQL))
	}
	result, err := fn(tx)
	if err == nil {
		err = tx.requireOperation()
	}
	switch {
	case err != nil:
		return result, err
	case tx.dryRun != nil:
		// Send the writes before the rollback, so that the database's constraints are checked too.
		if err := tx.SQL.Flush(); err != nil {
			return result, fmt.Errorf("try the writes of a dry run: %w", err)
		}
		return result, errDryRun
	case tx.SQL.Wrote() && !tx.recorded:
		return result, errUnaudited
	case !tx.recorded:
		tx.SQL.Confirm()
	}
	tx.writeMainEntry()
	return result, cmp.Or(tx.storeAnswer(result), tx.expectRevisions(tx.SQL))
}

func run[T any](ctx context.Context, g *Gate, transact transactor, fn func(*Tx) (T, error)) (T, error) {
	return withCurrentRights(ctx, func(ctx context.Context) (T, error) {
		for {
			result, err := runOnce(ctx, g, transact, fn)
			if !errors.Is(err, memory.ErrNoRoom) {
				return result, err
			}
			// This ends: each wait doubles the reservation, up to a size that covers any rows.
			if err := memory.AwaitRoom(ctx); err != nil {
				return result, err
			}
		}
	})
}

// runOnce commits fn's transaction. If fn was refused or was a dry run, it commits the audit entry about that instead.
func runOnce[T any](ctx context.Context, g *Gate, transact transactor, fn func(*Tx) (T, error)) (T, error) {
	var (
		tx     *Tx
		result T
	)
	caller := CallerOf(ctx)
	if caller.Operator {
		ctx = fair.With(ctx, fair.Urgent)
	}
	err := transact(ctx, caller.Organization, func(db *postgres.Tx) (err error) {
		tx = g.newTx(db)
		result, err = fn(tx)
		return err
	})
	if err == nil {
		return result, nil
	}
	if tx == nil || errors.Is(err, postgres.ErrRevised) { // The transaction never began, or will run again.
		return *new(T), err
	}
	if errors.Is(err, errDryRun) {
		err = nil
	}
	if entry := tx.entryAfterRollback(err); entry != nil {
		// A refusal is recorded before the caller is told of it.
		logged := g.db.Write(context.WithoutCancel(ctx), tx.Organization(), func(db *postgres.Tx) error {
			tx.storeRefusedACL(db)
			return cmp.Or(g.newTx(db).recordAfterRollback(entry, err), tx.expectRevisions(db))
		})
		if logged != nil {
			err = fmt.Errorf("record a refusal or a dry run: %w", logged)
		}
	}
	if err != nil {
		return *new(T), err
	}
	return result, nil
}

func (tx *Tx) recordAfterRollback(e *trail.Entry, refusal error) error {
	tx.mainEntry = new(*e) // Copied, because this runs again after a deadlock.
	if r, ok := errors.AsType[*Refusal](refusal); ok && r.AfterRollback != nil {
		if err := tx.Cascade(func() error { return r.AfterRollback(tx, tx.mainEntry) }); err != nil {
			return fmt.Errorf("store what a refusal leaves behind: %w", err)
		}
	}
	tx.writeMainEntry()
	return nil
}

// Require is Tx.Require for use outside a transaction. A refusal gets an audit entry.
func (g *Gate) Require(ctx context.Context, p access.Permission) error {
	if CallerOf(ctx).Can(p) {
		return nil
	}
	_, err := Read(ctx, g, func(tx *Tx) (struct{}, error) { return struct{}{}, tx.Require(p) })
	return err
}
