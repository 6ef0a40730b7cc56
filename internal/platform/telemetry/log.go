// Package telemetry sets up logs and metrics.
package telemetry

import (
	"context"
	"io"
	"log/slog"

	"commandcentral/internal/platform/trace"
)

// NewLogger writes lines of "json" or "text". Each carries the ids of its request or job.
func NewLogger(w io.Writer, format string, level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if format == "text" {
		return slog.New(traced{slog.NewTextHandler(w, options)})
	}
	return slog.New(traced{slog.NewJSONHandler(w, options)})
}

type traced struct{ slog.Handler }

func (h traced) Handle(ctx context.Context, record slog.Record) error {
	t := trace.From(ctx)
	if t.RequestID != "" {
		record.AddAttrs(slog.String("request_id", t.RequestID))
	}
	if t.CorrelationID != "" {
		record.AddAttrs(slog.String("correlation_id", t.CorrelationID))
	}
	return h.Handler.Handle(ctx, record)
}

func (h traced) WithAttrs(attrs []slog.Attr) slog.Handler { return traced{h.Handler.WithAttrs(attrs)} }

func (h traced) WithGroup(name string) slog.Handler { return traced{h.Handler.WithGroup(name)} }

// AtLeast returns a logger that drops what is below level, for talkative libraries.
func AtLeast(level slog.Level, log *slog.Logger) *slog.Logger {
	return slog.New(floor{log.Handler(), level})
}

type floor struct {
	slog.Handler
	level slog.Level
}

func (h floor) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= h.level && h.Handler.Enabled(ctx, level)
}
