// Package pgtest gives each test a database of its own, on a real PostgreSQL that
// the test binary starts.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/embedded"
	"commandcentral/internal/platform/postgres"
	"commandcentral/migrations"
)

// Owner owns the test databases. As on a managed service it may create roles and is
// no superuser, so forced row-level security applies to it too.
const Owner = "owner"

const template = "migrated"

var (
	dir       string
	server    *embedded.Server
	databases atomic.Int64
	started   = sync.OnceValue(start)
)

// Main runs a package's tests, and stops their PostgreSQL. Call it from TestMain.
func Main(m *testing.M) {
	var err error
	if dir, err = os.MkdirTemp("", "pgtest-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	m.Run()
	if server != nil {
		_ = server.Stop() // its directory is about to go
	}
}

func start() (err error) {
	if dir == "" {
		return errors.New("call pgtest.Main from TestMain")
	}
	ctx := context.Background()
	server, err = embedded.Start(ctx, dir, slog.Default(),
		"fsync=off", "full_page_writes=off", "max_connections=400", "autovacuum=off", "deadlock_timeout=200ms")
	if err != nil {
		return err
	}
	if err := administer(`CREATE ROLE `+Owner+` LOGIN CREATEROLE`,
		`CREATE DATABASE `+template+` OWNER `+Owner); err != nil {
		return err
	}
	migrator, err := postgres.NewMigrator(ctx, Database(template).URL(), migrations.Files)
	if err != nil {
		return err
	}
	defer migrator.Close()
	return migrator.Up(ctx)
}

func administer(statements ...string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, server.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	for _, sql := range statements {
		if _, err := conn.Exec(ctx, sql); err != nil {
			return fmt.Errorf("%s: %w", sql, err)
		}
	}
	return nil
}

// Database is the name of a test's database.
type Database string

// New returns a database with the current schema and no rows.
func New(t testing.TB) Database { return create(t, template) }

// Empty returns a database without a schema.
func Empty(t testing.TB) Database { return create(t, "template0") }

func create(t testing.TB, from string) Database {
	t.Helper()
	require.NoError(t, started())
	name := fmt.Sprintf("test_%d", databases.Add(1))
	// Without fsync, copying the files costs less than the default, which logs every page.
	require.NoError(t, administer(`CREATE DATABASE `+name+` OWNER `+Owner+` TEMPLATE `+from+` STRATEGY FILE_COPY`))
	return Database(name)
}

// URL connects as the owner.
func (d Database) URL() string { return d.URLAs(Owner) }

// URLAs connects as any role.
func (d Database) URLAs(role string) string {
	u, _ := url.Parse(server.URL()) // the server made it
	u.User, u.Path = url.User(role), "/"+string(d)
	return u.String()
}

// SuperuserURL connects as the superuser, whom row-level security does not bind.
func (d Database) SuperuserURL() string { return d.URLAs(embedded.Superuser) }

// Connect opens a superuser's connection for the length of the test.
func (d Database) Connect(t testing.TB) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), d.SuperuserURL())
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

// Exec runs SQL as the superuser.
func (d Database) Exec(t testing.TB, sql string, args ...any) {
	t.Helper()
	conn := d.Connect(t)
	defer conn.Close(t.Context())
	_, err := conn.Exec(t.Context(), sql, args...)
	require.NoError(t, err)
}

// Values returns the one column of a query that the superuser runs.
func Values[T any](t testing.TB, d Database, sql string, args ...any) []T {
	t.Helper()
	conn := d.Connect(t)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), sql, args...) // the error comes with the rows
	values, err := pgx.CollectRows(rows, pgx.RowTo[T])
	require.NoError(t, err)
	return values
}

// Count counts rows as the superuser. from is a table, with a WHERE if need be.
func (d Database) Count(t testing.TB, from string, args ...any) int {
	t.Helper()
	return Values[int](t, d, `SELECT count(*) FROM `+from, args...)[0]
}

// Unplug cuts the database's connections and refuses new ones, until the function that it returns is called.
func (d Database) Unplug(t testing.TB) (plugIn func()) {
	t.Helper()
	require.NoError(t, administer(
		`ALTER DATABASE `+string(d)+` ALLOW_CONNECTIONS false`,
		`SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '`+string(d)+`'`))
	plugIn = func() { require.NoError(t, administer(`ALTER DATABASE `+string(d)+` ALLOW_CONNECTIONS true`)) }
	t.Cleanup(plugIn)
	return plugIn
}
