package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"commandcentral/internal/app"
	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/embedded"
	"commandcentral/internal/platform/postgres"
	"commandcentral/internal/platform/secrets"
	"commandcentral/internal/platform/telemetry"
	"commandcentral/migrations"
)

func commandLog() *slog.Logger { return telemetry.NewLogger(os.Stderr, "text", slog.LevelInfo) }

// opener gives fn the URL of the database.
type opener func(ctx context.Context, d config.Database, fn func(url string) error) error

// withDatabase is withAnyDatabase for a command that has no use for an empty one, so that a mistyped directory is not
// made into one.
func withDatabase(ctx context.Context, d config.Database, fn func(url string) error) error {
	if d.Embedded() && embedded.Absent(d.DataDir) {
		return dataDirError(d, errors.New(
			"there is no database in it: name the server's data directory, or set CC_DATABASE_URL"))
	}
	return withAnyDatabase(ctx, d, fn)
}

// withAnyDatabase starts the private database for the time being, and creates it if need be, unless a server is
// running it.
func withAnyDatabase(ctx context.Context, d config.Database, fn func(url string) error) error {
	if err := d.Check(); err != nil {
		return err
	}
	if !d.Embedded() {
		return fn(d.DatabaseURL)
	}
	private, err := embedded.Start(ctx, d.DataDir, commandLog())
	if errors.Is(err, embedded.ErrInUse) {
		return fn(embedded.URL(d.DataDir))
	}
	if err != nil {
		return dataDirError(d, err)
	}
	return errors.Join(fn(private.URL()), private.Stop())
}

func dataDirError(d config.Database, err error) error {
	return fmt.Errorf("CC_DATA_DIR (--data-dir) %s: %w", d.DataDir, err)
}

func withMigrator(ctx context.Context, url string, fn func(*postgres.Migrator) error) error {
	migrator, err := postgres.NewMigrator(ctx, url, migrations.Files)
	if err != nil {
		return fmt.Errorf("CC_DATABASE_URL (--database-url): %w", err)
	}
	defer migrator.Close()
	return fn(migrator)
}

// checkSchema refuses a schema that this build cannot serve from, after migrating it if asked to.
func checkSchema(ctx context.Context, url string, migrate bool) error {
	return withMigrator(ctx, url, func(migrator *postgres.Migrator) error {
		if migrate {
			return migrator.Up(ctx)
		}
		schema, err := migrator.Status(ctx)
		if err != nil {
			return err
		}
		return schema.Check()
	})
}

// withServices gives fn the domains, for a command that neither signs nor decrypts and so needs no secret.
func withServices(ctx context.Context, d config.Database, fn func(*app.App) error) error {
	return withSecret(ctx, d, secrets.NewSecret(), fn)
}

// withSecret is withServices with the server's own secret. If that is empty, it is the private database's.
func withSecret(ctx context.Context, d config.Database, secret string, fn func(*app.App) error) error {
	secret, err := d.ExistingSecret(secret)
	if err != nil {
		return err
	}
	return withDatabase(ctx, d, func(url string) error {
		if err := checkSchema(ctx, url, false); err != nil {
			return err
		}
		settings := &config.Settings{}
		settings.DatabaseURL = url
		settings.DatabasePool = 2
		settings.SecretKey = secret
		server, err := app.Open(ctx, settings, commandLog(), nil)
		if err != nil {
			return err
		}
		defer server.Close()
		return fn(server)
	})
}
