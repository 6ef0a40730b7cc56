package rig

import (
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/embedded"
)

// Cluster is a PostgreSQL that stands in for an outside one. It ends with the test.
type Cluster struct {
	// Database is the one that URL, Exec and Values use.
	Database string

	t        testing.TB
	dir      string
	settings []string
	server   *embedded.Server
}

// NewCluster starts an empty cluster. Each setting is "name=value".
func NewCluster(t testing.TB, settings ...string) *Cluster {
	t.Helper()
	c := newCluster(t, settings)
	c.Start()
	return c
}

func newCluster(t testing.TB, settings []string) *Cluster {
	c := &Cluster{Database: "postgres", t: t, dir: t.TempDir(), settings: settings}
	t.Cleanup(func() {
		if c.server != nil {
			c.Crash()
		}
	})
	return c
}

// NewStandby copies the cluster, and has the copy follow it through a TCP address that leads to it.
func (c *Cluster) NewStandby(address string) *Cluster {
	c.t.Helper()
	standby := newCluster(c.t, []string{
		fmt.Sprintf("primary_conninfo=postgres://%s@%s?sslmode=disable", embedded.Superuser, address),
		"wal_retrieve_retry_interval=200ms",
	})
	standby.Database = c.Database
	copier, err := embedded.Client(c.t.Context(), "pg_basebackup", 0)
	require.NoError(c.t, err)
	Shell{
		T: c.t, Program: copier,
	}.Succeeds("--dbname", c.URL(embedded.Superuser), "--pgdata", standby.data(), "--checkpoint=fast", "--no-sync")
	require.NoError(c.t, os.WriteFile(filepath.Join(standby.data(), "standby.signal"), nil, 0o600))
	standby.Start()
	return standby
}

func (c *Cluster) data() string { return filepath.Join(c.dir, "postgres", "data") }

// Start starts a cluster that has crashed.
func (c *Cluster) Start() {
	c.t.Helper()
	var err error
	c.server, err = embedded.Start(c.t.Context(), c.dir, slog.Default(), c.settings...)
	require.NoError(c.t, err)
}

// Crash is "pg_ctl stop --mode immediate": every process ends at once, and the next start has to recover.
func (c *Cluster) Crash() {
	c.t.Helper()
	require.NoError(c.t, syscall.Kill(DatabasePID(c.t, c.dir), syscall.SIGQUIT))
	<-c.server.Exited()
	require.NoError(c.t, c.server.Stop())
	c.server = nil
}

// DatabasePID returns the process id of the PostgreSQL that runs in a data directory.
func DatabasePID(t testing.TB, dataDir string) int {
	t.Helper()
	pidFile, err := os.ReadFile(filepath.Join(dataDir, "postgres", "data", "postmaster.pid"))
	require.NoError(t, err)
	pid, err := strconv.Atoi(strings.Fields(string(pidFile))[0])
	require.NoError(t, err)
	return pid
}

// Provision makes a database and its owner as the manual says, both with this name. As on a managed service, the owner
// is no superuser.
func (c *Cluster) Provision(name string) {
	c.t.Helper()
	c.Exec(`CREATE ROLE ` + name + ` LOGIN CREATEROLE`)
	c.Exec(`CREATE DATABASE ` + name + ` OWNER ` + name)
	c.Database = name
}

func (c *Cluster) url() *url.URL {
	u, _ := url.Parse(embedded.URL(c.dir)) // that made it well
	return u
}

// URL connects as a role.
func (c *Cluster) URL(role string) string {
	u := c.url()
	u.User, u.Path = url.User(role), "/"+c.Database
	return u.String()
}

// Socket is where the cluster listens.
func (c *Cluster) Socket() string { return filepath.Join(c.url().Query().Get("host"), ".s.PGSQL.5432") }

// Exec runs a statement as the superuser.
func (c *Cluster) Exec(sql string) {
	c.t.Helper()
	Values[any](c.t, c.URL(embedded.Superuser), sql)
}

// Count counts rows as the superuser. from is a table, with a WHERE if need be.
func (c *Cluster) Count(from string, args ...any) int {
	c.t.Helper()
	return Values[int](c.t, c.URL(embedded.Superuser), `SELECT count(*) FROM `+from, args...)[0]
}

// Values returns the one column of a query.
func Values[T any](t testing.TB, databaseURL, sql string, args ...any) []T {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), databaseURL)
	require.NoError(t, err)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), sql, args...) // the error comes with the rows
	values, err := pgx.CollectRows(rows, pgx.RowTo[T])
	require.NoError(t, err)
	return values
}
