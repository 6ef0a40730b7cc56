package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"golang.org/x/sync/errgroup"

	"commandcentral/internal/app"
	"commandcentral/internal/app/demo"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/embedded"
	"commandcentral/internal/platform/memory"
	"commandcentral/internal/platform/rest"
	"commandcentral/internal/platform/telemetry"
)

// drainTimeout is how long requests under way may take to finish at shutdown.
const drainTimeout = 25 * time.Second

type serveCommand struct {
	config.Flags
	Migrate bool `env:"CC_MIGRATE" help:"Apply the migrations that are due. The private database always does."`
	Demo    bool `env:"CC_DEMO" help:"Fill a new installation with sample data."`
}

func (c *serveCommand) Run(ctx context.Context) (err error) {
	settings, err := c.Check()
	if err != nil {
		return err
	}
	go memory.TuneCollector(ctx, settings.RequestMemory<<20)
	logs := telemetry.NewBuffer(os.Stderr)
	defer logs.Flush()
	log := telemetry.NewLogger(logs, settings.LogFormat, settings.Level)
	// The ports come first: if one is taken, nothing else need be started.
	listeners, err := listen(ctx, settings)
	if err != nil {
		return err
	}
	defer listeners.close()
	settings.PublicURL = cmp.Or(settings.PublicURL, listeners.url())

	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	migrate := c.Migrate || settings.Embedded()
	if settings.Embedded() {
		private, startErr := startPrivateDatabase(ctx, settings, log, stop)
		if startErr != nil {
			return dataDirError(settings.Database, startErr)
		}
		defer func() { err = errors.Join(err, private.Stop()) }()
	}
	if err := checkSchema(ctx, settings.DatabaseURL, migrate); err != nil {
		return err
	}
	server, err := app.Open(ctx, settings, log, nil)
	if err != nil {
		return err
	}
	defer server.Close()
	first, err := c.install(ctx, server, settings, log)
	if err != nil {
		fmt.Print(describeSignIn(first)) // an account that was made before the failure must not be lost with it
		return err
	}
	fmt.Printf("CommandCentral is at %s\nThe API's reference is at %[1]s/docs\n%s\n", listeners.url(),
		describeSignIn(first))
	return serve(ctx, server, listeners, log)
}

func (c *serveCommand) install(
	ctx context.Context, server *app.App, settings *config.Settings, log *slog.Logger,
) (*app.FirstSignIn, error) {
	if !c.Demo {
		return server.Install(ctx)
	}
	first, err := demo.Install(ctx, settings)
	if first == nil && err == nil {
		log.WarnContext(ctx, "this installation is not new, so --demo adds no sample data",
			"if_the_first_password_is_lost", "commandcentral user reset-password")
	}
	return first, err
}

// databaseDied ends a server whose private database has ended, so that a supervisor restarts both.
type databaseDied struct{ error }

// startPrivateDatabase completes the settings with its URL and, if they have none, its secret.
func startPrivateDatabase(
	ctx context.Context, s *config.Settings, log *slog.Logger, stop context.CancelCauseFunc,
) (*embedded.Server, error) {
	const spareConnections = 30
	private, err := embedded.Start(ctx, s.DataDir, log, fmt.Sprintf("max_connections=%d", s.DatabasePool+spareConnections))
	if err != nil {
		return nil, err
	}
	if s.SecretKey == "" {
		if s.SecretKey, err = privateSecret(ctx, s.Database, private.URL()); err != nil {
			return nil, errors.Join(err, private.Stop())
		}
	}
	s.DatabaseURL = private.URL()
	go func() {
		<-private.Exited()
		stop(databaseDied{private.Failure()})
	}()
	return private, nil
}

// privateSecret makes a secret only for a new installation. One made for an older one would pass for its own.
func privateSecret(ctx context.Context, d config.Database, url string) (string, error) {
	switch installed, err := app.InstalledAt(ctx, url); {
	case err != nil:
		return "", err
	case installed:
		return d.ExistingSecret("")
	}
	return config.SecretIn(d.DataDir)
}

func describeSignIn(first *app.FirstSignIn) string {
	switch {
	case first == nil:
		return ""
	case first.Password == "":
		return fmt.Sprintf("\nFirst sign-in: %s, with the password in CC_ADMIN_PASSWORD\n", first.Email)
	}
	return fmt.Sprintf("\nFirst sign-in, shown only this once:\n  email:    %s\n  password: %s\n", first.Email,
		first.Password)
}

// serve runs until ctx ends. Requests then finish, and after them the background work.
func serve(ctx context.Context, server *app.App, l *listeners, log *slog.Logger) error {
	group, running := errgroup.WithContext(ctx)
	background, stopBackground := context.WithCancel(context.WithoutCancel(ctx))
	defer stopBackground()
	context.AfterFunc(running, func() {
		log.InfoContext(ctx, "stopping")
		server.Drain()
	})

	log.InfoContext(ctx, "serving", "url", l.url(), "version", currentVersion())
	group.Go(func() error {
		server.Run(background)
		return nil
	})
	group.Go(func() error {
		defer stopBackground()
		return serveHTTP(running, l.api, server.Handler(), log)
	})
	if l.metrics != nil {
		log.InfoContext(ctx, "serving metrics", "address", l.metrics.Addr().String())
		group.Go(func() error { return serveHTTP(running, l.metrics, server.Metrics.Handler(), log) })
	}
	err := group.Wait()
	if died, ok := errors.AsType[databaseDied](context.Cause(ctx)); ok {
		return died
	}
	log.InfoContext(ctx, "stopped")
	return err
}

func serveHTTP(ctx context.Context, listener net.Listener, handler http.Handler, log *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       rest.BodyTimeout,
		WriteTimeout:      5 * time.Minute,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTimeout)
	defer cancel()
	if err := server.Shutdown(draining); err != nil {
		log.WarnContext(ctx, "some requests did not finish in time, and were cut off")
		return server.Close()
	}
	return nil
}
