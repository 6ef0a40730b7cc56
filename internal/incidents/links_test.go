package incidents_test

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"commandcentral/internal/app/apptest"
)

const activations = "/platform/control-activations"

// slot is the one that a team's service routes to.
type slot struct {
	apptest.Agency
	client, brand, role string
}

func (m *team) route() slot {
	agency := m.Owner.Agency()
	s := slot{Agency: agency, client: agency.NewClient(), role: agency.RoleID("brand_manager")}
	s.brand = agency.NewBrand(s.client)
	m.Owner.Patch("/services/"+m.service, JSON{
		"routing": JSON{"client_id": s.client, "brand_id": s.brand, "role_id": s.role},
	}).Want(http.StatusOK)
	return s
}

func TestANewIncidentGoesToWhoeverHoldsTheSlotNow(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	// Alerts go to another replica than the changes, and it remembers the last holder.
	sender := m.key.On(m.Replica())
	next := func() string {
		sender.Enqueue("trigger", "").Want(http.StatusAccepted)
		alerted := m.Owner.Get(m.newest()).Text("assignee_id")
		assert.Equal(t, alerted, m.Owner.Get(m.open()).Text("assignee_id"))
		return alerted
	}
	assert.Empty(t, next())
	s := m.route()
	assert.Empty(t, next())

	ana, ben := s.NewGhost(), s.NewGhost()
	ofClient := s.Assign(s.client, "", s.role, ana)
	assert.Equal(t, ana, next())
	first := m.newest()
	s.Assign(s.client, s.brand, s.role, ben)
	assert.Equal(t, ben, next())
	s.Post("/team/"+ben+"/archive", nil).Want(http.StatusOK)
	assert.Equal(t, ana, next())
	m.Owner.Patch(first, JSON{"assignee_id": ben}).Invalid("assignee_id")
	m.Owner.Post("/incidents", JSON{"service_id": m.service, "title": "x", "severity": "info", "assignee_id": nil}).
		Has(JSON{"assignee_id": nil})
	s.Post("/assignments/remove", JSON{"assignmentId": ofClient}).Want(http.StatusOK)
	assert.Empty(t, next())

	m.Owner.Get(first).Has(JSON{"assignee_id": ana})
	assert.Equal(t, []string{"incident.triggered", "incident.assigned"}, m.timeline(first))
}

func TestAGhostsIncidentsFollowItToItsAccountWhileAlertsArrive(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	s := m.route()
	ghost := s.Post("/team", JSON{"email": "ana@example.com"}).Want(http.StatusCreated).Text("teamMember.id")
	s.Assign(s.client, "", s.role, ghost)
	first := m.open()
	token := m.Owner.Post("/invitations", JSON{"email": "ana@example.com", "role": "member"}).Text("token")

	joined := make(chan struct{})
	apptest.Together(5, func(i int) *apptest.Response {
		if i == 0 {
			defer close(joined)
			return m.Anonymous().Post("/invitations/accept", JSON{"token": token, "password": apptest.Password}).
				Want(http.StatusOK)
		}
		for range 100 {
			m.key.Enqueue("trigger", "").Want(http.StatusAccepted)
			select {
			case <-joined:
				return nil
			default:
			}
		}
		return nil
	})
	ana := m.SignIn("ana@example.com")
	assert.Zero(t, m.DB.Count(t, `incidents WHERE assignee_id IS DISTINCT FROM $1`, ana.ID))
	ana.Get(first + "/events").Has(JSON{
		"items.2.type": "incident.assigned", "items.2.metadata": JSON{"assignee_id": ana.ID, "previous_assignee_id": ghost},
	})
}

// pause asks for a pause in the default workspace that waits for an incident.
func (m *team) pause(control, incident string, more ...JSON) *apptest.Response {
	body := JSON{
		"control_key": control, "scope_type": "workspace", "reason_text": "Restores fail.",
		"workspace_id": m.workspace(), "resume_on_incident_id": strings.TrimPrefix(incident, "/incidents/"),
	}
	for _, fields := range more {
		for name, value := range fields {
			body[name] = value
		}
	}
	return m.Owner.Post(activations, body)
}

func (m *team) workspace() string { return m.Owner.Get("/services/" + m.service).Text("workspace_id") }

func (m *team) controlState() string {
	return m.Owner.Get("/controls/restore.execute/decision?workspace_id=" + m.workspace()).Want(http.StatusOK).
		Text("effective_state")
}

