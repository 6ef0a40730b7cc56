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
)

// from is a cluster's webhook for the one group that all clusters share. Each alert is "name status".
func from(sender, cluster string, alerts ...string) JSON {
	body := JSON{"groupKey": "{}:{}", "status": "resolved", "externalURL": "https://" + sender + ".example.com"}
	var list []JSON
	for _, a := range alerts {
		name, status, _ := strings.Cut(a, " ")
		list = append(list, JSON{"status": status, "labels": JSON{"alertname": name, "cluster": cluster}})
		if status == "firing" {
			body["status"] = status
		}
	}
	body["alerts"] = list
	return body
}

func (m *team) fire(body JSON) (path string) {
	return "/incidents/" + m.notify(body, "triggered").Text("incident_id")
}

func TestAnIncidentStaysOpenUntilEveryClusterHasResolvedIt(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	path := m.fire(from("east", "east", "DiskFull firing"))
	m.notify(from("west", "west", "DiskFull firing"), "recorded")
	m.notify(from("east", "east", "DiskFull resolved"), "recorded")
	m.notify(from("north", "north", "DiskFull resolved"), "recorded")
	m.Owner.Get(path + "/alerts").Has(JSON{
		"items.#.firing": []int{0, 1, 0}, "items.1.urls": []string{"https://west.example.com"},
		"items.1.alerts.0.name": "DiskFull", "items.1.alerts.0.labels": JSON{"cluster": "west"},
		"items.0.alerts.0.firing": false,
	})

	m.notify(from("east", "east", "DiskFull firing"), "recorded")
	m.notify(from("west", "west", "DiskFull resolved"), "recorded")
	m.notify(from("east", "east", "DiskFull resolved"), "resolved")
}

func TestSendersThatHaveReportedTheSameAlertAreOne(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	path := m.fire(from("first", "east", "DiskFull firing"))
	m.notify(from("second", "east", "HostDown firing"), "recorded")
	m.notify(from("second", "east", "DiskFull firing", "HostDown firing"), "recorded")
	m.Owner.Get(path + "/alerts").Has(JSON{"items.#.firing": []int{2}, "items.0.urls.#": 2})
	m.notify(from("first", "east", "Other firing"), "recorded")
	m.notify(from("restarted", "east", "DiskFull resolved", "Other resolved"), "resolved")
}

func TestASenderThatIsSilentForADayNoLongerCounts(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	path := m.fire(from("gone", "gone", "DiskFull firing"))
	m.Clock.Advance(25 * time.Hour)
	m.SignIn(apptest.AdminEmail).Get(path + "/alerts").Has(JSON{"items.0.silent": true})
	m.notify(from("east", "east", "DiskFull firing"), "recorded")
	m.notify(from("east", "east", "DiskFull resolved"), "resolved")
}

func TestAnIncidentResolvesOnceTheSenderThatKeptItOpenHasBeenSilentForADay(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	reader := m.Owner.NewKey("incidents:read")
	path := m.fire(from("gone", "gone", "DiskFull firing"))
	m.notify(from("east", "east", "DiskFull resolved"), "recorded")
	m.Clock.Advance(23 * time.Hour)
	m.notify(from("gone", "gone", "DiskFull firing"), "recorded")
	const waiting = `kind = 'resolve_lapsed_incident' AND state = 'scheduled'`
	pass := func(d time.Duration) {
		m.Clock.Advance(d)
		m.DB.Exec(t, `UPDATE river_job SET scheduled_at = now(), state = 'available' WHERE `+waiting)
	}
	pass(2 * time.Hour)
	m.RunBackground()
	require.Eventually(t, func() bool {
		return m.DB.Count(t, `river_job WHERE `+waiting) == 1
	}, time.Minute, 20*time.Millisecond)
	reader.Get(path).Has(JSON{"state": "triggered"})

	pass(23 * time.Hour)
	require.Eventually(t, func() bool {
		return reader.Get(path).Text("state") == "resolved"
	}, time.Minute, 20*time.Millisecond)
}

func TestAResolutionThatNamesNoSenderAndNoAlertResolvesTheGroup(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	m.fire(from("east", "east", "DiskFull firing"))
	m.notify(JSON{"groupKey": "{}:{}", "status": "resolved"}, "resolved")
}

func TestAnIncidentIsNamedAfterItsAlertsAndFoundByThoseThatJoinIt(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	path := m.fire(from("east", "east", "HostDown firing", "DiskFull firing", "Ended resolved"))
	m.Owner.Get(path).Has(JSON{"title": "DiskFull, HostDown"})
	m.Owner.Get("/incidents?q=CrashLooping").Has(JSON{"items.#": 0})

	m.notify(from("east", "east", "KubePodCrashLooping firing"), "recorded")
	m.Owner.Patch(path, JSON{"title": "Renamed", "description": nil}).Want(http.StatusOK)
	m.notify(from("east", "east", "KubePodCrashLooping resolved"), "resolved")
	for _, q := range []string{"HostDown", "KubePodCrashLooping", "CrashLooping"} {
		m.Owner.Get("/incidents?q=" + q).Has(JSON{"items.#.title": []string{"Renamed"}})
	}
}

func TestAGroupOfThousandsOfAlertsOpensAndResolvesItsIncident(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	large := func(status string) JSON {
		body := group("web", slices.Repeat([]string{status}, 3900)...)
		alerts := body["alerts"].([]JSON)
		for _, a := range alerts {
			a["annotations"] = JSON{"description": strings.Repeat("x", 1000)}
		}
		alerts[3899]["labels"] = JSON{"alertname": "Last", "severity": "critical"}
		return body
	}
	path := m.fire(large("firing"))
	m.Owner.Get(path).Has(JSON{"severity": "critical", "alert_names": []string{"Down", "Last"}})
	m.Owner.Get(path + "/alerts").Has(JSON{"items.0.firing": 3900, "items.0.alerts.#": 100})
	m.Owner.Get(path + "/events?alerts=true").Has(JSON{
		"items.0.metadata.original.alerts.#": 100, "items.0.metadata.original.status": "firing",
	})
	m.notify(large("resolved"), "resolved")
	m.key.Post(webhook, JSON{"filler": strings.Repeat("x", 16<<20)}).Want(http.StatusRequestEntityTooLarge)
}

func TestManySendersAtOnceAreAllKept(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	answers := apptest.Together(20, func(i int) *apptest.Response {
		cluster := fmt.Sprint("c", i%10)
		return m.key.Post(webhook, from(cluster, cluster, "DiskFull firing"))
	})
	assert.Equal(t, map[int]int{http.StatusAccepted: 20}, apptest.Statuses(answers))
	m.Owner.Get("/incidents/" + answers[0].Text("incident_id") + "/alerts").Has(JSON{"items.#": 10})
}

func TestAnEventsKeyCanBeInItsHeader(t *testing.T) {
	t.Parallel()
	m := newTeam(t)
	for _, details := range []string{"", strings.Repeat("x", 50<<10)} {
		event := JSON{"event_action": "trigger", "payload": JSON{"summary": "Down", "custom_details": details}}
		m.Anonymous().At("").With("X-Routing-Key", m.key.Token).Post("/v2/enqueue", event).Want(http.StatusAccepted)
		m.Anonymous().At("").With("X-Routing-Key", "wrong").Post("/v2/enqueue", event).Want(http.StatusBadRequest)
		event["routing_key"] = m.key.Token
		m.Anonymous().At("").With("X-Routing-Key", "wrong").Post("/v2/enqueue", event).Want(http.StatusAccepted)
	}
}
