package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/mod/sumdb/note"

	"commandcentral/internal/app"
	"commandcentral/internal/kernel/ledger"
	"commandcentral/internal/platform/config"
)

type auditCommand struct {
	Verify verifyCommand `cmd:"" help:"Verify the audit logs in the database, or an export of one. The server may be running."`
}

type verifyCommand struct {
	config.Database
	SecretKey    string   `env:"CC_SECRET_KEY" placeholder:"TEXT" help:"The server's secret. The private database has its own."`
	Organization string   `placeholder:"ID|SLUG" help:"Verify only this organization's log. The platform's is \"(platform)\"."`
	Checkpoint   []string `placeholder:"FILE" sep:"none" help:"A saved checkpoint, which the log must have grown from. Repeat it for more."`
	Export       string   `placeholder:"FILE" help:"Verify this JSON Lines export, or - for standard input, with no database. It needs --checkpoint and --key."`
	Key          string   `placeholder:"FILE|KEY" help:"The log's verifier key, for --export."`
	Strict       bool     `help:"Also fail if a log holds a notice from the sealer."`
}

func (c *verifyCommand) Run(ctx context.Context) error {
	saved, err := readCheckpoints(c.Checkpoint)
	if err != nil {
		return err
	}
	r := &verifyReport{strict: c.Strict}
	switch {
	case c.Export != "":
		err = c.verifyExport(ctx, r, saved)
	case c.Key != "":
		err = errors.New("--key goes with --export; against the database, the keys come from CC_SECRET_KEY")
	default:
		err = withSecret(ctx, c.Database, c.SecretKey, func(server *app.App) error {
			return c.verifyDatabase(ctx, server, r, saved)
		})
	}
	if err != nil {
		return err
	}
	return r.result()
}

// savedCheckpoint is a file's name and content.
type savedCheckpoint struct{ path, note string }

func readCheckpoints(paths []string) ([]savedCheckpoint, error) {
	var saved []savedCheckpoint
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, fmt.Errorf("--checkpoint: %w", err)
		}
		saved = append(saved, savedCheckpoint{path, strings.ReplaceAll(tidy(content), "\r\n", "\n") + "\n"})
	}
	return saved, nil
}

// tidy undoes what editors and shells do to the ends of a file.
func tidy(content []byte) string {
	return strings.TrimSpace(strings.TrimPrefix(string(content), "\ufeff"))
}

func (s savedCheckpoint) isOf(key note.Verifier) bool {
	return strings.HasPrefix(s.note, key.Name()+"\n")
}

func (s savedCheckpoint) addTo(v *ledger.Verification, key note.Verifier) error {
	tree, err := ledger.OpenCheckpoint(s.note, key)
	if err != nil {
		return fmt.Errorf("--checkpoint %s %w", s.path, err)
	}
	v.Saved = append(v.Saved, tree)
	return nil
}

func (c *verifyCommand) verifyExport(ctx context.Context, r *verifyReport, saved []savedCheckpoint) error {
	if len(saved) == 0 || c.Key == "" {
		return errors.New(
			"--export needs --checkpoint and --key, from /api/v1/audit/checkpoint and /api/v1/audit/verifier-key")
	}
	key, err := c.verifierKey()
	if err != nil {
		return err
	}
	v := r.begin(key.Name())
	for _, checkpoint := range saved {
		if err := checkpoint.addTo(v, key); err != nil {
			return err
		}
	}
	export := os.Stdin
	if c.Export != "-" {
		if export, err = os.Open(c.Export); err != nil {
			return fmt.Errorf("--export: %w", err)
		}
		defer export.Close()
	}
	outcome, err := v.Export(interruptible{ctx, export})
	return r.end(v, outcome, err, "lines past the checkpoint, which were not verified")
}

func (c *verifyCommand) verifierKey() (note.Verifier, error) {
	if key, err := note.NewVerifier(strings.TrimSpace(c.Key)); err == nil {
		return key, nil
	}
	content, err := os.ReadFile(c.Key)
	if err != nil {
		return nil, fmt.Errorf("--key is neither a verifier key nor a file: %w", err)
	}
	key, err := note.NewVerifier(tidy(content))
	if err != nil {
		return nil, fmt.Errorf("--key %s does not hold a verifier key, as /api/v1/audit/verifier-key gives it", c.Key)
	}
	return key, nil
}

type interruptible struct {
	ctx context.Context
	io.Reader
}

func (r interruptible) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

func (c *verifyCommand) verifyDatabase(
	ctx context.Context, server *app.App, r *verifyReport, saved []savedCheckpoint,
) error {
	logs, err := server.AuditLogs(ctx, c.Organization)
	if err != nil {
		return err
	}
	for _, checkpoint := range saved {
		if !slices.ContainsFunc(logs, func(log app.AuditLog) bool { return checkpoint.isOf(log.Key) }) {
			return fmt.Errorf(
				"--checkpoint %s is of no log that is to be verified: it is another's, or its log has been deleted",
				checkpoint.path)
		}
	}
	for _, log := range logs {
		v := r.begin(log.Name)
		for _, checkpoint := range saved {
			if !checkpoint.isOf(log.Key) {
				continue
			}
			if err := checkpoint.addTo(v, log.Key); err != nil {
				return err
			}
		}
		outcome, err := server.VerifyAuditLog(ctx, log, v)
		if err := r.end(v, outcome, err, "entries that wait to be sealed"); err != nil {
			return err
		}
	}
	return nil
}
