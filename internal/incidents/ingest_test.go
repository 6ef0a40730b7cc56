package incidents_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/pgtest"
)

func TestSimultaneousTriggersWithOneKeyMakeOneIncident(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	senders := []*apptest.Client{m.key, m.key.On(m.Replica())}
	for n, count := range []int{2, 64} {
		answers := apptest.Together(count, func(i int) *apptest.Response {
			return senders[i%2].Enqueue("trigger", fmt.Sprint(count))
		})
		assert.Equal(t, map[int]int{http.StatusAccepted: count}, apptest.Statuses(answers))
		m.Owner.Get("/incidents").Has(JSON{"items.#": n + 1, "items.0.alert_count": count, "items.0.version": 1})
		assert.Equal(t, append([]string{"incident.triggered"}, slices.Repeat([]string{"integration.ingested"}, count)...),
			m.timeline(m.newest()))
	}
	assert.Equal(t, 2+64, m.DB.Count(t, `audit_entries WHERE entity_type = 'incident'`))
}

func TestNoTriggerIsLostAmongResolutions(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	senders := []*apptest.Client{m.key, m.key.On(m.Replica())}
	actions := []string{"trigger", "acknowledge", "trigger", "resolve", "trigger"}
	answers := apptest.Together(90, func(i int) *apptest.Response {
		return senders[i%2].Enqueue(actions[i%5], fmt.Sprint(i%3))
	})
	assert.Equal(t, map[int]int{http.StatusAccepted: 90}, apptest.Statuses(answers))
	assert.Equal(t, []int{54}, pgtest.Values[int](t, m.DB, `SELECT sum(alert_count)::int FROM incidents`))
	assert.Equal(t, 54, m.DB.Count(t, `incident_events WHERE metadata ->> 'action' = 'trigger'`))
	assert.Zero(t, m.DB.Count(t, `incidents i JOIN incident_events e ON e.incident_id = i.id
		WHERE e.type = 'incident.resolved' AND e.occurred_at <> i.last_event_at`), "an alert joined a resolved incident")
}

// senders call each endpoint with a client's credential.
var senders = map[string]func(*apptest.Client) *apptest.Response{
	"pagerduty":    func(c *apptest.Client) *apptest.Response { return c.Enqueue("trigger", "disk") },
	"alertmanager": func(c *apptest.Client) *apptest.Response { return c.Post(webhook, group("disk", "firing")) },
}

func TestASuspendedOrganizationAnArchivedServiceAndARevokedKeyTakeNoAlerts(t *testing.T) {
	t.Parallel()
	s := apptest.New(t)
	replica := s.Replica()
	for _, c := range []struct {
		stop       func(owner *apptest.Client, service, key string)
		status     int
		code, says string
	}{
		{func(owner *apptest.Client, service, _ string) {
			owner.Move("/services/"+service, "archived")
		}, 409, "service_archived", "archived"},
		{func(owner *apptest.Client, _, key string) {
			owner.Delete("/api-keys/" + key)
		}, 401, "unauthenticated", "routing_key"},
		{func(owner *apptest.Client, _, _ string) { s.Suspend(owner) }, 403, "organization_suspended", "suspended"},
	} {
		owner := s.NewOrganization()
		service, key := owner.NewService()
		key = key.On(replica)
		key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
		c.stop(owner, service, key.ID)
		events := s.DB.Count(t, "incident_events")

		key.Post(webhook, group("cpu", "firing")).Refused(c.status, c.code)
		for _, event := range [][2]string{{"trigger", "cpu"}, {"trigger", "disk"}, {"resolve", "disk"}} {
			refusal := key.Enqueue(event[0], event[1]).Want(http.StatusBadRequest).Has(JSON{"status": "invalid event"})
			assert.Contains(t, refusal.Text("errors.0"), c.says)
		}
		assert.Equal(t, events, s.DB.Count(t, "incident_events"))
	}
}

func TestARepeatUnderOneIdempotencyKeyIsOneAlert(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	for name, send := range senders {
		_, key := m.Owner.NewService()
		key = key.With("Idempotency-Key", name)
		first := send(key).Want(http.StatusAccepted)
		assert.Equal(t, first.Body, send(key).Want(http.StatusAccepted).Body)
		m.Owner.Get(m.newest()).Has(JSON{"alert_count": 1})
		key.Enqueue("resolve", "disk").Want(http.StatusUnprocessableEntity)
	}

	// Without a dedup key, only the Idempotency-Key makes a retry safe.
	retrying := m.key.With("Idempotency-Key", "retry")
	answers := apptest.Together(8, func(int) *apptest.Response { return retrying.Enqueue("trigger", "") })
	assert.Equal(t, 8, apptest.Statuses(answers)[http.StatusAccepted]+apptest.Statuses(answers)[http.StatusConflict])
	m.Owner.Get("/incidents?service_id=" + m.service).Has(JSON{
		"items.#.dedup_key": []string{retrying.Enqueue("trigger", "").Want(http.StatusAccepted).Text("dedup_key")},
	})
}

