package postgres

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Platform stands in for the organization of what belongs to none.
var Platform = uuid.Nil

// Tx is a pipelined transaction in one organization. Statements whose result is
// not needed wait, and travel with the next query or with the commit: a locked
// read and its writes take two round trips in all.
//
// Like database/sql's, it carries the context that it began with.
type Tx struct {
	ctx  context.Context
	db   *DB
	conn *pgxpool.Conn
	// payer is the organization whose share the connection counts against.
	payer uuid.UUID
	batch *pgx.Batch
	bulks bulks
	// member is set while the transaction is part of a shared one; see DB.WriteBatched.
	member *member

	// begin is the statement that starts the transaction. Without one, each round trip is a read-only transaction of
	// its own.
	begin string
	// initial is the scope that the transaction starts in.
	initial, wanted, applied scope
	wrote                    bool
	constraints              Constraints
	deleting                 string
	bytesRead                int
	expected                 []Expectation
}

// scope is what row-level security looks at.
type scope struct {
	organization uuid.UUID
	crossing     Crossing
	key          string
	set          bool
}

// Read runs queries that change nothing. Each sees what is committed when it
// starts, takes one round trip, and holds a connection only meanwhile.
func (db *DB) Read(ctx context.Context, organization uuid.UUID, fn func(*Tx) error) error {
	return fn(db.newTx(ctx, organization, ""))
}

// Unscoped runs one query in no organization, so it sees no tenant's rows.
func (db *DB) Unscoped(ctx context.Context, sql string, args []any, read func(pgx.Rows) error) error {
	tx := &Tx{ctx: ctx, db: db, batch: &pgx.Batch{}}
	return tx.Query(sql, args, read)
}

// Snapshot runs queries that change nothing and all see the same moment.
func (db *DB) Snapshot(ctx context.Context, organization uuid.UUID, fn func(*Tx) error) error {
	return db.transact(ctx, organization, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", fn)
}

const beginWrite = "BEGIN ISOLATION LEVEL READ COMMITTED"

// Write commits what fn does unless it fails. After a deadlock fn runs again, so
// it must have no effect outside the transaction.
func (db *DB) Write(ctx context.Context, organization uuid.UUID, fn func(*Tx) error) error {
	const attempts = 3
	for attempt := 1; ; attempt++ {
		err := db.transact(ctx, organization, beginWrite, fn)
		if attempt == attempts || !deadlocked(err) {
			return err
		}
	}
}

func (db *DB) newTx(ctx context.Context, organization uuid.UUID, begin string) *Tx {
	initial := scope{organization: organization, set: true}
	return &Tx{
		ctx: ctx, db: db, payer: organization, batch: &pgx.Batch{}, begin: begin, initial: initial, wanted: initial,
		applied: initial,
	}
}

func (tx *Tx) autocommit() bool { return tx.begin == "" }

// opening returns the statements that go before all others on a connection that has just been acquired.
func (tx *Tx) opening() []*pgx.QueuedQuery {
	organization := ""
	if tx.initial.set {
		organization = tx.initial.organization.String()
	}
	if tx.autocommit() {
		return []*pgx.QueuedQuery{{SQL: assumeRequestRoleToRead, Arguments: []any{organization}}}
	}
	return []*pgx.QueuedQuery{{SQL: tx.begin}, {SQL: assumeRequestRole, Arguments: []any{organization}}}
}

func (db *DB) transact(ctx context.Context, organization uuid.UUID, begin string, fn func(*Tx) error) error {
	tx := db.newTx(ctx, organization, begin)
	defer tx.release()
	if err := fn(tx); err != nil {
		return err
	}
	return tx.commit()
}

func (tx *Tx) commit() error {
	tx.queueBulks()
	tx.queueRevisionCheck()
	tx.batch.Queue("COMMIT").Exec(func(tag pgconn.CommandTag) error {
		if tag.String() != "COMMIT" {
			return errors.New("the transaction was rolled back, because an error in it was ignored")
		}
		return nil
	})
	// A caller who hangs up now must not leave the outcome in doubt.
	return tx.send(context.WithoutCancel(tx.ctx))
}

// release rolls back whatever is still open, even if the context is cancelled.
func (tx *Tx) release() {
	if tx.conn == nil {
		return
	}
	if tx.conn.Conn().PgConn().TxStatus() != 'I' {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(tx.ctx), connectTimeout)
		defer cancel()
		_, _ = tx.conn.Exec(ctx, "ROLLBACK") // if this fails, the pool discards the connection
	}
	tx.conn.Release()
	tx.db.shares.Release(tx.payer)
	tx.conn = nil
}

