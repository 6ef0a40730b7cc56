// Package app wires the kernel and the domains into a server. It is the only package that knows them all.
package app

import (
	"context"
	"fmt"
	"log/slog"

	"commandcentral/internal/controls"
	"commandcentral/internal/credentials"
	"commandcentral/internal/kernel/gate"
	"commandcentral/internal/kernel/route"
	"commandcentral/internal/platform/clock"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/egress"
	"commandcentral/internal/platform/jobs"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/revision"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/telemetry"
)

// App is one server. It holds no state that another replica would need.
type App struct {
	API     *route.API
	Gate    *gate.Gate
	Metrics *telemetry.Metrics
	Memory  *memory.Budget
	Domains

	settings *config.Settings
	log      *slog.Logger
	clock    clock.Clock
	keys     *secrets.Keyring
	catalog  controls.Catalog

	// requests and checks are separate pools, so that a credential's check never waits behind writes.
	requests, checks *postgres.DB
	owner            *postgres.OwnerPool

	revisions     *revision.Reader
	tokens        *credentials.Tokens
	authenticator *credentials.Authenticator
	queue         *jobs.Queue
	egress        *egress.Client
	// stopping ends when Drain is called.
	stopping context.Context
	drain    context.CancelFunc
}

// Open connects to a database whose schema is current, and wires the server.
// The settings must have a database URL and a secret. c is nil outside tests.
func Open(ctx context.Context, settings *config.Settings, log *slog.Logger, c clock.Clock) (*App, error) {
	keys, err := secrets.NewKeyring(settings.SecretKey)
	if err != nil {
		return nil, err
	}
	a := &App{settings: settings, log: log, clock: c, keys: keys}
	if a.catalog, err = controls.LoadCatalog(settings.ControlsFile); err != nil {
		return nil, fmt.Errorf("CC_CONTROLS_FILE (--controls-file) %w", err)
	}
	if err := a.connect(ctx); err != nil {
		a.Close()
		return nil, err
	}
	a.wire()
	a.Metrics.WatchPool(a.requests.Stat, a.requests.Waiting)
	a.Metrics.WatchRefusals("disk_full", a.requests.Refusals.DiskFull.Load)
	a.Metrics.WatchRefusals("read_only", a.requests.Refusals.ReadOnly.Load)
	a.Metrics.WatchEjections(a.requests.Ejections.Load)
	a.Metrics.WatchWrites(a.API.WritesWaiting)
	a.Metrics.WatchApprovals(a.Approvals.Waiters)
	a.Metrics.WatchMemory(a.Memory.Reserved, a.Memory.Waiting)
	if err := a.queue.Open(a.owner); err != nil {
		a.Close()
		return nil, err
	}
	return a, nil
}

func (a *App) connect(ctx context.Context) (err error) {
	const checkConnections, jobConnections = 2, 4
	url := a.settings.DatabaseURL
	if a.requests, err = postgres.Open(ctx, url, a.settings.DatabasePool); err != nil {
		return err
	}
	if a.checks, err = postgres.Open(ctx, url, checkConnections); err != nil {
		return err
	}
	a.owner, err = postgres.OpenAsOwner(ctx, url, jobConnections)
	return err
}

// Describe wires a server that has no database. It is good only for reading its routes, kinds and permissions.
func Describe() (*App, error) {
	keys, err := secrets.NewKeyring(secrets.NewSecret())
	if err != nil {
		return nil, err
	}
	a := &App{settings: &config.Settings{}, log: slog.New(slog.DiscardHandler), keys: keys}
	if a.catalog, err = controls.LoadCatalog(""); err != nil {
		return nil, err
	}
	a.wire()
	return a, nil
}

func (a *App) wire() {
	a.stopping, a.drain = context.WithCancel(context.Background())
	a.Metrics = telemetry.NewMetrics()
	a.Gate = gate.New(a.requests, a.keys, a.clock)
	a.revisions = revision.NewReader(a.checks)
	a.tokens = credentials.NewTokens(a.keys, a.clock)
	a.authenticator = credentials.NewAuthenticator(a.requests, a.revisions, a.tokens, a.clock)
	// More writes go ahead than there are connections, since those that share a commit share one.
	const leastWritesAtOnce = 40
	a.Memory = memory.NewBudget(a.settings.RequestMemory << 20)
	a.API = route.NewAPI(a.Gate, a.authenticator, a.Memory, a.settings.RateLimit,
		max(leastWritesAtOnce, 2*int(a.settings.DatabasePool)))
	a.queue = jobs.NewQueue(telemetry.AtLeast(slog.LevelWarn, a.log))

	a.egress = egress.NewClient(a.settings.WebhookAllowPrivate)
	a.mountReference()
	a.wireDomains()
	a.wireHousekeeping()
	a.mountOperational()
	a.API.Spec.Finish()
}

// Close ends the server's connections. Stop Run and the listeners first.
func (a *App) Close() {
	for _, db := range []*postgres.DB{a.requests, a.checks} {
		if db != nil {
			db.Close()
		}
	}
	if a.owner != nil {
		a.owner.Close()
	}
}
