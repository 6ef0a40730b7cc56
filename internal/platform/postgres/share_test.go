package postgres_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/pgtest"
	"commandcentral/internal/platform/postgres"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

type counters struct {
	*postgres.DB
	t    *testing.T
	test pgtest.Database
}

var (
	organization = uuid.New()
	errRefused   = errors.New("refused")
)

func newCounters(t *testing.T) counters {
	test := pgtest.New(t)
	test.Exec(t, `
		CREATE TABLE counters (id int PRIMARY KEY, n int NOT NULL CHECK (n >= 0));
		INSERT INTO counters SELECT generate_series(0, 99), 0;
		GRANT ALL ON counters TO PUBLIC`)
	db, err := postgres.Open(t.Context(), test.URL(), 8)
	require.NoError(t, err)
	t.Cleanup(db.Close)
	return counters{db, t, test}
}

// add reads and then writes, so it loses an update unless the lock holds.
func add(id, amount int) func(*postgres.Tx) error {
	return func(tx *postgres.Tx) error {
		n, err := postgres.Value[int](tx, `SELECT n FROM counters WHERE id = $1 FOR UPDATE`, id)
		if err == nil {
			tx.QueueOne(`UPDATE counters SET n = $2 WHERE id = $1`, id, n+amount)
		}
		return err
	}
}

// together runs changes as one group, each under its index as the key, by holding up the lane until they all wait.
func (c counters) together(changes ...func(*postgres.Tx) error) []error {
	var running sync.WaitGroup
	holding, release := make(chan struct{}), make(chan struct{})
	running.Go(func() {
		assert.ErrorIs(c.t, c.WriteBatched(c.t.Context(), organization, "lane", "first", func(*postgres.Tx) error {
			close(holding)
			<-release
			return errRefused
		}), errRefused)
	})
	<-holding
	errs := make([]error, len(changes))
	for i, change := range changes {
		running.Go(func() { errs[i] = c.WriteBatched(c.t.Context(), organization, "lane", fmt.Sprint(i), change) })
	}
	require.Eventually(c.t, func() bool {
		return c.InLanes(organization, "lane") == len(changes)
	}, 10*time.Second, time.Millisecond)
	close(release)
	running.Wait()
	return errs
}

func (c counters) values(n int) []int {
	return pgtest.Values[int](c.t, c.test, `SELECT n FROM counters WHERE id < $1 ORDER BY id`, n)
}

var (
	lockCounters = postgres.BulkLookup("id int", `SELECT n FROM counters WHERE id = given.id FOR UPDATE`)
	setCounters  = postgres.BulkUpdate("id int, n int",
		`UPDATE counters c SET n = given.n FROM given WHERE c.id = given.id`)
)

func addInBulk(id, amount int) func(*postgres.Tx) error {
	return func(tx *postgres.Tx) error {
		counter, err := postgres.Lookup[struct{ N int }](tx, lockCounters, id)
		if err == nil {
			tx.QueueRow(setCounters, id, counter.N+amount)
		}
		return err
	}
}

func TestEachMemberOfABulkLookupGetsItsOwnRow(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	c.test.Exec(t, `UPDATE counters SET n = 100 * id`)
	errs := c.together(addInBulk(2, 1), addInBulk(-1, 2), addInBulk(0, 3), addInBulk(1, 4))
	assert.Equal(t, []error{nil, postgres.ErrNoRows, nil, nil}, errs)
	assert.Equal(t, []int{3, 104, 201, 300}, c.values(4))
	assert.Len(t, pgtest.Values[string](t, c.test, `SELECT DISTINCT xmin::text FROM counters WHERE id < 3`), 1)
}

func TestABulkUpdateCanBeLongerThanAStatement(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	require.NoError(t, c.Write(t.Context(), organization, func(tx *postgres.Tx) error {
		for id := range 70 {
			tx.QueueRow(setCounters, id, id+1)
		}
		return nil
	}))
	assert.Equal(t, 70, c.test.Count(t, `counters WHERE n = id + 1`))
}

func TestChangesThatWaitTogetherShareOneCommit(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	require.NoError(t, errors.Join(c.together(add(0, 1), add(1, 2), add(2, 3))...))
	assert.Equal(t, []int{1, 2, 3}, c.values(3))
	assert.Len(t, pgtest.Values[string](t, c.test, `SELECT DISTINCT xmin::text FROM counters WHERE n > 0`), 1)
}

