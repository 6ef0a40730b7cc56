package demo

import (
	"math/rand/v2"
	"net/http"
	"net/url"
	"time"
)

var sampleServices = []struct {
	name, workspace, client, brand, role string
	troubles                             []string
}{
	{"Storefront", "default", "Alder Outdoor", "Trailhead", "brand_manager", []string{
		"Checkout latency above 2 s", "Product pages return 502",
	}},
	{"Catalog feed", "default", "Alder Outdoor", "Trailhead", "catalog_specialist", []string{
		"Listing updates are behind", "Marketplace rejects prices",
	}},
	{"Backups", "europe", "Copperleaf Tea", "Copperleaf", "report_specialist", []string{
		"Backup volume is 90% full", "Backup ran past its window",
	}},
}

func (s *story) services() {
	s.at(25 * day)
	for _, service := range sampleServices {
		id := s.maya.create("/services", object{
			"name": service.name, "workspace_id": s.ids[service.workspace],
			"routing": object{
				"client_id": s.ids[service.client], "brand_id": s.ids[service.brand], "role_id": s.ids[service.role],
			},
		})
		s.alerts = append(s.alerts,
			s.maya.newKey(object{"name": service.name + " monitoring", "service_id": id, "scopes": []string{"incidents:write"}}))
	}
}

// trigger sends an alert as a monitoring system would, and returns its incident.
func (s *story) trigger(service int, summary, severity string) (incident string) {
	s.send(http.MethodPost, "/v2/enqueue", "", object{
		"routing_key": s.alerts[service].token, "event_action": "trigger", "dedup_key": summary,
		"payload": object{"summary": summary, "severity": severity, "source": "monitoring.sample.example"},
	}, true)
	return s.maya.get("/incidents?dedup_key=" + url.QueryEscape(summary)).Get("items.0.id").String()
}

func (s *story) pastIncidents() {
	random := rand.New(rand.NewPCG(1, 2)) // the same story every time
	minutes := func(most int) time.Duration { return time.Duration(2+random.IntN(most)) * time.Minute }
	severities := []string{"critical", "error", "error", "warning", "warning", "warning", "info"}
	for ago := 24 * day; ago > 2*day; ago -= 3*time.Hour + minutes(20*60) {
		s.at(ago)
		service := random.IntN(len(sampleServices))
		summary := sampleServices[service].troubles[random.IntN(2)]
		path := "/incidents/" + s.trigger(service, summary, severities[random.IntN(len(severities))])
		responder := []*actor{s.priya, s.jonas, s.jonas}[service]
		s.wait(minutes(18))
		responder.move(path, "acknowledged")
		s.wait(minutes(140))
		responder.move(path, "resolved")
	}
}

// clusterAlerts has two Alertmanagers report one group, which only one of them has resolved.
func (s *story) clusterAlerts() {
	notify := func(cluster, status string) {
		alert := func(name, pod string) object {
			return object{
				"status": status, "startsAt": s.now(),
				"labels": object{"alertname": name, "cluster": cluster, "pod": pod, "severity": "warning"},
			}
		}
		s.send(http.MethodPost, "/ingest/alertmanager", s.alerts[1].token, object{
			"groupKey": `{}:{namespace="feed"}`, "status": status, "groupLabels": object{"namespace": "feed"},
			"externalURL": "https://alerts-" + cluster + ".sample.example",
			"alerts":      []object{alert("KubePodCrashLooping", "feed-worker-1"), alert("KubePodNotReady", "feed-worker-2")},
		}, true)
		s.wait(2 * time.Minute)
	}
	notify("east", "firing")
	notify("west", "firing")
	notify("east", "resolved")
}
