package incidents_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
	"commandcentral/internal/platform/pgtest"
)

type JSON = apptest.JSON

func TestMain(m *testing.M) { apptest.Main(m) }

// team is an organization with one service, and a key that is bound to it.
type team struct {
	*apptest.Server
	service string
	key     *apptest.Client
}

func newTeam(t *testing.T, options ...apptest.Option) *team {
	s := apptest.New(t, options...)
	service, key := s.Owner.NewService()
	return &team{s, service, key}
}

// open opens an incident by hand, and returns its path.
func (m *team) open() string { return "/incidents/" + m.Owner.NewIncident(m.service) }

// newest returns the path of the incident that was opened last.
func (m *team) newest() string { return "/incidents/" + m.Owner.Get("/incidents").Text("items.0.id") }

func (m *team) timeline(path string) []string { return m.Owner.All(path+"/events", "type") }

func TestAnIncidentIsAcknowledgedAndResolvedWithItsTimes(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	member := m.Owner.NewMember("member")
	opened := member.Post("/incidents", JSON{
		"service_id": m.service, "title": " Checkout is slow ", "severity": "warning",
	}).Want(http.StatusCreated)
	opened.Has(JSON{
		"title": "Checkout is slow", "state": "triggered", "allowed_transitions": []string{"acknowledged", "resolved"},
		"triggered_at": opened.Text("created_at"), "acknowledged_at": nil, "resolved_at": nil,
		"dedup_key": nil, "assignee_id": nil, "alert_count": 0,
		"workspace_id": member.Get("/services/" + m.service).Text("workspace_id"),
	})
	path := "/incidents/" + opened.Text("id")
	assert.JSONEq(t, opened.Body, member.Get(path).Body)

	acknowledged := member.Move(path, "acknowledged").Want(http.StatusOK)
	acknowledged.Has(JSON{"acknowledged_at": acknowledged.Text("state_changed_at"), "resolved_at": nil})
	member.Move(path, "triggered").Refused(http.StatusConflict, "invalid_transition")
	resolved := member.Move(path, "resolved").Want(http.StatusOK)
	resolved.Has(JSON{
		"acknowledged_at": acknowledged.Text("acknowledged_at"), "resolved_at": resolved.Text("state_changed_at"),
	})
	member.Move(path, "acknowledged").Refused(http.StatusConflict, "invalid_transition")
	member.Get(path + "/events").Has(JSON{"items.#.occurred_at": []string{
		opened.Text("triggered_at"), resolved.Text("acknowledged_at"), resolved.Text("resolved_at"),
	}})

	member.Move(m.open(), "resolved").Want(http.StatusOK).Has(JSON{"acknowledged_at": nil})
}

func TestEveryChangeIsOnTheTimelineAndNothingElseIs(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	owner, path := m.Owner, m.open()
	owner.Patch(path, JSON{"severity": "critical", "assignee_id": owner.ID}).Want(http.StatusOK)
	owner.Patch(path, JSON{"severity": "critical"}).Want(http.StatusOK).Has(JSON{"version": 2})
	owner.Patch(path, JSON{"title": "Lost", "assignee_id": uuid.NewString()}).Invalid("assignee_id")
	owner.With("If-Match", `"1"`).Patch(path, JSON{"title": "Late"}).Want(http.StatusPreconditionFailed)
	owner.Post(path+"/transitions", JSON{"to": "resolved", "dry_run": true}).Want(http.StatusOK)
	owner.Post(path+"/transitions", JSON{"to": "acknowledged", "rationale": "Mine."}).Want(http.StatusOK)
	owner.Patch(path, JSON{"assignee_id": nil}).Want(http.StatusOK)
	owner.Move(path, "resolved").Want(http.StatusOK)
	comment := owner.Post(path+"/comments", JSON{"body": "<b>It was DNS.</b>"}).Want(http.StatusCreated)
	owner.Post(path+"/comments", JSON{"body": " \n"}).Invalid("body")

	events := owner.Get(path + "/events").Has(JSON{
		"items.#.type": []string{
			"incident.triggered", "incident.updated", "incident.assigned", "incident.acknowledged",
			"incident.assigned", "incident.resolved", "comment.added",
		},
		"items.1.metadata": JSON{"changes": JSON{"severity": JSON{"old": "error", "new": "critical"}}},
		"items.2.metadata": JSON{"assignee_id": owner.ID, "previous_assignee_id": nil},
		"items.3.metadata": JSON{"from": "triggered", "rationale": "Mine."},
		"items.4.metadata": JSON{"assignee_id": nil, "previous_assignee_id": owner.ID},
		"items.6.metadata": JSON{"body": "<b>It was DNS.</b>"}, "items.6.actor_type": "user", "items.6.actor_id": owner.ID,
	})
	assert.JSONEq(t, comment.Body, events.Get("items.6").Raw)
	owner.Get(path).Has(JSON{"version": 5, "last_event_at": comment.Text("occurred_at")})
	owner.LastEntry("event_name=incident.commented").Has(JSON{
		"extra_data.event_id": comment.Text("id"), "entity_version": 5,
	})

	assert.Len(t, owner.All(path+"/events?limit=2", "id"), 7)
	assert.Equal(t, []string{events.Text("items.4.id"), events.Text("items.2.id")},
		owner.All(path+"/events?limit=1&order=newest&type=incident.assigned", "id"))
}

