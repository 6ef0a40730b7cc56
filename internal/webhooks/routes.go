package webhooks

import (
	"net/http"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/route"
)

// Routes registers the operations.
func (s *Service) Routes(api *route.API) {
	hooks := &route.Collection[uuid.UUID, Webhook]{
		API: api, Kind: s.kind, Path: route.V1 + "/webhooks", Tag: "Webhooks", RevokesBy: route.AnyChange,
	}
	route.Get(hooks, s.kind.Get)
	route.History(hooks, hooks.Kind.History)
	route.Transitions(hooks, s.kind.MoveAndCommit)
	route.List(hooks, s.List)
	route.Delete(hooks, s.kind.DeleteAndCommit)

	// exporting describes an operation that makes events go somewhere, or shows which did.
	exporting := func(method, suffix, id, summary string, status int) route.Op {
		op := hooks.One(method, suffix, "", summary)
		op.ID = id
		op.Status = status
		op.Description = "The caller must also hold `audit:export`."
		return op
	}
	create := exporting(http.MethodPost, "", "create-webhook", "Create %s", http.StatusCreated)
	create.Path = hooks.Path
	route.Handle(api, create, route.WithBody(s.Create))
	route.Handle(api, exporting(http.MethodPatch, "", "update-webhook", "Change %s", http.StatusOK), s.Update)
	route.Handle(api, exporting(http.MethodPost, "/rotate", "rotate-webhook-secret", "Give %s a new secret",
		http.StatusOK), s.Rotate)
	route.Handle(api, exporting(http.MethodPost, "/ping", "ping-webhook", "Send %s a test event, and wait for its answer",
		http.StatusOK),
		route.WithParams(s.Ping))
	route.Handle(api, exporting(http.MethodPost, "/redeliver", "redeliver-webhook-failures",
		"Send again all that has failed to reach %s", http.StatusAccepted), route.WithParams(s.RedeliverFailed))

	route.Handle(api, exporting(http.MethodGet, "/deliveries", "list-webhook-deliveries",
		"List the deliveries of %s, newest first", http.StatusOK), route.WithParams(s.Deliveries))
	route.Handle(api, exporting(http.MethodGet, "/deliveries/{delivery_id}", "get-webhook-delivery",
		"Read a delivery", http.StatusOK), route.WithParams(s.Delivery))
	route.Handle(api, exporting(http.MethodPost, "/deliveries/{delivery_id}/redeliver", "redeliver-webhook-delivery",
		"Send a delivery again", http.StatusAccepted), route.WithParams(s.Redeliver))
}
