package app_test

import (
	"net/http"
	"net/http/httptest"

	"commandcentral/internal/app/apptest"
)

// receiver starts a server of the test's own for a webhook to lead to.
func (w *world) receiver() string {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	w.t.Cleanup(server.Close)
	return server.URL
}

func (w *world) webhook() string { return w.owner.Create("/webhooks", JSON{"url": w.receiver()}) }

func onDelivery(w *world) call {
	webhook := w.webhook()
	return call{args: []string{webhook, w.owner.Post("/webhooks/"+webhook+"/ping", nil).Want(http.StatusOK).Text("id")}}
}

func init() {
	register(cases{
		"create-webhook":             func(w *world) call { return call{body: JSON{"url": w.receiver()}} },
		"list-webhooks":              listing((*world).webhook),
		"get-webhook":                on((*world).webhook, nil),
		"get-webhook-history":        on((*world).webhook, nil),
		"update-webhook":             on((*world).webhook, JSON{"description": apptest.Unique("receiver")}),
		"transition-webhook":         on((*world).webhook, JSON{"to": "disabled"}),
		"delete-webhook":             on((*world).webhook, nil),
		"rotate-webhook-secret":      on((*world).webhook, nil),
		"ping-webhook":               on((*world).webhook, nil),
		"redeliver-webhook-failures": on((*world).webhook, nil),
		"list-webhook-deliveries":    on((*world).webhook, nil),
		"get-webhook-delivery":       onDelivery,
		"redeliver-webhook-delivery": onDelivery,
	})
}
