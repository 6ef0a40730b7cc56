package controls_test

import (
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

func TestNoRunCommitsAfterAPauseHasBeenAnswered(t *testing.T) {
	t.Parallel()
	const clients, rounds = 16, 40
	s := apptest.New(t)
	servers := []*apptest.Server{s, s.Replica()}
	owner := s.NewOrganization()
	key, workspace := owner.NewKey("*"), defaultWorkspace(owner)
	tenant := owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme"})

	var (
		latest  [clients]atomic.Int64
		stop    atomic.Bool
		running sync.WaitGroup
	)
	defer running.Wait()
	defer stop.Store(true)
	for i := range clients {
		path, body := "/operation-runs", JSON{"type": restore}
		if i >= clients/2 {
			path, body = "/restore-runs", JSON{"tenant_id": tenant, "source": "nightly"}
		}
		running.Go(func() {
			for !stop.Load() {
				answer := key.On(servers[i%2]).Post(path, body)
				assert.Contains(t, []int{http.StatusCreated, http.StatusLocked}, answer.Status, answer.Body)
				latest[i].Store(int64(answer.Status))
			}
		})
	}
	allGet := func(status int) {
		for i := range latest {
			eventually(t, "every client gets "+http.StatusText(status), func() bool { return latest[i].Load() == int64(status) })
		}
	}
	conn := s.DB.Connect(t)
	runs := func() (n int) {
		require.NoError(t, conn.QueryRow(t.Context(), `SELECT count(*) FROM operation_runs`).Scan(&n))
		return n
	}
	checksSay := func(state string) {
		for _, server := range servers {
			key.On(server).Get(decision).Has(JSON{"effective_state": state})
		}
	}

	for round := range rounds {
		allGet(http.StatusCreated)
		id := servers[round%2].Owner.Create(activations, pause([]string{"", workspace}[round/2%2]))
		whenAnswered := runs()
		checksSay("paused")
		allGet(http.StatusLocked)
		require.Equal(t, whenAnswered, runs(), "round %d", round)

		servers[1-round%2].Owner.Delete(activations + "/" + id).Want(http.StatusNoContent)
		checksSay("enabled")
	}
}

// stallInserts lets starts pass their check, and then keeps them from committing until release is called.
func stallInserts(t *testing.T, s *apptest.Server) (release func()) {
	tx, err := s.DB.Connect(t).Begin(t.Context())
	require.NoError(t, err)
	_, err = tx.Exec(t.Context(), `LOCK TABLE operation_runs IN SHARE MODE`)
	require.NoError(t, err)
	return func() { require.NoError(t, tx.Rollback(t.Context())) }
}

// stalled sends a request, and returns once it is the nth that waits for a lock.
func stalled(t *testing.T, s *apptest.Server, nth int, send func() *apptest.Response) <-chan *apptest.Response {
	answer := make(chan *apptest.Response, 1)
	go func() {
		defer close(answer)
		answer <- send()
	}()
	eventually(t, "the request waits", func() bool {
		return s.DB.Count(t, `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`) == nth
	})
	return answer
}

func TestAPauseWaitsForTheStartsUnderWayAndStopsThoseBehindIt(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	release := stallInserts(t, s)
	early := stalled(t, s, 1, func() *apptest.Response { return start(s.Owner) })
	pausing := stalled(t, s, 2, func() *apptest.Response { return s.Owner.Post(activations, pause("")) })
	late := stalled(t, s, 3, func() *apptest.Response { return start(s.Owner) })
	release()
	(<-early).Want(http.StatusCreated)
	(<-pausing).Want(http.StatusCreated)
	(<-late).Want(http.StatusLocked)
}

func TestAPauseThatExpiresWhileItsExtensionWaitsStaysExpired(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	other := s.Owner.Create("/workspaces", JSON{"name": "Other"})
	path := activations + "/" + s.Owner.Create(activations, pause(other, JSON{"expires_at": s.Clock.In(time.Minute)}))
	release := stallInserts(t, s)
	starting := stalled(t, s, 1, func() *apptest.Response { return start(s.Owner) })
	extending := stalled(t, s, 2, func() *apptest.Response { return s.Owner.Patch(path, JSON{"expires_at": nil}) })
	behind := stalled(t, s, 3, func() *apptest.Response {
		return s.Owner.Post("/operation-runs", JSON{"type": restore, "workspace_id": other})
	})
	s.Clock.Advance(time.Minute)
	release()
	(<-starting).Want(http.StatusCreated)
	(<-extending).Want(http.StatusNotFound)
	(<-behind).Want(http.StatusCreated)
}
