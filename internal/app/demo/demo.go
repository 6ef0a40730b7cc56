// Package demo fills a new installation with a sample organization. It calls the public API,
// with the clock set back, so the data has four weeks of true history and went through every rule.
package demo

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"time"

	"commandcentral/internal/app"
	"commandcentral/internal/platform/config"
)

const (
	day     = 24 * time.Hour
	history = 28 * day
)

// Install is App.Install with sample data. On an installation that is not new it does nothing,
// and returns nil. It returns the first sign-in even if the data could not be finished.
func Install(ctx context.Context, settings *config.Settings) (*app.FirstSignIn, error) {
	// Sample people get no mail, and the script is not throttled.
	quiet := *settings
	quiet.SMTP, quiet.RateLimit = nil, 0
	s := &story{ctx: ctx, ids: map[string]string{}}
	s.ago.Store(int64(history))
	server, err := app.Open(ctx, &quiet, slog.New(slog.DiscardHandler), s.now)
	if err != nil {
		return nil, err
	}
	defer server.Close()
	first, err := server.Install(ctx)
	if first == nil || err != nil {
		return nil, err
	}

	s.handler = server.Handler()
	s.seal = server.Sealer.Seal
	s.advance = server.Workflows.AdvanceDue
	s.owner = s.signIn(string(first.Email), string(cmp.Or(first.Password, settings.Password)))
	for _, chapter := range []func(){
		s.team, s.secondFactor, s.agency, s.directory, s.projects, s.services, s.pastIncidents,
		s.documents, s.deployments, s.runs, s.releases, s.today, s.governance,
	} {
		chapter()
	}
	s.at(0)
	if s.err != nil {
		return first, fmt.Errorf("make the sample data: %w", s.err)
	}
	return first, nil
}
