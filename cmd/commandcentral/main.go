// Commandcentral is the server, and the operator's commands for it.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"commandcentral/internal/platform/config"
)

// version is set when a release is built.
var version string

type commands struct {
	Serve   serveCommand   `cmd:"" help:"Serve the API. Without a database URL, run a private PostgreSQL too."`
	Migrate migrateCommand `cmd:"" help:"Inspect and change the database's schema."`
	User    userCommand    `cmd:"" help:"Help a user who cannot sign in."`
	Audit   auditCommand   `cmd:"" help:"Check the audit trail."`
	Backup  backupCommand  `cmd:"" help:"Dump the database to a file. The server may be running."`
	Restore restoreCommand `cmd:"" help:"Restore a dump into an empty database, and migrate it."`
	Version versionCommand `cmd:"" help:"Print the version."`
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "commandcentral:", strings.ReplaceAll(err.Error(), "\nCC_", "\ncommandcentral: CC_"))
		os.Exit(1)
	}
}

func run() error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)

	dropEmptySettings()
	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	return kong.Parse(&commands{},
		kong.Name("commandcentral"),
		kong.Description("CommandCentral answers whether a change may happen now, and commits it with its audit entry."),
		kong.Vars{"data_dir": config.DefaultDataDir()},
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	).Run()
}

// dropEmptySettings makes CC_LISTEN= mean the default, as in a compose or environment file.
func dropEmptySettings() {
	for _, variable := range os.Environ() {
		if name, value, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "CC_") && value == "" {
			_ = os.Unsetenv(name) // it cannot fail for a name that is set
		}
	}
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("commandcentral %s (%s, %s/%s)\n", currentVersion(), runtime.Version(), runtime.GOOS,
		runtime.GOARCH)
	return err
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