func TestAPauseEndsWithTheIncidentThatItWaitsFor(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	member, path := m.Owner.NewMember("member"), m.open()
	restore := m.pause("restore.execute", path).Want(http.StatusCreated).Text("id")
	backfill := m.pause("findings.lifecycle.backfill", path).Want(http.StatusCreated).Text("id")

	member.Move(m.open(), "resolved").Want(http.StatusOK)
	member.Move(path, "acknowledged").Want(http.StatusOK)
	member.Post(path+"/transitions", JSON{"to": "resolved", "dry_run": true}).Want(http.StatusOK)
	assert.Equal(t, "paused", m.controlState())

	member.Move(path, "resolved").Want(http.StatusOK)
	assert.Equal(t, "enabled", m.controlState())
	resolution := m.Owner.LastEntry("event_name=incident.resolve").Has(JSON{
		"side_effects.#.event_name": []string{"control.resume", "control.resume"},
		"side_effects.#.entity_id":  []string{restore, backfill},
	})
	m.Owner.LastEntry("event_name=control.resume").Has(JSON{
		"id": resolution.Text("side_effects.1.entry_id"), "actor_id": member.ID, "request_id": resolution.Text("request_id"),
	})
	assert.Equal(t, 1, m.DB.Count(t, `(SELECT DISTINCT xmin::text FROM audit_entries WHERE request_id = $1) t`,
		resolution.Text("request_id")))

	m.key.Enqueue("trigger", "disk").Want(http.StatusAccepted)
	m.pause("restore.execute", m.newest()).Want(http.StatusCreated)
	m.key.Enqueue("resolve", "disk").Want(http.StatusAccepted)
	assert.Equal(t, "enabled", m.controlState())
}

func TestAPauseWaitsOnlyForAnOpenIncidentOfItsWorkspace(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	outsider, resolved := m.NewOrganization(), m.open()
	m.Owner.Move(resolved, "resolved").Want(http.StatusOK)
	foreign, _ := outsider.NewService()
	elsewhere := m.Owner.Create("/services", JSON{
		"name": "Lab", "workspace_id": m.Owner.Create("/workspaces", JSON{"name": "Labs"}),
	})
	for _, incident := range []string{
		resolved, outsider.NewIncident(foreign), m.Owner.NewIncident(elsewhere), uuid.NewString(),
	} {
		m.pause("restore.execute", incident).Invalid("resume_on_incident_id")
	}
	path := m.open()
	m.pause("restore.execute", path, JSON{"scope_type": "global", "workspace_id": nil}).Invalid("resume_on_incident_id")

	pause := activations + "/" + m.pause("restore.execute", path).Want(http.StatusCreated).Text("id")
	m.Owner.Patch(pause, JSON{"resume_on_incident_id": strings.TrimPrefix(resolved, "/incidents/")}).
		Invalid("resume_on_incident_id")
	m.Owner.Patch(pause, JSON{"resume_on_incident_id": nil}).Want(http.StatusOK)
	m.Owner.Move(path, "resolved").Want(http.StatusOK)
	assert.Equal(t, "paused", m.controlState())
}

func TestAPauseThatHasExpiredIsNotResumed(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	path := m.open()
	m.pause("restore.execute", path, JSON{"expires_at": m.Clock.In(time.Minute)}).Want(http.StatusCreated)
	m.Clock.Advance(2 * time.Minute)
	m.Owner.Move(path, "resolved").Want(http.StatusOK)
	m.Owner.LastEntry("event_name=incident.resolve").Has(JSON{"side_effects": []string{}})
}

func TestNoPauseOutlivesAnIncidentThatIsResolvedMeanwhile(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	body := JSON{
		"control_key": "restore.execute", "scope_type": "workspace", "reason_text": "Race.", "workspace_id": m.workspace(),
	}
	for round := range 20 {
		incident := m.Owner.NewIncident(m.service)
		body["resume_on_incident_id"] = incident
		answers := apptest.Together(2, func(i int) *apptest.Response {
			if i == round%2 {
				return m.Owner.Post(activations, body)
			}
			return m.Owner.Move("/incidents/"+incident, "resolved").Want(http.StatusOK)
		})
		assert.Contains(t, []int{http.StatusCreated, http.StatusUnprocessableEntity}, answers[round%2].Status)
		assert.Equal(t, "enabled", m.controlState(), "round "+strconv.Itoa(round))
	}
}
