package app

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/go-chi/cors"

	"commandcentral/internal/app/console"
	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/rest/reference"
)

// Handler serves the API.
func (a *App) Handler() http.Handler {
	var handler http.Handler = a.API.Router
	if len(a.settings.Origins) > 0 {
		// Credentials are bearer tokens, so other sites are never allowed cookies.
		handler = cors.Handler(cors.Options{
			AllowedOrigins: a.settings.Origins,
			AllowedMethods: []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete},
			AllowedHeaders: []string{
				"Authorization", "Content-Type", "Idempotency-Key", "If-Match", "If-None-Match", "Last-Event-ID",
				"X-API-Key", "X-Correlation-ID", "X-Organization", "X-Request-ID",
			},
			ExposedHeaders: []string{"ETag", "Retry-After", "X-Correlation-ID", "X-Request-ID"},
			MaxAge:         int(time.Hour.Seconds()),
		})(handler)
	}
	return &rest.Observer{Next: handler, Log: a.log, TrustedProxies: a.settings.Proxies, Measure: a.Metrics.MeasureRequest}
}

// Drain tells load balancers, through /readyz, that the server is about to stop, and ends the event streams.
func (a *App) Drain() { a.drain() }

func (a *App) mountOperational() {
	router, spec := a.API.Router, a.API.Spec
	reference.Mount(router, sync.OnceValues(spec.YAML), sync.OnceValues(spec.MarshalJSON))
	console.Embedded().Mount(a.API)
	router.Get("/healthz", healthy)
	router.Get("/readyz", a.ready)
}

func healthy(w http.ResponseWriter, _ *http.Request) {
	_ = rest.WriteJSON(w, http.StatusOK, "application/json", map[string]string{"status": "ok"}) // it always encodes
}

func (a *App) ready(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), 2*time.Second)
	defer cancel()
	if a.stopping.Err() != nil {
		rest.Problems.WriteError(w, r, fault.Unavailable.New("The server is stopping."))
	} else if err := a.checks.Ping(ctx); err != nil {
		rest.Problems.WriteError(w, r, fault.Unavailable.New("The database cannot be reached.").Because(err))
	} else {
		healthy(w, r)
	}
}
