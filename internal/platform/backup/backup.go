// Package backup copies a database out and in, with PostgreSQL's own pg_dump and pg_restore.
package backup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"

	"commandcentral/internal/platform/embedded"
	"commandcentral/internal/platform/postgres"
)

// Database is one that is dumped or restored into.
type Database struct {
	url  string
	pool *postgres.OwnerPool

	major int
	// migrated says that it has our tables, and confined that the URL's user cannot read all their rows.
	migrated, confined bool
}

// Open connects to a database, which may be empty.
func Open(ctx context.Context, url string) (*Database, error) {
	pool, err := postgres.OpenAsOwner(ctx, url, 1)
	if err != nil {
		return nil, err
	}
	if pool.BehindPooler {
		pool.Close()
		// They change their connection's settings, which the pooler would then hand to the servers.
		return nil, errors.New(
			"pg_dump and pg_restore cannot work through a transaction pooler: give this command the database's own URL")
	}
	d := &Database{url: url, pool: pool}
	if err := d.inspect(ctx); err != nil {
		pool.Close()
		return nil, fmt.Errorf("connect to the database: %w", err)
	}
	return d, nil
}

// Close ends the connection.
func (d *Database) Close() { d.pool.Close() }

func (d *Database) inspect(ctx context.Context) error {
	return d.pool.QueryRow(ctx, `
		SELECT current_setting('server_version_num')::int / 10000, trail IS NOT NULL,
		       coalesce(row_security_active(trail::oid), false)
		FROM to_regclass('audit_entries') AS trail`).Scan(&d.major, &d.migrated, &d.confined)
}

// Dump writes everything as it was at one moment, in pg_dump's custom format.
func (d *Database) Dump(ctx context.Context, to io.Writer) error {
	switch {
	case !d.migrated:
		return errors.New("this database holds no installation: check CC_DATABASE_URL and CC_DATA_DIR")
	case d.confined:
		return errors.New("row-level security hides the rows from this database user, even if it owns them: " +
			"use a superuser, or a role with BYPASSRLS that is a member of pg_read_all_data")
	}
	// The wrapper makes exec use a pipe. Given a file as its output, pg_dump 18 appends its table of contents a second
	// time.
	return d.run(ctx, "pg_dump", nil, struct{ io.Writer }{to}, "--format=custom")
}

// Restore reads a dump into an empty database, in one transaction. It leaves out the dump's owners and
// grants, which name roles of another cluster: the URL's user owns it all, and migrating grants anew.
func (d *Database) Restore(ctx context.Context, from io.Reader) error {
	if d.migrated {
		return errors.New("this database already holds an installation, and was left as it is: restore into an empty one, " +
			"or a new data directory")
	}
	if err := d.run(ctx, "pg_restore", from, nil, "--single-transaction", "--no-owner", "--no-privileges",
		"--no-tablespaces"); err != nil {
		return fmt.Errorf("nothing was restored: %w", err)
	}
	if err := d.inspect(ctx); err != nil {
		return err
	}
	if !d.migrated {
		return errors.New("the dump was restored, but it is not one of CommandCentral")
	}
	return nil
}

// Analyze gives the planner the statistics that a dump lacks.
func (d *Database) Analyze(ctx context.Context) error {
	_, err := d.pool.Exec(ctx, "ANALYZE")
	return err
}

func (d *Database) run(ctx context.Context, program string, in io.Reader, out io.Writer, args ...string) error {
	path, err := embedded.Client(ctx, program, d.major)
	if err != nil {
		return err
	}
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, path, append(args, "--no-password", "--dbname", forCommandLine(d.url))...)
	cmd.Stdin = in
	cmd.Stdout = out
	cmd.Stderr = &complaints
	// Of several hosts it must take the one that we did. The URL and the environment still have their say.
	cmd.Env = slices.Concat([]string{"PGTARGETSESSIONATTRS=primary"}, os.Environ())
	if password := d.pool.Config().ConnConfig.Password; password != "" {
		cmd.Env = append(cmd.Env, "PGPASSWORD="+password)
	}
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, bytes.TrimSpace(complaints.Bytes()))
	}
	return nil
}
