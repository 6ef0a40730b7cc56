package incidents_test

import (
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"commandcentral/internal/app/apptest"
)

const webhook = "/ingest/alertmanager"

// group is a webhook for the group of one job, with an alert in each of statuses.
func group(job string, statuses ...string) JSON {
	var alerts []JSON
	for n, status := range statuses {
		alerts = append(alerts, JSON{
			"status": status, "labels": JSON{"alertname": "Down", "job": job, "instance": fmt.Sprint("node-", n)},
			"startsAt": "2030-01-31T09:30:00Z", "endsAt": "0001-01-01T00:00:00Z",
		})
	}
	status := "resolved"
	if slices.Contains(statuses, "firing") {
		status = "firing"
	}
	return JSON{
		"version": "4", "groupKey": `{}:{job="` + job + `"}`, "status": status, "truncatedAlerts": 0, "alerts": alerts,
		"groupLabels": JSON{"job": job}, "commonLabels": JSON{"alertname": "Down", "job": job},
		"commonAnnotations": JSON{"summary": "Nodes are down"},
	}
}

func (m *team) notify(body any, outcome string) *apptest.Response {
	return m.key.Post(webhook, body).Want(http.StatusAccepted).Has(JSON{"outcome": outcome})
}

func TestAGroupsIncidentStaysOpenUntilItsLastAlertResolves(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.notify(group("web", "resolved"), "ignored").Has(JSON{"incident_id": nil})
	path := "/incidents/" + m.notify(group("web", "firing", "firing", "firing"), "triggered").Text("incident_id")
	m.notify(group("web", "firing", "resolved", "firing"), "recorded")
	m.Owner.Get(path).Has(JSON{
		"state": "triggered", "title": "Nodes are down", "dedup_key": `{}:{job="web"}`, "alert_count": 2,
	})

	truncated := group("web", "resolved")
	truncated["truncatedAlerts"] = 2
	m.notify(truncated, "recorded")
	m.Owner.Get(path).Has(JSON{"state": "triggered", "alert_count": 2})

	m.notify(group("web", "resolved", "resolved"), "resolved")
	m.Owner.Get(path).Has(JSON{"state": "resolved"})
	m.notify(truncated, "ignored")
}

func TestGroupsWithOneSummaryAndDifferentLabelsAreDifferentIncidents(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	long := strings.Repeat("x", 5000)
	for _, job := range []string{"web", "Web", long + "a", long + "b"} {
		m.notify(group(job, "firing"), "triggered")
	}
	m.notify(group(long+"a", "resolved"), "resolved")
	m.Owner.Get("/incidents").Has(JSON{"items.#.state": []string{"triggered", "resolved", "triggered", "triggered"}})
}

func TestAnAnnotationWithNULIsAcceptedAndListsStillLoad(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	body := group("cpu", "firing")
	body["commonAnnotations"] = JSON{"summary": "CPU \x00 high", "description": "Very\x00 high", "\x00": "\x00"}
	path := "/incidents/" + m.notify(body, "triggered").Text("incident_id")
	m.Owner.Get("/incidents?q=cpu").Has(JSON{"items.0.title": "CPU high", "items.0.description": "Very high"})
	m.Owner.Get(path + "/events").Has(JSON{"items.1.metadata.original.commonAnnotations.summary": "CPU \x00 high"})
	for _, list := range []string{path + "/history", "/audit", "/incidents/summary"} {
		m.Owner.Get(list).Want(http.StatusOK)
	}
}

func TestGrafanaSendsItsKeyAsAPassword(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	body, err := os.ReadFile("testdata/grafana.json")
	require.NoError(t, err)
	as := func(password string) *apptest.Client {
		return m.Anonymous().With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte("grafana:"+password)))
	}
	as("wrong").Post(webhook, string(body)).Refused(http.StatusUnauthorized, "unauthenticated")
	path := "/incidents/" + as(m.key.Token).Post(webhook, string(body)).Want(http.StatusAccepted).Text("incident_id")
	m.Owner.Get(path).Has(JSON{"title": "The order queue holds 1200 jobs", "severity": "warning"})
	m.Owner.Get(path + "/events").Has(JSON{
		"items.1.metadata.integration": "grafana", "items.1.metadata.started_at": "2030-01-31T09:30:00Z",
		"items.1.metadata.links.#.text":               []string{"Runbook", "Source", "Silence", "Sender"},
		"items.1.metadata.original.alerts.0.values.A": 1200,
	})
	as(m.key.Token).Post(webhook, strings.ReplaceAll(string(body), `"firing"`, `"resolved"`)).
		Has(JSON{"outcome": "resolved"})
}

func TestAWebhookThatCannotBeUnderstoodIsRefusedByItsField(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	for body, field := range map[string]string{
		`[]`: "body", `null`: "body", `{"status": "firing"}`: "groupKey", `{"groupKey": "x"}`: "status",
		`{"groupKey": "x", "status": "flapping"}`: "status",
	} {
		m.key.Post(webhook, body).Invalid(field)
	}
	m.key.Post(webhook, `{"groupKey": "x", "alerts": [{"status": }]}`).Refused(http.StatusBadRequest, "malformed_request").
		Has(JSON{"errors.0.field": "alerts[0].status"})
	m.key.Post(webhook, "").Refused(http.StatusBadRequest, "malformed_request")
}
