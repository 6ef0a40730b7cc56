package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"commandcentral/internal/platform/config"
	"commandcentral/internal/platform/postgres"
)

type migrateCommand struct {
	config.Database

	Up     migrateUp     `cmd:"" help:"Apply the migrations that are due, and set up the role that requests run under."`
	Down   migrateDown   `cmd:"" help:"Undo the last N migrations. This drops their tables, and the data in them."`
	Status migrateStatus `cmd:"" help:"List the migrations, and which are applied."`
	Force  migrateForce  `cmd:"" help:"Record a version as applied without running anything, after a change by hand."`
}

// apply runs change, if there is one, and gives show the schema as it then is.
func (c *migrateCommand) apply(
	ctx context.Context, open opener, change func(*postgres.Migrator) error, show func(postgres.Schema),
) error {
	return open(ctx, c.Database, func(url string) error {
		return withMigrator(ctx, url, func(migrator *postgres.Migrator) error {
			if change != nil {
				if err := change(migrator); err != nil {
					return err
				}
			}
			schema, err := migrator.Status(ctx)
			if err == nil {
				show(schema)
			}
			return err
		})
	})
}

func printVersion(schema postgres.Schema) {
	fmt.Printf("The schema is at version %d of %d.\n", schema.Version, schema.Latest())
}

type migrateUp struct{}

func (migrateUp) Run(ctx context.Context, parent *migrateCommand) error {
	return parent.apply(ctx, withAnyDatabase, func(m *postgres.Migrator) error { return m.Up(ctx) }, printVersion)
}

type migrateStatus struct{}

func (migrateStatus) Run(ctx context.Context, parent *migrateCommand) error {
	return parent.apply(ctx, withDatabase, nil, func(schema postgres.Schema) {
		for _, m := range schema.Migrations {
			status := "applied"
			if m.Version > schema.Version {
				status = "pending"
			} else if m.Version == schema.Version && schema.Dirty {
				status = "dirty"
			}
			fmt.Printf("%-8s %04d %s\n", status, m.Version, m.Name)
		}
		printVersion(schema)
		switch err := schema.Check(); {
		case err == nil:
		case parent.Embedded() && schema.Version <= schema.Latest():
			fmt.Println("The server migrates its private database when it starts.")
		default:
			fmt.Printf("A server would not start, because %v.\n", err)
		}
	})
}

type migrateForce struct {
	Version uint `arg:"" help:"The version that the schema really has; 0 if it is empty."`
}

func (c *migrateForce) Run(ctx context.Context, parent *migrateCommand) error {
	return parent.apply(ctx, withDatabase, func(m *postgres.Migrator) error {
		return m.Force(ctx, c.Version)
	}, printVersion)
}

type migrateDown struct {
	N   int  `arg:"" name:"n" help:"How many migrations to undo."`
	Yes bool `short:"y" help:"Do not ask."`
}

func (c *migrateDown) Run(ctx context.Context, parent *migrateCommand) error {
	return parent.apply(ctx, withDatabase, func(m *postgres.Migrator) error {
		schema, err := m.Status(ctx)
		if err != nil {
			return err
		}
		undone, err := schema.Last(c.N)
		if err != nil {
			return err
		}
		if !c.Yes && !confirm(ctx, undone) {
			return errors.New("nothing was changed; answer yes, or pass --yes, to drop the data")
		}
		return m.Down(ctx, c.N)
	}, printVersion)
}

func confirm(ctx context.Context, undone []postgres.Migration) bool {
	fmt.Println("This drops the tables of these migrations, and all data in them:")
	for _, m := range slices.Backward(undone) {
		fmt.Printf("  %04d %s\n", m.Version, m.Name)
	}
	fmt.Print("Go on? [yes/no] ")
	answer := strings.ToLower(strings.TrimSpace(readLine(ctx)))
	return answer == "yes" || answer == "y"
}

// readLine returns a line of standard input, or "" at its end or on Ctrl-C.
func readLine(ctx context.Context) string {
	line := make(chan string, 1)
	go func() {
		input := bufio.NewScanner(os.Stdin)
		input.Scan()
		line <- input.Text()
	}()
	select {
	case text := <-line:
		return text
	case <-ctx.Done():
		return ""
	}
}
