package incidents

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	incidents := &route.Collection[uuid.UUID, Incident]{
		API: api, Kind: s.kind, Path: route.V1 + "/incidents", Tag: "Incidents", Volatile: true,
	}
	incidents.Mount()
	route.Create(incidents, s.Create)
	route.List(incidents, s.List)
	route.Update(incidents, s.Update)

	summary := incidents.Many("/summary", "summarize", "Count %s, with their times to acknowledge and resolve")
	summary.Description = "Covers the 30 days before `until`, which is now, unless they are given."
	route.Handle(api, summary, route.WithParams(s.Summarize))

	events := incidents.One(http.MethodGet, "/events", "list", "List the timeline of %s")
	events.ID += "-events"
	events.Description = "A page of large alerts may be shorter than `limit`, and still have a `next_cursor`."
	route.Handle(api, events, route.WithParams(s.Events))

	alerts := incidents.One(http.MethodGet, "/alerts", "list", "List the alerts of %s, by sender")
	alerts.ID += "-alerts"
	alerts.Description = "Only a group from Alertmanager or Grafana has any. Each sender's are as it last sent them."
	route.Handle(api, alerts, route.WithParams(s.Alerts))

	comment := incidents.One(http.MethodPost, "/comments", "comment-on", "Comment on %s")
	comment.Status = http.StatusCreated
	route.Handle(api, comment, s.Comment)

	s.routePagerDuty(api)
	s.routeAlertmanager(api)
}
