package incidents

import (
	"context"
	"net/http"
	"strings"

	"commandcentral/internal/incidents/alert"
	"commandcentral/internal/kernel/access"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
)

const (
	eventBodyLimit = alert.LargestOriginal
	groupBodyLimit = 16 << 20
)

// PagerDutyReceipt is the Events API's answer to an event that it has taken.
type PagerDutyReceipt struct {
	Status   string `json:"status" enum:"success"`
	Message  string `json:"message"`
	DedupKey string `json:"dedup_key"`
}

// PagerDutyRefusal is the Events API's error.
type PagerDutyRefusal struct {
	Status  string   `json:"status"`
	Message string   `json:"message"`
	Errors  []string `json:"errors"`
}

func (s *Service) routePagerDuty(api *route.API) {
	const path = "/v2/enqueue"
	api.UseDialect(path, &rest.Dialect{MediaType: "application/json", Lenient: true, Error: refuseAsPagerDuty})
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: path, ID: "enqueue-pagerduty-event", Tag: "Alerts", Permission: access.BoundKey,
		Summary: "Take an event of PagerDuty's Events API v2",
		Description: "The credential is `routing_key`, or else the header `X-Routing-Key`: an API key that is bound to a " +
			"service.",
		Status: http.StatusAccepted, BodyLimit: eventBodyLimit,
		Consumes:   map[string]any{"application/json": alert.PagerDutyEvent{}},
		Credential: routingKey,
	}, route.WithBody(s.enqueue))
}

func (s *Service) enqueue(ctx context.Context, body rest.Raw) (*PagerDutyReceipt, error) {
	a, err := alert.FromPagerDuty(body)
	if err != nil {
		return nil, err
	}
	receipt, err := s.Ingest(ctx, a)
	if err != nil {
		return nil, err
	}
	return &PagerDutyReceipt{"success", "Event processed", string(receipt.DedupKey)}, nil
}

// routingKey prefers the body's key to the header's, so it asks for the whole body before it falls back.
func routingKey(r *http.Request, body []byte, whole bool) string {
	key := alert.RoutingKey(rest.Raw{ContentType: r.Header.Get("Content-Type"), Data: body})
	if key == "" && whole {
		return strings.TrimSpace(r.Header.Get("X-Routing-Key"))
	}
	return key
}

// refuseAsPagerDuty answers 400 to what must not be sent again as it is. Clients retry 429 and 5xx.
func refuseAsPagerDuty(e *fault.Error, _ *http.Request) (int, any) {
	refusal := PagerDutyRefusal{"invalid event", "Event object is invalid", []string{e.Detail}}
	if e.Code == fault.ValidationFailed {
		refusal.Errors = nil
		for _, f := range e.Fields {
			refusal.Errors = append(refusal.Errors, f.Field+" "+f.Message)
		}
	}
	switch {
	case e.Code == fault.Unauthenticated, e.Code == fault.Forbidden:
		refusal.Errors = []string{
			"routing_key must be a working API key that is bound to a service, in a body that is a JSON object",
		}
	case e.Code == fault.RateLimited:
		return e.Code.Status, PagerDutyRefusal{"throttle exceeded", e.Detail, refusal.Errors}
	case e.Code.Status >= http.StatusInternalServerError:
		return e.Code.Status, PagerDutyRefusal{"error", e.Detail, refusal.Errors}
	case e.Code == fault.BodyTooLarge, e.Code == fault.MethodNotAllowed, e.Code == fault.NotFound,
		e.Code == fault.IdempotencyKeyReused, e.Code == fault.IdempotencyInProgress:
		return e.Code.Status, refusal
	}
	return http.StatusBadRequest, refusal
}

func (s *Service) routeAlertmanager(api *route.API) {
	const path = route.V1 + "/ingest/alertmanager"
	api.UseDialect(path, &rest.Dialect{MediaType: rest.Problems.MediaType, Lenient: true, Error: refuseForAlertmanager})
	route.Handle(api, route.Op{
		Method: http.MethodPost, Path: path, ID: "ingest-alertmanager-group", Tag: "Alerts", Permission: access.BoundKey,
		Summary:     "Take a webhook of Alertmanager or Grafana",
		Description: "The credential is an API key that is bound to a service, as a bearer token or a basic-auth password.",
		Status:      http.StatusAccepted, BodyLimit: groupBodyLimit,
		Consumes:   map[string]any{"application/json": alert.AlertmanagerGroup{}},
		Credential: bearerOrPassword,
	}, route.WithBody(s.ingestGroup))
}

func (s *Service) ingestGroup(ctx context.Context, body rest.Raw) (AlertReceipt, error) {
	a, err := alert.FromAlertmanager(body)
	if err != nil {
		return AlertReceipt{}, err
	}
	return s.Ingest(ctx, a)
}

func bearerOrPassword(r *http.Request, _ []byte, _ bool) string {
	if _, password, ok := r.BasicAuth(); ok {
		return strings.TrimSpace(password)
	}
	return rest.Bearer(r)
}

// refuseForAlertmanager answers overload with 503: Alertmanager retries that, and drops what got a 429.
func refuseForAlertmanager(e *fault.Error, r *http.Request) (int, any) {
	if e.Code == fault.RateLimited {
		e = new(*e)
		e.Code.Status = http.StatusServiceUnavailable
	}
	return rest.Problems.Error(e, r)
}
