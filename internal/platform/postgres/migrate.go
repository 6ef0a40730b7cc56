package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"slices"

	"github.com/golang-migrate/migrate/v4"
	"github.com/golang-migrate/migrate/v4/source"
	"github.com/golang-migrate/migrate/v4/source/iofs"
	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"
)

const oldestSupportedVersion = 15

// Migrator changes the schema, as the database's owner. It applies the job
// queue's schema along with our own.
type Migrator struct {
	pool  *OwnerPool
	files fs.FS
	queue *rivermigrate.Migrator[pgx.Tx]
}

// NewMigrator connects, and checks that the server is one that we can run on.
func NewMigrator(ctx context.Context, url string, files fs.FS) (*Migrator, error) {
	pool, err := OpenAsOwner(ctx, url, 4)
	if err != nil {
		return nil, err
	}
	m := &Migrator{pool: pool, files: files}
	err = m.checkServer(ctx)
	if err == nil {
		m.queue, err = rivermigrate.New(riverpgxv5.New(pool.Pool), &rivermigrate.Config{
			Logger: slog.New(slog.DiscardHandler),
		})
	}
	if err != nil {
		pool.Close()
		return nil, err
	}
	return m, nil
}

func (m *Migrator) checkServer(ctx context.Context) error {
	var (
		version  int
		encoding string
		leftOver bool
	)
	err := m.pool.QueryRow(ctx, `
		SELECT current_setting('server_version_num')::int / 10000, current_setting('server_encoding'), current_user = `+
		requestRoleName,
	).Scan(&version, &encoding, &leftOver)
	switch {
	case err != nil:
		return fmt.Errorf("connect to the database: %w", err)
	case version < oldestSupportedVersion:
		return fmt.Errorf("the database is PostgreSQL %d, and must be %d or later", version, oldestSupportedVersion)
	case leftOver:
		return errors.New(
			"the pooler's connections still have the role that release 1.0 set on them: stop 1.0, and restart the pooler")
	case encoding != "UTF8":
		return fmt.Errorf("the database's encoding is %s, and must be UTF8", encoding)
	}
	return nil
}

// Close ends the migrator's connections.
func (m *Migrator) Close() { m.pool.Close() }

// Migration is one step of the schema.
type Migration struct {
	Version uint
	Name    string
}

// Schema is the state of a database's schema.
type Schema struct {
	// Version is that of the last applied migration, or 0.
	Version uint
	// Dirty says that the migration to Version was started and did not finish.
	Dirty       bool
	Migrations  []Migration
	QueueBehind bool
}

// Latest is the version that this build needs.
func (s Schema) Latest() uint { return s.Migrations[len(s.Migrations)-1].Version }

// Check says why this build cannot serve from the schema, and what to do.
func (s Schema) Check() error {
	if err := s.checkMigratable(); err != nil {
		return err
	}
	if s.Version < s.Latest() || s.QueueBehind {
		return fmt.Errorf(
			`the schema is behind (at version %d of %d): run "commandcentral migrate up", or serve with --migrate`,
			s.Version, s.Latest())
	}
	return nil
}

func (s Schema) recoverable() bool { return s.Dirty && s.Version <= lastDirtyVersion }

func (s Schema) checkMigratable() error {
	if s.recoverable() {
		return fmt.Errorf(`migration %d did not finish: run "commandcentral migrate up", or serve with --migrate`, s.Version)
	}
	if s.Dirty {
		return fmt.Errorf(
			`migration %d, or the undoing of the one after it, did not finish: see which of their tables exist, then run `+
				`"commandcentral migrate force" with the version that the schema really has`, s.Version)
	}
	if s.Version > s.Latest() {
		return fmt.Errorf("the schema is at version %d, newer than this build's %d: upgrade commandcentral", s.Version,
			s.Latest())
	}
	return nil
}

// Status reads the state of the schema, and changes nothing.
func (m *Migrator) Status(ctx context.Context) (Schema, error) {
	var schema Schema
	names, err := fs.Glob(m.files, "*.up.sql")
	if err != nil {
		return schema, err
	}
	for _, name := range names {
		parsed, err := source.Parse(name)
		if err != nil {
			return schema, fmt.Errorf("migration %s: %w", name, err)
		}
		schema.Migrations = append(schema.Migrations, Migration{parsed.Version, parsed.Identifier})
	}

	var started bool
	err = m.pool.QueryRow(ctx, `SELECT to_regclass('schema_migrations') IS NOT NULL`).Scan(&started)
	if err == nil && started {
		err = m.pool.QueryRow(ctx, `
			SELECT greatest(max(version), 0), coalesce(bool_or(dirty), false) FROM schema_migrations`,
		).Scan(&schema.Version, &schema.Dirty)
	}
	if err != nil {
		return schema, fmt.Errorf("read the schema's version: %w", err)
	}
	queue, err := m.queue.Validate(ctx, nil)
	if err != nil {
		return schema, fmt.Errorf("read the job queue's version: %w", err)
	}
	schema.QueueBehind = !queue.OK
	return schema, nil
}

