package app_test

import (
	"net/http"

	"commandcentral/internal/app/apptest"
)

func (w *world) service() string {
	return w.owner.Create("/services", JSON{"name": apptest.Unique("service")})
}

func (w *world) incident() string { return w.owner.NewIncident(w.service()) }

func init() {
	register(cases{
		"create-service":      func(*world) call { return call{body: JSON{"name": apptest.Unique("service")}} },
		"list-services":       listing((*world).service),
		"get-service":         on((*world).service, nil),
		"get-service-history": on((*world).service, nil),
		"update-service":      on((*world).service, rename),
		"transition-service":  on((*world).service, JSON{"to": "archived"}),
		"delete-service":      on((*world).service, nil),

		"create-incident": func(w *world) call {
			return call{body: JSON{"service_id": w.service(), "title": "Down", "severity": "critical"}}
		},
		"list-incidents":       listing((*world).incident),
		"summarize-incidents":  listing((*world).incident),
		"get-incident":         on((*world).incident, nil),
		"get-incident-history": on((*world).incident, nil),
		"list-incident-alerts": on((*world).incident, nil),
		"list-incident-events": on((*world).incident, nil),
		"update-incident":      on((*world).incident, JSON{"title": "Renamed"}),
		"transition-incident":  on((*world).incident, JSON{"to": "resolved"}),
		"comment-on-incident":  on((*world).incident, JSON{"body": "Looking."}),

		"enqueue-pagerduty-event": func(w *world) call {
			_, key := w.owner.NewService()
			return call{as: key, refusal: http.StatusBadRequest, send: func(c *apptest.Client) *apptest.Response {
				return c.Enqueue("trigger", "disk")
			}}
		},
		"ingest-alertmanager-group": func(w *world) call {
			_, key := w.owner.NewService()
			return call{as: key, body: JSON{"groupKey": "disk", "status": "firing"}}
		},
	})
}
