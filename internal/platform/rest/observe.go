package rest

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/netip"
	"runtime/debug"
	"strings"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/platform/fault"
	"commandcentral/internal/platform/trace"
)

// Exchange is what the log and the metrics learn about one request.
type Exchange struct {
	http.ResponseWriter
	Operation    string
	Actor        uuid.UUID
	Organization uuid.UUID
	Err          error

	status int
}

// Note returns the exchange that w belongs to, for a handler to add to.
func Note(w http.ResponseWriter) *Exchange {
	if e, ok := w.(*Exchange); ok {
		return e
	}
	return &Exchange{}
}

// WriteHeader implements http.ResponseWriter.
func (e *Exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

// Unwrap lets http.ResponseController flush and set deadlines.
func (e *Exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

// Observer is the outermost handler: it traces, logs and measures each request,
// and turns a panic into a 500.
type Observer struct {
	Next           http.Handler
	Log            *slog.Logger
	TrustedProxies []netip.Prefix
	Measure        func(operation string, status int, took time.Duration)
}

var (
	noStore = []string{"no-store"}
	noSniff = []string{"nosniff"}
)

func (o *Observer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	started := time.Now()
	t := trace.Trace{
		RequestID:     usableID(r.Header.Get("X-Request-Id")),
		CorrelationID: usableID(r.Header.Get("X-Correlation-Id")),
		Address:       ClientAddress(r, o.TrustedProxies),
	}
	if t.RequestID == "" {
		t.RequestID = trace.NewID()
	}
	header := w.Header()
	header["X-Request-Id"] = []string{t.RequestID}
	if t.CorrelationID != "" {
		header["X-Correlation-Id"] = []string{t.CorrelationID}
	}
	header["Cache-Control"], header["X-Content-Type-Options"] = noStore, noSniff

	r = r.WithContext(trace.With(r.Context(), t))
	// Routing on the escaped path keeps an encoded slash inside its segment.
	r.URL.RawPath = r.URL.EscapedPath()
	exchange := &Exchange{ResponseWriter: w}
	defer func() {
		abort := exchange.survive(r, recover())
		o.record(exchange, r, time.Since(started))
		if abort {
			panic(http.ErrAbortHandler)
		}
	}()
	o.Next.ServeHTTP(exchange, r)
}

// survive answers for a handler that panicked, unless it is too late for that.
func (e *Exchange) survive(r *http.Request, panicked any) (abort bool) {
	if panicked == nil {
		return false
	}
	if err, ok := panicked.(error); ok && errors.Is(err, http.ErrAbortHandler) {
		return true
	}
	e.Err = fmt.Errorf("panic: %v\n%s", panicked, debug.Stack())
	if e.status != 0 {
		return true
	}
	Problems.WriteError(e, r, e.Err)
	return false
}

func (o *Observer) record(e *Exchange, r *http.Request, took time.Duration) {
	operation, status := cmp.Or(e.Operation, "other"), cmp.Or(e.status, http.StatusOK)
	o.Measure(operation, status, took)

	level := slog.LevelInfo
	var public *fault.Error
	if e.Err != nil {
		public = fault.Public(e.Err)
		if public.Code.Status >= http.StatusInternalServerError && r.Context().Err() == nil {
			level = slog.LevelError
		}
	} else if r.URL.Path == "/healthz" || r.URL.Path == "/readyz" {
		level = slog.LevelDebug
	}
	if !o.Log.Enabled(r.Context(), level) {
		return
	}
	// The query stays out of the log: it holds what people search for.
	record := slog.NewRecord(time.Now(), level, "request", 0)
	record.AddAttrs(
		slog.String("method", r.Method), slog.String("path", r.URL.RawPath), slog.Int("status", status),
		slog.Int64("micros", took.Microseconds()), slog.String("address", trace.From(r.Context()).Address))
	if e.Actor != uuid.Nil {
		record.AddAttrs(slog.String("actor_id", e.Actor.String()))
	}
	if e.Organization != uuid.Nil {
		record.AddAttrs(slog.String("organization_id", e.Organization.String()))
	}
	if public != nil {
		record.AddAttrs(slog.String("code", public.Code.Name))
	}
	if level == slog.LevelError {
		record.AddAttrs(slog.String("error", e.Err.Error()))
	}
	_ = o.Log.Handler().Handle(r.Context(), record) // there is nowhere to report a log that fails
}

// usableID returns a caller's id if it is safe in headers, logs and audit entries.
func usableID(id string) string {
	const longest = 200
	if len(id) > longest || !Printable(id) {
		return ""
	}
	return id
}

// Printable reports whether s is printable ASCII.
func Printable(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' })
}
