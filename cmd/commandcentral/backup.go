package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"commandcentral/internal/platform/backup"
	"commandcentral/internal/platform/config"
)

func withBackup(
	ctx context.Context, open opener, d config.Database, fn func(url string, db *backup.Database) error,
) error {
	return open(ctx, d, func(url string) error {
		db, err := backup.Open(ctx, url)
		if err != nil {
			return err
		}
		defer db.Close()
		return fn(url, db)
	})
}

type backupCommand struct {
	config.Database
	File string `arg:"" help:"Where to write the dump, or - for standard output."`
}

func (c *backupCommand) Run(ctx context.Context) error {
	return withBackup(ctx, withDatabase, c.Database, func(_ string, db *backup.Database) error {
		if c.File == "-" {
			return db.Dump(ctx, os.Stdout)
		}
		if err := replaceFile(c.File, func(w io.Writer) error { return db.Dump(ctx, w) }); err != nil {
			return err
		}
		fmt.Printf("Wrote %s. It does not hold the secret, which a restore needs too.\n", c.File)
		return nil
	})
}

// replaceFile writes a private file whole or not at all, so a backup that fails leaves the last good one.
func replaceFile(path string, write func(io.Writer) error) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file: name one, or - for standard output", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), filepath.Base(path)+".unfinished-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

type restoreCommand struct {
	config.Database
	File string `arg:"" help:"A dump that \"backup\" wrote, or - for standard input."`
}

func (c *restoreCommand) Run(ctx context.Context) (err error) {
	dump := os.Stdin
	if c.File != "-" {
		if dump, err = os.Open(c.File); err != nil {
			return err
		}
		defer dump.Close()
	}
	return withBackup(ctx, withAnyDatabase, c.Database, func(url string, db *backup.Database) error {
		if err := db.Restore(ctx, dump); err != nil {
			return err
		}
		if err := checkSchema(ctx, url, true); err != nil {
			return fmt.Errorf(`the data is restored, but still needs "commandcentral migrate up": %w`, err)
		}
		if err := db.Analyze(ctx); err != nil {
			return fmt.Errorf("the data is restored, but still needs ANALYZE: %w", err)
		}
		fmt.Println(
			`Restored. With the installation's secret in CC_SECRET_KEY, run "commandcentral audit verify", and then serve.`)
		return nil
	})
}
