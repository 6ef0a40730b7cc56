package app_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

func TestMovesAndAlertsThatArriveTogetherShareCommits(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const together, mostRounds = 32, 20
	_, sender := s.Owner.NewService()
	entity := func(i int) string { return fmt.Sprint("/entity-states/house/door/", i) }
	for i := range together {
		s.Owner.Put(entity(i), JSON{"state": "shut"}).Want(http.StatusCreated)
	}
	for event, send := range map[string]func(round, i int) *apptest.Response{
		"entity_state.transition": func(round, i int) *apptest.Response {
			return s.Owner.Move(entity(i), fmt.Sprint("state-", round))
		},
		"incident.created": func(round, i int) *apptest.Response {
			return sender.Enqueue("trigger", fmt.Sprint(round, "-", i))
		},
		"incident.alerted": func(_, i int) *apptest.Response {
			return sender.Post("/ingest/alertmanager", JSON{"groupKey": fmt.Sprint("group-", i), "status": "firing"})
		},
	} {
		// Which requests meet is up to the scheduler, so it gets a few rounds.
		shared := 0
		for round := 0; round < mostRounds && shared == 0; round++ {
			apptest.Together(together, func(i int) *apptest.Response { return send(round, i) })
			shared = s.DB.Count(t, `(SELECT FROM audit_entries WHERE event_name = $1
				GROUP BY xmin::text HAVING count(*) > 1) shared`, event)
		}
		assert.Positive(t, shared, event)
	}
}

func TestAWriteThatLeavesABatchedCommitIsCounted(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	const entity = "/entity-states/house/door/1"
	s.Owner.Put(entity, JSON{"state": "shut"}).Want(http.StatusCreated)
	held(t, s, `SELECT FROM entity_states FOR UPDATE`, func() *apptest.Response {
		return s.Owner.Move(entity, "open")
	})().Want(http.StatusOK)

	metrics := httptest.NewRecorder()
	s.App.Metrics.Handler().ServeHTTP(metrics,
		httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	assert.Contains(t, metrics.Body.String(), "commandcentral_batched_writes_ejected_total 1\n")
}
