package cli

import (
	"context"
	"fmt"
	"io"
	"strings"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/manifest"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

type applyCmd struct {
	File   string `arg:"" help:"A YAML or JSON file of resources and templates."`
	DryRun bool   `help:"Print what would change, and change nothing."`
	Prune  bool   `env:"-" help:"Remove resources even if some role allows them."`
}

func (c *applyCmd) Run(ctx context.Context, e *env) error {
	file, err := c.read()
	if err != nil {
		return err
	}
	open := store.Open
	if c.DryRun {
		open = store.OpenExisting
	}
	return e.withStore(ctx, open, func(st *store.Store) error {
		progress, done := e.progress("Applying")
		report, err := manifest.Apply(ctx, st, authn.Operator("rolebook apply"), file,
			manifest.Options{DryRun: c.DryRun, Prune: c.Prune, Progress: progress})
		done()
		if err != nil {
			return fmt.Errorf("%s: %w", c.File, err)
		}
		_, err = io.WriteString(e.Out, describe(report, c.DryRun))
		return err
	})
}

func (c *applyCmd) read() (*manifest.File, error) {
	data, err := readFile(c.File, manifest.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	file, err := manifest.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.File, err)
	}
	return file, nil
}

func describe(r *manifest.Report, dryRun bool) string {
	var b strings.Builder
	list := func(kind string, d manifest.Difference) {
		for i, names := range [][]string{d.Added, d.Changed, d.Removed} {
			for _, name := range names {
				fmt.Fprintf(&b, "%c %s %s\n", "+~-"[i], kind, text.Isolate(name))
			}
		}
	}
	list("resource", r.Resources)
	list("template", r.Templates)
	if r.Pruned > 0 {
		fmt.Fprintf(&b, "%d role(s) lose a removed resource\n", r.Pruned)
	}
	for _, o := range r.Outcomes {
		o.Template = text.Isolate(o.Template)
		if o.Created+o.Updated > 0 {
			fmt.Fprintf(&b, "%s: %d role(s) created, %d updated\n", o.Template, o.Created, o.Updated)
		}
		left := func(why string, companies []int64) {
			if len(companies) > 0 {
				fmt.Fprintf(&b, "%s: left alone where the company %s: %s\n", o.Template, why, someOf(companies))
			}
		}
		left("edited it", o.Edited)
		left("deleted it", o.Deleted)
		left("has its own role of that name", o.NameTaken)
	}
	switch {
	case r.Empty():
		b.WriteString("Nothing to change.\n")
	case dryRun:
		b.WriteString("Dry run: nothing was changed.\n")
	}
	return b.String()
}

func someOf(companies []int64) string {
	const most = 50
	shown := "company " + strings.ReplaceAll(strings.Trim(fmt.Sprint(companies[:min(len(companies), most)]), "[]"), " ", ", ")
	if len(companies) > most {
		shown += fmt.Sprintf(" and %d more", len(companies)-most)
	}
	return shown
}
