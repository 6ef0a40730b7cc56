package postgres

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// A transaction pooler, such as PgBouncer in transaction mode, gives each transaction whichever of its own
// connections is free. So nothing may be kept on a connection: no role, setting, lock or prepared statement.

const modeParameter = "default_query_exec_mode"

// checkMode refuses the modes in which the driver does not ask the database for its parameters' types.
func checkMode(config *pgx.ConnConfig) error {
	name, unfit := map[pgx.QueryExecMode]string{
		pgx.QueryExecModeExec: "exec", pgx.QueryExecModeSimpleProtocol: "simple_protocol",
	}[config.DefaultQueryExecMode]
	if unfit {
		return fmt.Errorf("has %s=%s, which cannot work: leave it out, and the server picks a mode that does", modeParameter,
			name)
	}
	return nil
}

// suitPooler finds out whether config leads to a transaction pooler, and if so picks or checks the driver's mode.
func suitPooler(ctx context.Context, config *pgx.ConnConfig) (pooled bool, err error) {
	// A URL can name several hosts, each of which may take connectTimeout.
	ctx, cancel := context.WithTimeout(ctx, roundTripTimeout)
	defer cancel()
	a, err := pgconn.ConnectConfig(ctx, &config.Config)
	if err != nil {
		return false, err
	}
	defer a.Close(ctx)
	// A pooler makes up the process id that it announces.
	if backend, err := ask(ctx, a, `SELECT pg_backend_pid()`); err != nil || backend == fmt.Sprint(a.PID()) {
		return false, err
	}
	b, err := pgconn.ConnectConfig(ctx, &config.Config)
	if err != nil {
		return false, err
	}
	defer b.Close(ctx)
	pooled, err = shareBackends(ctx, a, b)
	if !pooled || err != nil {
		return false, err
	}

	if err := a.Exec(ctx, `BEGIN; SELECT 1`).Close(); err != nil {
		return true, fmt.Errorf("the pooler must be in session or transaction mode: %w", err)
	}
	if err := a.Exec(ctx, `ROLLBACK`).Close(); err != nil {
		return true, err
	}
	const advice = "leave it out, or use cache_describe"
	switch {
	case !strings.Contains(config.ConnString(), modeParameter):
		config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	case config.DefaultQueryExecMode == pgx.QueryExecModeDescribeExec:
		return true, fmt.Errorf("%s=describe_exec cannot work behind a transaction pooler: %s", modeParameter, advice)
	case config.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement:
		if err := tryPreparedStatements(ctx, a, b); err != nil {
			return true, fmt.Errorf(
				"%s=cache_statement cannot work, because the pooler does not keep track of prepared statements (%w): %s",
				modeParameter, err, advice)
		}
	}
	return true, nil
}

// ask returns the first value of a query's answer, as text.
func ask(ctx context.Context, conn *pgconn.PgConn, sql string) (string, error) {
	results, err := conn.Exec(ctx, sql).ReadAll()
	if err != nil {
		return "", err
	}
	return string(results[len(results)-1].Rows[0][0]), nil
}

// shareBackends tells a transaction pooler from one in session mode, where each connection keeps a backend of its own.
func shareBackends(ctx context.Context, a, b *pgconn.PgConn) (bool, error) {
	backends := map[*pgconn.PgConn]string{}
	// The uneven order also catches a pooler that hands out its backends in turn.
	for _, conn := range slices.Repeat([]*pgconn.PgConn{a, a, b}, 4) {
		backend, err := ask(ctx, conn, `SELECT pg_backend_pid()`)
		if err != nil {
			return false, err
		}
		earlier := cmp.Or(backends[conn], backend)
		backends[conn] = backend
		if backend != earlier || backends[a] == backends[b] {
			return true, nil
		}
	}
	return false, nil
}

// tryPreparedStatements prepares one on a, and runs it while b holds the backend that a is likeliest to have had.
func tryPreparedStatements(ctx context.Context, a, b *pgconn.PgConn) error {
	for range 3 {
		name := "probe_" + rand.Text()
		if _, err := a.Prepare(ctx, name, `SELECT 1`, nil); err != nil {
			return err
		}
		if err := b.Exec(ctx, `BEGIN`).Close(); err != nil {
			return err
		}
		_, err := a.ExecPrepared(ctx, name, nil, nil, nil).Close()
		if err := cmp.Or(err, b.Exec(ctx, `ROLLBACK`).Close()); err != nil {
			return err
		}
	}
	return nil
}