func TestTheTimelineKeepsItsOrderWhenTheClockGoesBack(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
	path := m.newest()
	m.Clock.Advance(time.Minute)
	m.Owner.Post(path+"/comments", JSON{"body": "From a replica that is ahead."}).Want(http.StatusCreated)
	m.Clock.Advance(-2 * time.Minute)
	m.key.Enqueue("resolve", "disk").Want(http.StatusAccepted)
	assert.Equal(t, []string{
		"incident.triggered", "integration.ingested", "comment.added", "integration.ingested", "incident.resolved",
	},
		m.timeline(path))
}

func TestTheDatabaseRefusesToAlterTheTimeline(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	path := m.open()
	for _, role := range []string{"NONE", pgtest.Owner, pgtest.Owner + "_request"} {
		conn := m.DB.Connect(t)
		_, err := conn.Exec(t.Context(), `SET ROLE `+role+`; SET cc.organization = '`+m.Owner.OrganizationID()+`'`)
		require.NoError(t, err)
		for _, sql := range []string{
			`UPDATE incident_events SET type = 'x'`, `DELETE FROM incident_events`, `TRUNCATE incident_events`,
		} {
			_, err := conn.Exec(t.Context(), sql)
			assert.ErrorContains(t, err, "SQLSTATE 42501", "%s as %s", sql, role)
		}
	}
	assert.Equal(t, []string{"incident.triggered"}, m.timeline(path))
}

func TestTheDatabaseRefusesTimesThatDisagreeWithTheState(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.open()
	conn := m.DB.Connect(t)
	for _, change := range []string{
		`state = 'acknowledged'`, `state = 'resolved'`, `state = 'snoozed'`,
		`acknowledged_at = triggered_at`, `resolved_at = triggered_at`,
		`state = 'acknowledged', acknowledged_at = triggered_at, resolved_at = triggered_at`,
		`state = 'acknowledged', acknowledged_at = triggered_at - interval '1s'`,
		`state = 'resolved', resolved_at = triggered_at - interval '1s'`,
		`state = 'resolved', resolved_at = triggered_at, acknowledged_at = triggered_at + interval '1s'`,
	} {
		_, err := conn.Exec(t.Context(), `UPDATE incidents SET `+change)
		assert.ErrorContains(t, err, "incidents_times", change)
	}
}

