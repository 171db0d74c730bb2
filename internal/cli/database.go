package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"rolebook/internal/app"
	"rolebook/internal/store"
)

type backupCmd struct {
	File string `arg:"" help:"The file to write. It must not exist."`
}

func (c *backupCmd) Run(ctx context.Context, e *env) error {
	progress, done := e.progress("Backing up")
	err := store.Backup(ctx, e.db, c.File, progress)
	done()
	if err == nil {
		_, err = fmt.Fprintf(e.Out, "Wrote %s.\n", c.File)
	}
	return err
}

type restoreCmd struct {
	File string `arg:"" help:"The backup. It stays as it is."`
}

func (c *restoreCmd) Run(ctx context.Context, e *env) error {
	var report strings.Builder
	kept, err := store.Restore(ctx, c.File, e.db, func(st *store.Store) error {
		services, err := app.New(ctx, st, app.Config{})
		if err != nil {
			return err
		}
		return revokeEverything(ctx, &report, services)
	})
	if kept != "" {
		fmt.Fprintf(e.Err, "The former database is kept as %s.\n", kept)
	}
	if err == nil {
		_, err = fmt.Fprintf(e.Out, "Restored %s from %s.\n%s", e.db, c.File, &report)
	}
	return err
}

type copyCmd struct {
	To string `required:"" placeholder:"DB" help:"An empty database: a SQLite file, or a postgres:// URL."`
}

func (c *copyCmd) Run(ctx context.Context, e *env) error {
	return e.withStore(ctx, store.OpenExisting, func(source *store.Store) error {
		target, err := store.Open(ctx, c.To)
		if err != nil {
			return fmt.Errorf("--to: %w", err)
		}
		progress, done := e.progress("Copying")
		rows, err := source.CopyTo(ctx, target, progress)
		done()
		if err == nil {
			_, err = fmt.Fprintf(e.Out, "Copied %d rows.\n", rows)
		}
		return errors.Join(err, target.Close())
	})
}
