package controls_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

const expiries = "audit_entries WHERE event_name = 'control.expire'"

func TestDecisionsAndETagsChangeWhenAPauseExpiresWithNoWrite(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	key := s.Owner.NewKey("*").On(s.Replica())
	s.Owner.Create(activations, pause("", JSON{"expires_at": s.Clock.In(time.Hour)}))
	checks := []struct {
		state string
		send  func(*apptest.Client) *apptest.Response
	}{
		{"effective_state", func(c *apptest.Client) *apptest.Response { return c.Get(decision) }},
		{"items.0.effective_state", func(c *apptest.Client) *apptest.Response { return c.Get("/controls") }},
		{"flags.0.variant", func(c *apptest.Client) *apptest.Response { return c.At(flags).Post("", JSON{}) }},
	}
	pollers := make([]*apptest.Client, len(checks))
	for i, check := range checks {
		pollers[i] = key.With("If-None-Match", check.send(key).Has(JSON{check.state: "paused"}).Header.Get("ETag"))
	}

	s.Clock.Advance(59 * time.Minute)
	for i, check := range checks {
		check.send(pollers[i]).Want(http.StatusNotModified)
	}
	s.Clock.Advance(time.Minute)
	for i, check := range checks {
		check.send(pollers[i]).Want(http.StatusOK).Has(JSON{check.state: "enabled"})
	}
	assert.Equal(t, 1, s.DB.Count(t, "control_activations WHERE version = 1"))
}

func TestAnExpiredRowBlocksNeitherAStartNorANewPause(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	workspace := defaultWorkspace(s.Owner)
	local := s.Owner.Create(activations, pause(workspace, JSON{"expires_at": s.Clock.In(2 * time.Minute)}))
	s.Owner.Create(activations, pause("", JSON{"expires_at": s.Clock.In(time.Minute)}))
	start(s.Owner).Want(http.StatusLocked).Has(JSON{"control.matched_scope_type": "global"})
	s.Clock.Advance(time.Minute)
	start(s.Owner).Want(http.StatusLocked).Has(JSON{"control.matched_scope_type": "workspace"})
	s.Clock.Advance(time.Minute)
	start(s.Owner).Want(http.StatusCreated)

	path := activations + "/" + local
	s.Owner.Get(activations).Has(JSON{"items.#": 0})
	s.Owner.Get(path).Want(http.StatusNotFound)
	s.Owner.Patch(path, JSON{"expires_at": nil}).Want(http.StatusNotFound)
	s.Owner.Delete(path).Want(http.StatusNotFound)

	again := s.Owner.Create(activations, pause(workspace))
	start(s.Owner).Want(http.StatusLocked).Has(JSON{"control.source_activation_id": again})
	s.Owner.Get("/audit?entity_type=control_activation&limit=2").Has(JSON{
		"items.#.event_name": []string{"control.pause", "control.expire"},
		"items.#.entity_id":  []string{again, local},
		"items.#.actor_type": []string{"user", "system"},
	})
}

// runExpiryJobs has the queue, whose clock is the real one, try the jobs that are due at a
// time, and waits until it has.
func runExpiryJobs(t *testing.T, s *apptest.Server, due time.Time) {
	s.DB.Exec(t, `
		UPDATE river_job SET state = 'available', scheduled_at = now()
		WHERE kind = 'control_expiry' AND finalized_at IS NULL AND (args -> 'args' ->> 'at')::timestamptz <= $1`, due)
	defer s.RunBackground()()
	eventually(t, "the jobs have run", func() bool {
		return s.DB.Count(t, `river_job WHERE kind = 'control_expiry' AND (state = 'running' OR state = 'available'
			AND errors IS NULL)`) == 0
	})
}

func TestAPostponedPauseEndsAndIsAuditedOnceAtTheNewTime(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	owner := s.NewOrganization()
	workspace := defaultWorkspace(owner)
	id := s.Owner.Create(activations, pause(workspace, JSON{"expires_at": s.Clock.In(time.Minute)}))
	later := s.Clock.In(5 * time.Minute)
	s.Owner.Patch(activations+"/"+id, JSON{"expires_at": later}).Want(http.StatusOK)
	s.Owner.Patch(activations+"/"+id, JSON{"expires_at": later, "reason_text": "Still corrupt"}).Want(http.StatusOK)

	s.Clock.Advance(2 * time.Minute)
	runExpiryJobs(t, s, s.Clock.Now())
	assert.Equal(t, 1, s.DB.Count(t, "river_job WHERE kind = 'control_expiry' AND state = 'completed'"))
	owner.Get(decision).Has(JSON{"effective_state": "paused"})
	assert.Zero(t, s.DB.Count(t, expiries))

	s.Clock.Advance(3 * time.Minute)
	owner.Get(decision).Has(JSON{"effective_state": "enabled"})
	runExpiryJobs(t, s, s.Clock.Now())
	owner.Get("/audit?event_name=control.expire").Has(JSON{
		"items.#.entity_id": []string{id}, "items.0.event_type": "system_event", "items.0.actor_type": "system",
		"items.0.workspace_id": workspace,
	})
	assert.Zero(t, s.DB.Count(t, "control_activations"))
	assert.Zero(t, s.DB.Count(t, "river_job WHERE kind = 'control_expiry' AND state <> 'completed'"))
}

func TestAnExpiryJobThatComesEarlyTriesAgain(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	s.Owner.Create(activations, pause("", JSON{"expires_at": s.Clock.In(time.Minute)}))
	runExpiryJobs(t, s, s.Clock.Now().Add(time.Minute))
	s.Owner.Get(decision).Has(JSON{"effective_state": "paused"})
	assert.Zero(t, s.DB.Count(t, expiries))

	s.Clock.Advance(time.Minute)
	s.DB.Exec(t, `UPDATE river_job SET errors = NULL`)
	runExpiryJobs(t, s, s.Clock.Now())
	s.Owner.Get("/platform/audit?event_name=control.expire").Has(JSON{"items.#": 1, "items.0.organization_id": nil})
}