func TestAServiceHasOneOpenIncidentForEachKey(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	other, _ := m.Owner.NewService()
	open := func(service string) *apptest.Response {
		return m.Owner.Post("/incidents", JSON{
			"service_id": service, "title": "Disk", "severity": "info", "dedup_key": "disk",
		})
	}
	assert.Equal(t, map[int]int{http.StatusCreated: 1, http.StatusConflict: 7},
		apptest.Statuses(apptest.Together(8, func(int) *apptest.Response { return open(m.service) })))
	path := m.newest()
	refusal := open(m.service).Refused(http.StatusConflict, "already_exists").Has(JSON{"errors.0.field": "dedup_key"})
	assert.Contains(t, refusal.Text("detail"), strings.TrimPrefix(path, "/incidents/"))
	open(other).Want(http.StatusCreated)

	m.key.Enqueue("resolve", "disk").Want(http.StatusAccepted)
	m.Owner.Get(path).Has(JSON{"state": "resolved"})
	open(m.service).Want(http.StatusCreated)
}

func TestBadFieldsAreNamed(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	for field, value := range (JSON{
		"service_id": uuid.NewString(), "title": strings.Repeat("é", 1025), "severity": "bad", "dedup_key": "",
		"assignee_id": uuid.NewString(),
	}) {
		body := JSON{"service_id": m.service, "title": strings.Repeat("é", 1024), "severity": "info"}
		body[field] = value
		m.Owner.Post("/incidents", body).Invalid(field)
	}
	path := m.open()
	m.Owner.Patch(path, JSON{"title": strings.Repeat("é", 1024)}).Want(http.StatusOK)
	m.Owner.Patch(path, JSON{"state": "resolved"}).Invalid("state")
	m.Owner.Get(path + "/events?order=best").Invalid("order")
}

func TestIncidentsAreFilteredAndSearched(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	owner := m.Owner
	other, _ := owner.NewService()
	disk := owner.Create("/incidents", JSON{
		"service_id": m.service, "title": "Disk full", "severity": "critical", "dedup_key": "Disk",
	})
	between := url.QueryEscape(m.Clock.In(0))
	cafe := owner.Create("/incidents", JSON{
		"service_id": other, "title": "Café is down", "severity": "info", "assignee_id": owner.ID,
	})
	slow := owner.Create("/incidents", JSON{
		"service_id": other, "title": "Slow", "description": "The disks thrash.", "severity": "info",
	})
	owner.Move("/incidents/"+cafe, "acknowledged").Want(http.StatusOK)
	owner.Move("/incidents/"+slow, "resolved").Want(http.StatusOK)

	for query, want := range map[string][]string{
		"limit=1": {slow, cafe, disk}, "service_id=" + other: {slow, cafe}, "severity=critical": {disk},
		"state=acknowledged": {cafe},
		"state=resolved":     {slow}, "open=true": {cafe, disk}, "open=false": {slow}, "assignee_id=" + owner.ID: {cafe},
		"assigned=false&open=true": {disk}, "dedup_key=Disk": {disk}, "dedup_key=disk": {}, "q=DISK": {slow, disk},
		"q=cafe+do":        {cafe},
		"since=" + between: {slow, cafe}, "until=" + between: {disk}, "workspace_id=" + uuid.NewString(): {},
	} {
		assert.Equal(t, want, owner.All("/incidents?"+query, "id"), query)
	}
}

func TestIncidentsAreSeenOnlyInTheirWorkspace(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	workspace := m.Owner.Create("/workspaces", JSON{"name": "Labs"})
	theirs := m.Owner.NewIncident(m.Owner.Create("/services", JSON{"name": "Lab", "workspace_id": workspace}))
	hidden := m.open()
	limited := m.Owner.NewKeyWith(JSON{"scopes": []string{"*"}, "workspace_ids": []string{workspace}})

	assert.Equal(t, []string{theirs}, limited.All("/incidents", "id"))
	limited.Get("/incidents/summary").Has(JSON{"total.count": 1, "services.#": 1})
	limited.Get(hidden + "/events").Want(http.StatusNotFound)
	limited.Post(hidden+"/comments", JSON{"body": "Hello"}).Want(http.StatusNotFound)
	limited.Post("/incidents", JSON{"service_id": m.service, "title": "x", "severity": "info"}).Invalid("service_id")
	limited.Get(fmt.Sprintf("/audit?entity_id=%s", strings.TrimPrefix(hidden, "/incidents/"))).
		Has(JSON{"items": []string{}})
}
