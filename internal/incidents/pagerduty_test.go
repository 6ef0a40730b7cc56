package incidents_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/secrets"
)

// enqueue sends a body in which KEY stands for the team's routing key.
func (m *team) enqueue(body string) *apptest.Response {
	return m.Anonymous().At("").Post("/v2/enqueue", strings.ReplaceAll(body, "KEY", m.key.Token))
}

func TestPagerDutyEventsTriggerAcknowledgeAndResolve(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	processed := func(action string) {
		assert.JSONEq(t, `{"status": "success", "message": "Event processed", "dedup_key": "disk"}`,
			m.enqueue(`{"routing_key": "KEY", "event_action": "`+action+`", "dedup_key": "disk"}`).
				Want(http.StatusAccepted).Body)
	}
	entries := m.DB.Count(t, "audit_entries")
	processed("acknowledge")
	processed("resolve")
	assert.Equal(t, entries, m.DB.Count(t, "audit_entries"))

	m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted).Has(JSON{"dedup_key": "disk"})
	path := m.newest()
	processed("acknowledge")
	processed("acknowledge")
	m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
	m.Owner.Get(path).Has(JSON{
		"title": "Disk full", "description": "Source: db-1", "severity": "critical", "dedup_key": "disk",
		"state": "acknowledged", "state_changed_by": m.key.ID, "alert_count": 2,
	})
	processed("resolve")
	processed("resolve")
	processed("acknowledge")
	m.Owner.Get(path).Has(JSON{"state": "resolved", "version": 3})
	m.Owner.Get(path + "/events").Has(JSON{
		"items.#.type": []string{
			"incident.triggered", "integration.ingested", "integration.ingested", "incident.acknowledged",
			"integration.ingested", "integration.ingested", "integration.ingested", "incident.resolved",
		},
		"items.#.metadata.action": []string{"trigger", "acknowledge", "acknowledge", "trigger", "resolve"},
		"items.7.actor_type":      "api_key", "items.7.actor_id": m.key.ID,
	})

	m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
	assert.NotEqual(t, path, m.newest())
}

func TestATriggerWithoutADedupKeyGetsOne(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	first := m.key.Enqueue("trigger", "").Text("dedup_key")
	second := m.key.Enqueue("trigger", "").Text("dedup_key")
	m.key.Enqueue("resolve", first).Want(http.StatusAccepted)
	m.Owner.Get("/incidents").Has(JSON{
		"items.#.dedup_key": []string{second, first}, "items.#.state": []string{"triggered", "resolved"},
	})
}

func TestTheTimelineKeepsAnEventButNotItsKey(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.enqueue(`{"routing_key": "KEY", "event_action": "trigger", "unknown": 1,
		"payload": {"summary": "Sent with KEY", "source": "s", "severity": "info",
		"custom_details": [12345678901234567890, 1.0]},
		"images": [{"src": "https://example.com/graph.png"}],
		"links": [{"href": "https://example.com/runbook", "text": "Runbook"}, {"href": "javascript:alert(1)"}]}`).
		Want(http.StatusAccepted)
	events := m.Owner.Get(m.newest() + "/events?alerts=true").Has(JSON{
		"items.0.metadata.integration":           "pagerduty",
		"items.0.metadata.links":                 []JSON{{"href": "https://example.com/runbook", "text": "Runbook"}},
		"items.0.metadata.original.images.0.src": "https://example.com/graph.png", "items.0.metadata.original.links.#": 2,
		"items.0.metadata.original.routing_key": m.key.Token[:8] + "…" + secrets.Hash(m.key.Token)[:16],
	})
	assert.Contains(t, events.Body, `"custom_details":[12345678901234567890,1.0]`)
	assert.NotContains(t, events.Body+m.Owner.Get("/audit").Body+m.Owner.Get("/incidents").Body+m.Logs(), m.key.Token)
}

func TestTextsThatLookLikeKeysStayApartWhenTheyAreRedacted(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	const one, other = "cckAAAAA000000000000000000000001", "cckAAAAA000000000000000000000002"
	for _, key := range []string{one, other} {
		m.enqueue(`{"routing_key": "KEY", "event_action": "trigger", "dedup_key": "` + key + `", "payload": {"summary": "s",
			"source": "s", "severity": "info", "custom_details": {"` + one + `": 1, "` + other + `": 2}}}`).
			Want(http.StatusAccepted)
	}
	m.Owner.Get("/incidents").Has(JSON{"items.#": 2})
}

func TestAnUntidyEventIsMendedAndAccepted(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	event := func(action string) *apptest.Response {
		return m.enqueue("\ufeff" + `{"payload": {"summary": "Caf` + "\xe9\n" + `\u0000 ` + strings.Repeat("é", 2000) +
			`", "severity": " WARN ",
			"timestamp": "2030-01-31 09:30:00", "custom_details": ` + strings.Repeat("[", 500) + strings.Repeat("]", 500) + `},
			"routing_key": " KEY ", "event_action": "` + action + `", "dedup_key": "\u0000` + strings.Repeat("k", 5000) + `"}`).
			Want(http.StatusAccepted)
	}
	key := event("Trigger").Text("dedup_key")
	incident := m.Owner.Get(m.newest()).Has(JSON{
		"title": `Caf\xE9 ` + strings.Repeat("é", 1015) + "…", "severity": "warning", "dedup_key": key,
	})
	alert := m.Owner.Get(m.newest() + "/events?alerts=true").Has(JSON{
		"items.0.metadata.started_at": "2030-01-31T09:30:00Z", "items.0.metadata.mended.#": 8,
		"items.0.metadata.original.payload.summary": `Caf\xE9` + "\n\x00 " + strings.Repeat("é", 2000),
	})
	assert.NotEqual(t, alert.Text("items.0.metadata.started_at"), incident.Text("triggered_at"))

	event("acknowledge")
	m.Owner.Get(m.newest()).Has(JSON{"state": "acknowledged"})
	m.key.Enqueue("resolve", key).Want(http.StatusAccepted)
	m.Owner.Get("/incidents").Has(JSON{"items.#.state": []string{"resolved"}})
}

func TestAnEventThatCannotBeUnderstoodIsRefusedByItsField(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	for body, named := range map[string]string{
		``:                            "routing_key",
		`[]`:                          "routing_key",
		`{"event_action": "trigger"}`: "routing_key",
		`{"routing_key": "0123456789abcdef0123456789abcdef"}`:                            "routing_key",
		`{"routing_key": "` + m.Owner.Token + `"}`:                                       "routing_key",
		`{"routing_key": "KEY"}`:                                                         "event_action",
		`{"routing_key": "KEY", "event_action": "snooze", "dedup_key": "x"}`:             "event_action",
		`{"routing_key": "KEY", "event_action": "resolve"}`:                              "dedup_key",
		`{"routing_key": "KEY", "event_action": "trigger"}`:                              "payload.summary",
		`{"routing_key": "KEY", "event_action": "trigger", "payload": "Disk full"}`:      "payload.summary",
		`{"routing_key": "KEY", "event_action": "trigger", "payload": {"summary": " "}}`: "payload.summary",
		`{"routing_key": "KEY", "event_action": trigger}`:                                "line 1, column",
		`{"routing_key": "KEY", "event_action": "resolve", "dedup_key": "x"} {}`:         "line 1, column",
	} {
		refusal := m.enqueue(body).Want(http.StatusBadRequest).Has(JSON{"status": "invalid event", "errors.#": 1})
		assert.Contains(t, refusal.Text("errors.0"), named, body)
	}
	assert.Zero(t, m.DB.Count(t, "incidents"))
}
