package app

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/postgres"
)

func (a *App) wireHousekeeping() {
	a.queue.GaveUp = func(ctx context.Context, organization uuid.UUID, kind string, cause error) {
		a.log.ErrorContext(ctx, "job gave up", "kind", kind, "organization_id", organization, "error", cause)
		if err := a.Audit.NoteGivingUp(ctx, organization, kind); err != nil {
			a.log.ErrorContext(ctx, "cannot audit a job that gave up", "kind", kind, "error", err)
		}
	}
	jobs.Every(a.queue, "sweep", 10*time.Minute, a.Sweep)
	jobs.Every(a.queue, "forgotten_webhooks", 10*time.Minute, a.Webhooks.DispatchForgotten)
}

// Run does the server's background work until ctx ends.
func (a *App) Run(ctx context.Context) {
	var running sync.WaitGroup
	for _, work := range []func(context.Context){a.queue.Run, a.summarizeThrottling, a.seal, a.keepStatistics} {
		running.Go(func() { work(ctx) })
	}
	running.Go(func() { a.follow(ctx, "dispatching", a.Webhooks.Dispatch) })
	running.Go(func() { a.follow(ctx, "waking", a.Workflows.Dispatch) })
	running.Go(func() { a.follow(ctx, "cancelling", a.Approvals.CancelOutdated) })
	running.Wait()
}

// repeat does work now and then at every interval, until ctx ends.
func repeat(ctx context.Context, interval time.Duration, work func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for ctx.Err() == nil {
		work()
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

func (a *App) keepStatistics(ctx context.Context) {
	repeat(ctx, 2*time.Second, func() {
		round, cancel := context.WithTimeout(ctx, time.Minute)
		defer cancel()
		if err := postgres.AnalyzeGrown(round, a.owner); err != nil && ctx.Err() == nil {
			a.log.DebugContext(ctx, "cannot analyze the tables that have grown, and leave them to autovacuum", "error", err)
		}
	})
}

// summarizeThrottling runs on every replica, because each has counts of its own, and once more when ctx ends.
func (a *App) summarizeThrottling(ctx context.Context) {
	summarize := func() {
		if err := a.API.SummarizeThrottling(context.WithoutCancel(ctx)); err != nil {
			a.log.WarnContext(ctx, "cannot audit throttled requests", "error", err)
		}
	}
	repeat(ctx, time.Minute, summarize)
	summarize()
}

// seal runs until ctx ends, and then once more for the last requests.
func (a *App) seal(ctx context.Context) {
	a.follow(ctx, "sealing", a.Sealer.Seal)
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := a.Sealer.Seal(last); err != nil {
		a.log.WarnContext(ctx, "some audit entries are left for the next server to seal", "error", err)
	}
}

// follow repeats work on every replica. It is too frequent to be a job.
func (a *App) follow(ctx context.Context, name string, work func(context.Context) error) {
	const quietFor = 10 * time.Second
	failures := a.followFailures.WithLabelValues(name)
	var logged time.Time
	repeat(ctx, ledger.SealInterval, func() {
		if err := work(ctx); err != nil && ctx.Err() == nil {
			failures.Inc()
			if ledger.IsDamage(err) || time.Since(logged) > quietFor {
				logged = time.Now()
				a.log.ErrorContext(ctx, name+" failed", "error", err)
			}
		}
	})
}
