package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/golang-migrate/migrate/v4/database"
	"github.com/jackc/pgx/v5"
)

// migrationDriver is golang-migrate's way to the database. The library's own keeps a lock on its connection,
// which does not work behind a pooler, and records a version apart from its migration, so that a crash in
// between leaves nobody knowing which holds. This one commits the two together, in the same table.
type migrationDriver struct {
	ctx  context.Context
	pool *OwnerPool
	// current is the schema's version, and next the one that the migration which is about to run leads to.
	current, next int
	ran           bool
}

var _ database.Driver = (*migrationDriver)(nil)

// prepare makes the table, and waits for a migration that a killed process has left running.
func (d *migrationDriver) prepare() error {
	_, err := d.pool.Exec(d.ctx, `
		CREATE TABLE IF NOT EXISTS schema_migrations (version bigint NOT NULL PRIMARY KEY, dirty boolean NOT NULL);
		LOCK schema_migrations IN EXCLUSIVE MODE`)
	return err
}

// SetVersion is called with dirty before a migration, and without it afterwards or to force a version.
func (d *migrationDriver) SetVersion(version int, dirty bool) error {
	if dirty {
		d.next = version
		return nil
	}
	if d.ran {
		d.ran = false // it has recorded its own version
		return nil
	}
	return pgx.BeginFunc(d.ctx, d.pool, func(tx pgx.Tx) error { return d.record(tx, version) })
}

func (d *migrationDriver) record(tx pgx.Tx, version int) error {
	_, err := tx.Exec(d.ctx, `DELETE FROM schema_migrations`)
	if err == nil && version != database.NilVersion {
		_, err = tx.Exec(d.ctx, `INSERT INTO schema_migrations (version, dirty) VALUES ($1, false)`, version)
	}
	return err
}

func (d *migrationDriver) Run(migration io.Reader) error {
	sql, err := io.ReadAll(migration)
	if err != nil {
		return err
	}
	err = pgx.BeginTxFunc(d.ctx, d.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if _, err := tx.Exec(d.ctx, `LOCK schema_migrations IN EXCLUSIVE MODE`); err != nil {
			return err
		}
		// The Migrator's lock is on another connection, which a pooler may have ended.
		if found, _, err := d.read(tx); err != nil || found != d.current {
			return cmp.Or(err, errors.New("another process has migrated meanwhile"))
		}
		if _, err := tx.Exec(d.ctx, string(sql)); err != nil {
			return err
		}
		return d.record(tx, d.next)
	})
	if err != nil {
		return fmt.Errorf("migrate from version %d to %d: %w", max(d.current, 0), max(d.next, 0), err)
	}
	d.current, d.ran = d.next, true
	return nil
}

func (d *migrationDriver) Version() (version int, dirty bool, err error) {
	d.current, dirty, err = d.read(d.pool)
	return d.current, dirty, err
}

type rowQuerier interface {
	QueryRow(ctx context.Context, sql string, args ...any) pgx.Row
}

func (d *migrationDriver) read(from rowQuerier) (version int, dirty bool, err error) {
	err = from.QueryRow(d.ctx, `SELECT version, dirty FROM schema_migrations`).Scan(&version, &dirty)
	if errors.Is(err, pgx.ErrNoRows) {
		return database.NilVersion, false, nil
	}
	return version, dirty, err
}

// The Migrator holds the lock and the connections.
func (*migrationDriver) Lock() error   { return nil }
func (*migrationDriver) Unlock() error { return nil }
func (*migrationDriver) Close() error  { return nil }

func (*migrationDriver) Open(string) (database.Driver, error) { return nil, errors.ErrUnsupported }
func (*migrationDriver) Drop() error                          { return errors.ErrUnsupported }