func TestSuccessIsNeverAnsweredBeforeTheCommit(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.DB.Exec(t, `
		CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON incident_events INITIALLY DEFERRED FOR EACH ROW
		EXECUTE FUNCTION fail()`)
	for _, send := range senders {
		send(m.key).Want(http.StatusServiceUnavailable)
	}
	assert.Zero(t, m.DB.Count(t, "incidents"))
	assert.Zero(t, m.DB.Count(t, `audit_entries WHERE entity_type = 'incident'`))

	m.DB.Exec(t, `DROP TRIGGER at_commit ON incident_events`)
	for _, send := range senders {
		send(m.key).Want(http.StatusAccepted)
	}
	m.DB.Unplug(t)
	for _, send := range senders {
		send(m.key).Want(http.StatusServiceUnavailable)
	}
}

func TestOverloadIsAnsweredWithWhatEachSenderRetries(t *testing.T) {
	t.Parallel()
	m := newTeam(t, func(f *config.Flags) { f.RateLimit = 5 })
	for name, status := range map[string]int{
		"pagerduty": http.StatusTooManyRequests, "alertmanager": http.StatusServiceUnavailable,
	} {
		answers := apptest.Together(40, func(int) *apptest.Response { return senders[name](m.key) })
		refused := slices.DeleteFunc(answers, func(r *apptest.Response) bool { return r.Status == http.StatusAccepted })
		require.NotEmpty(t, refused)
		assert.Equal(t, map[int]int{status: len(refused)}, apptest.Statuses(refused))
		assert.Equal(t, "1", refused[0].Header.Get("Retry-After"))
	}
}

// Time is for the benchmark to measure. This holds the cause: the work does not grow with the timeline.
func TestAnIncidentWith50000RepeatsCostsNoMoreRowsThanANewOne(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
	path := m.newest()
	m.DB.Exec(t, `
		INSERT INTO incident_events
		SELECT organization_id, incident_id, overlay(id::text PLACING lpad(n::text, 12, '0') FROM 25)::uuid,
		       occurred_at, actor_id, 2, type, actor_type, '{}'
		FROM incident_events, generate_series(1, 50000) n WHERE type = 'integration.ingested';
		ANALYZE incident_events`)

	for range 10 { // a statement changes to its generic plan after five runs
		m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
		m.Owner.Get(path).Want(http.StatusOK)
		m.Owner.Get("/incidents").Want(http.StatusOK)
		m.Owner.Get(path + "/events?order=newest").Has(JSON{"items.#": 50})
		m.Owner.Get(path + "/events").Has(JSON{"items.#": 50})
	}
	// A session reports what it has read when it ends.
	m.DB.Unplug(t)()
	var read int
	require.Eventually(t, func() bool {
		read = pgtest.Values[int](t, m.DB, `
			SELECT (seq_tup_read + idx_tup_fetch)::int FROM pg_stat_user_tables WHERE relname = 'incident_events'`)[0]
		return read >= 20*50
	}, 10*time.Second, 10*time.Millisecond)
	assert.Less(t, read, 20*60)
}

func TestAPageOfLargeAlertsEndsEarlyAndMissesNone(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	large := group("disk", "firing")
	large["dump"] = strings.Repeat("x", 3<<19)
	for range 3 {
		m.key.Post(webhook, large).Want(http.StatusAccepted)
	}
	events := m.newest() + "/events"
	m.Owner.Get(events).Has(JSON{"items.#": 3})
	assert.Len(t, m.Owner.All(events+"?order=newest", "id"), 4)
	assert.Len(t, m.Owner.All(events+"?alerts=true", "metadata.original.dump"), 3)
	assert.Equal(t, []string{"incident.triggered"}, m.Owner.All(events+"?alerts=false", "type"))

	large["dump"] = strings.Repeat("x", 16<<20)
	m.key.Post(webhook, large).Refused(http.StatusRequestEntityTooLarge, "body_too_large")
}