// Context returns the context that the transaction began with.
func (tx *Tx) Context() context.Context { return tx.ctx }

// Organization returns the organization whose rows the transaction sees.
func (tx *Tx) Organization() uuid.UUID { return tx.wanted.organization }

// Enter moves a transaction to another organization. Only a holder of the DB can do that, so a domain
// can only if the wiring gives it this function. It is for the platform's own work, such as founding an organization.
type Enter func(tx *Tx, organization uuid.UUID)

// Enter is the one implementation of the type Enter.
func (db *DB) Enter(tx *Tx, organization uuid.UUID) {
	if tx.db != db {
		panic("only the DB that began a transaction can move it to another organization")
	}
	tx.wanted.organization = organization
}

// Wrote reports whether a statement that changes rows has been run or queued.
func (tx *Tx) Wrote() bool { return tx.wrote }

// BytesRead returns the size of the rows that Page and FirstRows have returned so far.
func (tx *Tx) BytesRead() int { return tx.bytesRead }

func (tx *Tx) noteRead(bytes int) { tx.bytesRead += bytes }

// Flush sends the statements that wait. Long runs of writes call it to bound their memory.
func (tx *Tx) Flush() error {
	tx.queueBulks()
	return tx.send(tx.ctx)
}

// Replan is for a long run of writes, between its batches. A plan that was made while a table was
// small reads all of it, a foreign key's check too, and would be kept however much the run adds.
// Plans for any value are asked for, since the statistics know nothing of the run's own.
func (tx *Tx) Replan() {
	tx.leaveGroup()
	tx.batch.Queue(`SET LOCAL plan_cache_mode = force_generic_plan`)
	tx.batch.Queue(`DISCARD PLANS`)
}

func (tx *Tx) queue(sql string, args []any) *pgx.QueuedQuery {
	tx.applyScope()
	return tx.batch.Queue(sql, args...)
}

func (tx *Tx) applyScope() {
	if tx.wanted != tx.applied {
		tx.leaveGroup()
		tx.queueBulks()
		tx.queueScope()
	}
	tx.wanted.crossing, tx.wanted.key = "", ""
}

func (tx *Tx) queueScope() {
	sql := `SELECT set_config('cc.organization', $1, true)`
	args := []any{tx.wanted.organization.String()}
	if tx.wanted.crossing != "" || tx.applied.crossing != "" {
		sql += `, set_config('cc.crossing', $2, true), set_config('cc.crossing_key', $3, true)`
		args = append(args, string(tx.wanted.crossing), tx.wanted.key)
	}
	tx.batch.Queue(sql, args...)
	tx.applied = tx.wanted
}

func (tx *Tx) send(ctx context.Context) error {
	if tx.member != nil {
		return tx.sendWithGroup()
	}
	tx.queueBulks()
	batch := tx.batch
	tx.batch = &pgx.Batch{}
	if tx.autocommit() {
		tx.applied = tx.initial
		defer tx.release()
	}
	ctx, cancel := context.WithTimeout(ctx, roundTripTimeout)
	defer cancel()
	if tx.conn == nil {
		if err := tx.acquire(ctx); err != nil {
			return err
		}
		batch.QueuedQueries = append(tx.opening(), batch.QueuedQueries...)
	}
	if err := tx.conn.SendBatch(ctx, batch).Close(); err != nil {
		return tx.explain(err)
	}
	return nil
}

func (tx *Tx) acquire(ctx context.Context) (err error) {
	if err := tx.db.shares.Take(ctx, tx.payer); err != nil {
		return err
	}
	if tx.conn, err = tx.db.pool.Acquire(ctx); err != nil {
		tx.db.shares.Release(tx.payer)
		return unavailable(fmt.Errorf("get a connection: %w", err))
	}
	return nil
}

// leaveGroup is for what would reach the other members of a shared transaction.
func (tx *Tx) leaveGroup() {
	if tx.member != nil {
		tx.member.alone = true
	}
}

// Native lends the transaction to a library that needs pgx's own interface.
func (tx *Tx) Native(fn func(context.Context, pgx.Tx) error) error {
	tx.leaveGroup()
	if err := tx.Flush(); err != nil {
		return err
	}
	tx.wrote = true
	native, err := tx.conn.BeginTx(tx.ctx, pgx.TxOptions{BeginQuery: "SAVEPOINT native", CommitQuery: "RELEASE native"})
	if err == nil {
		err = fn(tx.ctx, native)
	}
	if err == nil {
		err = native.Commit(tx.ctx)
	}
	if err != nil {
		return tx.explain(err)
	}
	return nil
}
