// Package trace carries what ties a request's logs, audit entries and jobs together.
package trace

import (
	"context"

	"github.com/google/uuid"
)

// Trace identifies the request or job that is being served.
type Trace struct {
	RequestID     string `json:"request_id"`
	CorrelationID string `json:"correlation_id,omitempty"`
	// Address is the client's IP address. It does not travel with a job.
	Address string `json:"-"`
}

type contextKey struct{}

// With returns a context that carries t.
func With(ctx context.Context, t Trace) context.Context {
	return context.WithValue(ctx, contextKey{}, t)
}

// From returns the trace in ctx, or the zero Trace.
func From(ctx context.Context) Trace {
	t, _ := ctx.Value(contextKey{}).(Trace)
	return t
}

// NewID makes an id for work that arrived without one.
func NewID() string { return uuid.Must(uuid.NewV7()).String() }
