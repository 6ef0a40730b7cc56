package controls_test

import (
	"fmt"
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
	s := apptest.New(t)
	tenant := s.Owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme"})
	asOperator.race(t, s, 40, "operation_runs", func(c *apptest.Client, i int) *apptest.Response {
		if i < racers/2 {
			return start(c)
		}
		return c.Post("/restore-runs", JSON{"tenant_id": tenant, "source": "nightly"})
	})
}

func TestNoControlledMoveCommitsAfterAPauseHasBeenAnswered(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Put("/state-machines/loop", JSON{"initial": "on", "states": []string{"on"}, "transitions": []JSON{
		{"name": "again", "from": []string{"on"}, "to": "on", "control": restore},
	}}).Want(http.StatusCreated)
	entity := func(i int) string { return fmt.Sprint("/entity-states/lab/loop/", i) }
	for i := range racers {
		s.Owner.Put(entity(i), JSON{"state_machine": "loop"}).Want(http.StatusCreated)
	}
	asOperator.race(t, s, 12,
		"audit_entries WHERE event_name = 'entity_state.again'", func(c *apptest.Client, i int) *apptest.Response {
			return c.Move(entity(i), "on")
		})
}

const racers = 16

// pauser is a way to pause a control in a workspace, or everywhere if that is "".
type pauser struct {
	decision string
	pause    func(c *apptest.Client, workspace string) (resume func(*apptest.Client))
}

var asOperator = pauser{decision: decision, pause: func(c *apptest.Client, workspace string) func(*apptest.Client) {
	id := c.Create(activations, pause(workspace))
	return func(c *apptest.Client) { c.Delete(activations + "/" + id).Want(http.StatusNoContent) }
}}

// race has clients on two servers write without a break, while the control is paused
// and resumed in each scope and on each server. The rows in written must not grow during a pause.
func (p pauser) race(
	t *testing.T, s *apptest.Server, rounds int, written string, write func(c *apptest.Client, i int) *apptest.Response,
) {
	servers := []*apptest.Server{s, s.Replica()}
	key, scopes := s.Owner.NewKey("*"), []string{"", defaultWorkspace(s.Owner)}
	var (
		blocked [racers]atomic.Bool
		stop    atomic.Bool
		running sync.WaitGroup
	)
	defer running.Wait()
	defer stop.Store(true)
	for i := range racers {
		blocked[i].Store(true)
		running.Go(func() {
			for !stop.Load() {
				answer := write(key.On(servers[i%2]), i)
				assert.Contains(t, []int{http.StatusOK, http.StatusCreated, http.StatusLocked}, answer.Status, answer.Body)
				blocked[i].Store(answer.Status == http.StatusLocked)
			}
		})
	}
	allAreBlocked := func(want bool) {
		for i := range blocked {
			eventually(t, fmt.Sprint("every client's being blocked is ", want), func() bool { return blocked[i].Load() == want })
		}
	}
	conn := s.DB.Connect(t)
	count := func() (n int) {
		require.NoError(t, conn.QueryRow(t.Context(), `SELECT count(*) FROM `+written).Scan(&n))
		return n
	}
	checksSay := func(state string) {
		for _, server := range servers {
			key.On(server).Get(p.decision).Has(JSON{"effective_state": state})
		}
	}

	for round := range rounds {
		allAreBlocked(false)
		resume := p.pause(servers[round%2].Owner, scopes[round/2%2])
		whenAnswered := count()
		checksSay("paused")
		allAreBlocked(true)
		require.Equal(t, whenAnswered, count(), "round %d", round)

		resume(servers[1-round%2].Owner)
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

func TestAPauseOvertakesAStartForAllTenants(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	europe := s.Owner.Create("/workspaces", JSON{"name": "Europe"})
	s.Owner.Create("/tenants", JSON{"name": "Acme", "external_id": "acme", "workspace_id": europe})
	elsewhere := s.Owner.Create("/tenants", JSON{"name": "Initech", "external_id": "initech"})
	overtaken := func(scope string) *apptest.Response {
		release := stallInserts(t, s)
		starting := stalled(t, s, 1, func() *apptest.Response {
			return s.Owner.Post("/platform/operation-runs", JSON{"type": restore})
		})
		s.Owner.Create(activations, pause(scope))
		release()
		return <-starting
	}
	overtaken(defaultWorkspace(s.Owner)).Want(http.StatusCreated).Has(JSON{
		"started": 1, "skipped.#.workspace_name": []string{"Default"},
	})
	overtaken("").Refused(http.StatusLocked, "control_paused")

	assert.Equal(t, []string{europe}, s.Owner.All("/operation-runs", "workspace_id"))
	assert.Equal(t, []string{elsewhere}, s.Owner.All("/audit?event_name=control.blocked", "tenant_id"))
	s.Owner.Get("/platform/audit?event_name=control.blocked").Has(JSON{"items.#": 1})
}