// Up applies every migration that is due, and sets up the request role.
func (m *Migrator) Up(ctx context.Context) error {
	return m.alone(ctx, func(schema Schema, steps *migrate.Migrate) error {
		if schema.recoverable() {
			version, err := m.recoverVersion(ctx, schema)
			if err != nil {
				return fmt.Errorf("find out how far migration %d got: %w", schema.Version, err)
			}
			if err := force(steps, version); err != nil {
				return err
			}
		} else if err := schema.checkMigratable(); err != nil {
			return err
		}
		if _, err := m.queue.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
			return fmt.Errorf("migrate the job queue: %w", err)
		}
		if err := steps.Up(); err != nil && !errors.Is(err, migrate.ErrNoChange) {
			return err
		}
		// the steps run on after a signal, and their tables need it
		return grantRequestRole(context.WithoutCancel(ctx), m.pool)
	})
}

// Down undoes the last n migrations. The job queue's tables go with the first of all.
func (m *Migrator) Down(ctx context.Context, n int) error {
	return m.alone(ctx, func(schema Schema, steps *migrate.Migrate) error {
		undone, err := schema.Last(n)
		if err != nil {
			return err
		}
		if err := steps.Steps(-n); err != nil || undone[0] != schema.Migrations[0] {
			return err
		}
		_, err = m.queue.Migrate(ctx, rivermigrate.DirectionDown, &rivermigrate.MigrateOpts{TargetVersion: -1})
		return err
	})
}

// Last returns the last n applied migrations, oldest first.
func (s Schema) Last(n int) ([]Migration, error) {
	if err := s.checkMigratable(); err != nil {
		return nil, err
	}
	applied := slices.DeleteFunc(slices.Clone(s.Migrations), func(m Migration) bool { return m.Version > s.Version })
	if n < 1 || n > len(applied) {
		return nil, fmt.Errorf("cannot undo %d migrations: %d are applied", n, len(applied))
	}
	return applied[len(applied)-n:], nil
}

// Force records a version as applied without running anything; 0 is the empty schema.
func (m *Migrator) Force(ctx context.Context, version uint) error {
	return m.alone(ctx, func(schema Schema, steps *migrate.Migrate) error {
		if version != 0 && !slices.ContainsFunc(schema.Migrations, func(m Migration) bool { return m.Version == version }) {
			return fmt.Errorf("there is no migration %d: the latest is %d", version, schema.Latest())
		}
		return force(steps, version)
	})
}

func force(steps *migrate.Migrate, version uint) error {
	if version == 0 {
		return steps.Force(-1)
	}
	return steps.Force(int(version))
}

// alone lets replicas that start together take turns.
func (m *Migrator) alone(ctx context.Context, fn func(Schema, *migrate.Migrate) error) error {
	// A transaction holds the lock, since behind a pooler a connection cannot. The steps run on other connections.
	holder, err := m.pool.BeginTx(ctx, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return fmt.Errorf("connect to the database: %w", err)
	}
	defer func() { _ = holder.Rollback(context.WithoutCancel(ctx)) }() // a connection that is lost has lost the lock too
	_, err = holder.Exec(ctx,
		`SELECT set_config('idle_in_transaction_session_timeout', '0', true), pg_advisory_xact_lock($1)`,
		lockKey([]string{"migrate"}))
	if err != nil {
		return fmt.Errorf("wait for other migrations: %w", err)
	}

	driver := &migrationDriver{ctx: context.WithoutCancel(ctx), pool: m.pool}
	if err := driver.prepare(); err != nil {
		return fmt.Errorf(
			"prepare to migrate (the database user must own the database, and a pooler must allow two connections): %w", err)
	}
	schema, err := m.Status(ctx)
	if err != nil {
		return err
	}
	files, err := iofs.New(m.files, ".")
	if err != nil {
		return err
	}
	steps, err := migrate.NewWithInstance("embedded", files, "postgres", driver)
	if err != nil {
		return err
	}
	return fn(schema, steps)
}
