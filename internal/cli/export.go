package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"rolebook/internal/app"
	"rolebook/internal/core/transfer"
	"rolebook/internal/store"
)

type exportCmd struct {
	File    string `arg:"" help:"Its ending says what to write: .csv or .tsv for the people, .xlsx for an access review, .yaml or .json for whole companies."`
	Company int64  `env:"-" placeholder:"ID" help:"The one company to export. The default is all."`
}

// Run writes beside the file first, so that a failure leaves an earlier export as it was.
func (c *exportCmd) Run(ctx context.Context, e *env) error {
	format := transfer.FormatOf(c.File)
	if format == "" {
		return fmt.Errorf("%s must end in .csv, .tsv, .xlsx, .yaml or .json", c.File)
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		staged, err := os.CreateTemp(filepath.Dir(c.File), ".rolebook-export-*")
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", c.File, errors.Unwrap(err))
		}
		defer os.Remove(staged.Name())
		progress, done := e.progress("Exporting")
		err = s.Transfers.Export(ctx, operator, c.Company, format, staged, progress)
		done()
		if err := errors.Join(err, staged.Sync(), staged.Close()); err != nil {
			return err
		}
		if err = os.Rename(staged.Name(), c.File); err == nil {
			_, err = fmt.Fprintf(e.Out, "Wrote %s.\n", c.File)
		}
		return err
	})
}