func TestOnlyAMemberThatQueriesAfterAWriteIsEjected(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	readsWithACTE := func(tx *postgres.Tx) error {
		_, err := postgres.Value[int](tx, `WITH found AS (SELECT n FROM counters WHERE id = 0) SELECT n FROM found`)
		return errors.Join(err, add(0, 1)(tx))
	}
	addsTwice := func(tx *postgres.Tx) error { return errors.Join(add(1, 1)(tx), add(1, 1)(tx)) }
	require.NoError(t, errors.Join(c.together(readsWithACTE, addsTwice, add(2, 1))...))
	assert.Equal(t, []int{1, 2, 1}, c.values(3))
	assert.EqualValues(t, 1, c.Ejections.Load())
}

func TestOneMembersFailureIsItsOwn(t *testing.T) {
	t.Parallel()
	for name, failing := range map[string]func(*postgres.Tx) error{
		"refused after queueing": func(tx *postgres.Tx) error { return errors.Join(add(1, 1)(tx), errRefused) },
		"refused after flushing": func(tx *postgres.Tx) error { return errors.Join(add(1, 1)(tx), tx.Flush(), errRefused) },
		"refused after writing in a query": func(tx *postgres.Tx) error {
			_, err := postgres.Value[int](tx, `UPDATE counters SET n = 9 WHERE id = 1 RETURNING n`)
			return errors.Join(err, errRefused)
		},
		"a constraint at the commit": add(1, -1),
		"a bulk update of no row": func(tx *postgres.Tx) error {
			tx.QueueRow(setCounters, 1, 9)
			tx.QueueRow(setCounters, -1, 9)
			return nil
		},
		"a query that fails": func(tx *postgres.Tx) error {
			_, err := postgres.Value[int](tx, `SELECT 1 / n FROM counters WHERE id = 1`)
			return err
		},
		"an update of no row": func(tx *postgres.Tx) error {
			tx.Queue(`UPDATE counters SET n = 9 WHERE id = 1`)
			tx.QueueOne(`UPDATE counters SET n = 9 WHERE id = -1`)
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCounters(t)
			errs := c.together(add(0, 1), failing, addInBulk(2, 1))
			assert.NoError(t, errors.Join(errs[0], errs[2]))
			assert.Error(t, errs[1])
			assert.Equal(t, []int{1, 0, 1}, c.values(3))
		})
	}
}

func TestAMemberCannotTakeTheOthersIntoAnotherOrganization(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	in := func(wanted uuid.UUID) func(*postgres.Tx) error {
		return func(tx *postgres.Tx) error {
			c.Enter(tx, wanted)
			for range 2 {
				current, err := postgres.Value[uuid.UUID](tx, `SELECT current_organization()`)
				if err != nil {
					return err
				}
				assert.Equal(t, wanted, current)
			}
			return nil
		}
	}
	assert.NoError(t, errors.Join(c.together(in(organization), in(uuid.New()), in(organization))...))
}

func TestNamedLocksExcludeMembersOfOneGroup(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	locked := func(tx *postgres.Tx) error {
		tx.Lock("counter", "0")
		return add(0, 1)(tx)
	}
	require.NoError(t, errors.Join(c.together(locked, locked, locked, locked)...))
	assert.Equal(t, []int{4}, c.values(1))
}

func TestALockedRowHoldsUpOnlyItsOwnChange(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	holder := c.test.Connect(t)
	_, err := holder.Exec(t.Context(), `BEGIN; SELECT FROM counters WHERE id = 0 FOR UPDATE`)
	require.NoError(t, err)

	finished := make(chan []error)
	go func() { finished <- c.together(add(0, 1), add(1, 1)) }()
	require.Eventually(t, func() bool { return c.values(2)[1] == 1 }, 5*time.Second, 10*time.Millisecond)
	_, err = holder.Exec(t.Context(), `COMMIT`)
	require.NoError(t, err)
	assert.NoError(t, errors.Join(<-finished...))
	assert.Equal(t, []int{1, 1}, c.values(2))
}

func TestNoUpdateIsLostUnderContention(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	var running sync.WaitGroup
	for client := range 100 {
		running.Go(func() {
			for i := range 10 {
				id := (client + i) % 50
				assert.NoError(t, c.WriteBatched(t.Context(), organization, "lane", fmt.Sprint(id), add(id, 1)))
			}
		})
	}
	running.Wait()
	assert.Equal(t, 50, c.test.Count(t, `counters WHERE n = 20`))
}

func TestSharedChangesAreUnavailableWithoutTheDatabase(t *testing.T) {
	t.Parallel()
	c := newCounters(t)
	plugIn := c.test.Unplug(t)
	for _, err := range c.together(add(0, 1), add(1, 1)) {
		assert.True(t, fault.Unavailable.Matches(err), err)
	}
	plugIn()
	require.NoError(t, c.WriteBatched(context.Background(), organization, "lane", "0", add(0, 1)))
	assert.Equal(t, []int{1, 0}, c.values(2))
}
