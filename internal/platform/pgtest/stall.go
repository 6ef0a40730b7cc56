package pgtest

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Stall makes a race certain. It runs sql, which takes locks, and returns. It commits once that many others wait for a
// lock.
func (d Database) Stall(t testing.TB, sql string, waiters int) {
	t.Helper()
	conn := d.Connect(t)
	_, err := conn.Exec(t.Context(), `BEGIN; SET LOCAL statement_timeout = '2min'; `+sql)
	require.NoError(t, err)
	committed := make(chan error, 1)
	go func() {
		// Those who waited can finish the test before the commit's own answer has been read.
		_, err := conn.Exec(context.WithoutCancel(t.Context()), fmt.Sprintf(`
			DO $$ BEGIN
				WHILE (SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()
				AND wait_event_type = 'Lock') < %d LOOP
					PERFORM pg_sleep(0.01), pg_stat_clear_snapshot();
				END LOOP;
			END $$;
			COMMIT`, waiters))
		committed <- err
	}()
	t.Cleanup(func() { assert.NoError(t, <-committed) })
}

// Hold runs sql, which takes locks, and keeps them until release is called.
func (d Database) Hold(t testing.TB, sql string) (release func()) {
	t.Helper()
	conn := d.Connect(t)
	_, err := conn.Exec(t.Context(), `BEGIN; `+sql)
	require.NoError(t, err)
	return func() {
		_, err := conn.Exec(t.Context(), `COMMIT`)
		require.NoError(t, err)
	}
}

// AwaitBlocked returns once a transaction has waited for a lock for longer than a shared commit would.
func (d Database) AwaitBlocked(t testing.TB) {
	t.Helper()
	require.Eventually(t, func() bool {
		return d.Count(t, `pg_locks JOIN pg_stat_activity USING (pid)
			WHERE datname = current_database() AND NOT granted AND waitstart < now() - interval '100ms'`) > 0
	}, time.Minute, 20*time.Millisecond, "nothing waits for a lock")
}
