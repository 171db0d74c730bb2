package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/transfer"
	"rolebook/internal/lib/text"
	"rolebook/internal/remote/magento"
	"rolebook/internal/remote/oidc"
	"rolebook/internal/store"
)

type importCmd struct {
	File               string `arg:"" help:"People as CSV, TSV or XLSX, or companies as YAML or JSON."`
	DryRun             bool   `help:"Print what would change, and change nothing."`
	Encoding           string `env:"-" placeholder:"NAME" help:"The encoding of a CSV or TSV file that is not UTF-8, such as windows-1250."`
	Mail               bool   `env:"-" help:"Mail a link to each new member who cannot sign in yet."`
	Company            int64  `env:"-" placeholder:"ID" help:"The company that all the people are for."`
	JWTIssuer          string `name:"jwt-issuer" placeholder:"ISSUER" xor:"source" help:"The OpenID provider that external ids are from."`
	MagentoURL         string `name:"magento-url" placeholder:"URL" xor:"source" help:"The Magento shop that external ids are from."`
	Link               bool   `env:"-" help:"Then link members to their accounts at that shop, by email."`
	MagentoIntegration string `placeholder:"FILE" help:"For --link, the four secrets of an integration at the shop."`
}

func (c *importCmd) Run(ctx context.Context, e *env) error {
	file, err := readImport(c.File, c.Encoding)
	if err != nil {
		return err
	}
	options := transfer.Options{
		DryRun: c.DryRun, Mail: c.Mail, Company: c.Company, Source: sourceOf(c.JWTIssuer, c.MagentoURL), ListUnlinked: c.Link,
	}
	linking := linkCmd{DryRun: c.DryRun, MagentoURL: c.MagentoURL, MagentoIntegration: c.MagentoIntegration}
	var shop *magento.Integration
	if c.Link {
		if shop, err = linking.integration(ctx); err != nil {
			return err
		}
	}
	if _, err := store.FormatOf(ctx, e.db); c.DryRun && c.Company == 0 && errors.Is(err, store.ErrNoDatabase) {
		folder, err := os.MkdirTemp("", "rolebook-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(folder)
		e.db, e.isScratch = filepath.Join(folder, "dry-run.db"), true
	}
	return e.withServices(ctx, openerFor(c.Company != 0), func(s *app.Services) error {
		report, err := e.importFile(ctx, s, c.File, file, options)
		if err == nil {
			_, err = io.WriteString(e.Out, describeImport(report, options))
		}
		if err != nil {
			return err
		}
		if !c.Link {
			return nil
		}
		if err = linking.link(ctx, e, s, shop, report.Unlinked); err != nil && !c.DryRun {
			return fmt.Errorf("the import is stored, but linking failed, so run `rolebook customer link`: %w", err)
		}
		return err
	})
}

func sourceOf(issuer, shop string) string {
	switch {
	case issuer != "":
		return oidc.Source(issuer)
	case shop != "":
		return magento.Source(shop)
	}
	return ""
}

// readFile reads one byte more than the limit, so that the parser can refuse the file.
func readFile(name string, limit int64) ([]byte, error) {
	source, err := os.Open(filepath.Clean(name))
	if err != nil {
		return nil, err
	}
	defer source.Close()
	var data bytes.Buffer
	if info, err := source.Stat(); err == nil {
		data.Grow(int(min(info.Size(), limit)) + 2*bytes.MinRead)
	}
	_, err = data.ReadFrom(io.LimitReader(source, limit+1))
	return data.Bytes(), err
}

func readImport(name, encoding string) (*transfer.File, error) {
	data, err := readFile(name, transfer.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	file, err := transfer.Parse(name, data, encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}

// importFile prints the notes and mistakes, and makes an error of the latter.
func (e *env) importFile(
	ctx context.Context, s *app.Services, name string, file *transfer.File, o transfer.Options,
) (*transfer.Report, error) {
	var done func()
	o.Progress, done = e.progress("Importing")
	report, err := s.Transfers.Import(ctx, authn.Operator("rolebook import"), file, o)
	done()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for _, note := range report.Notes {
		e.warn(note)
	}
	if report.IgnoredColumns != nil {
		e.warn(fmt.Sprintf("Ignored the unknown column(s) %s.",
			strings.ReplaceAll(strings.Trim(fmt.Sprintf("%q", report.IgnoredColumns), "[]"), `" "`, `", "`)))
	}
	for _, m := range report.Mistakes {
		fmt.Fprintf(e.Err, "%s: %s: %s\n", name, placeOf(m, file.IsDocument), text.Isolate(m.Message))
	}
	switch count := report.MistakeCount; {
	case count > len(report.Mistakes):
		return nil, fmt.Errorf(
			"%s has %d mistakes, of which these are the first %d; nothing was changed", name, count, len(report.Mistakes),
		)
	case count > 0:
		return nil, fmt.Errorf("%s has %d mistake(s); nothing was changed", name, count)
	}
	return report, nil
}

func placeOf(m transfer.Mistake, lines bool) string {
	place := fmt.Sprint("row ", m.Row)
	if lines {
		place = fmt.Sprint("line ", m.Row)
	}
	if m.Column != "" {
		place += ", column " + m.Column
	}
	if m.Field != "" {
		place += " (" + m.Field + ")"
	}
	return place
}

func describeImport(r *transfer.Report, o transfer.Options) string {
	if r.Empty() {
		return "Nothing to change.\n"
	}
	var b strings.Builder
	for _, line := range []struct {
		what string
		transfer.Tally
	}{
		{"Resources and templates", transfer.Tally{Added: r.Definitions}}, {"Companies", r.Companies}, {"Roles", r.Roles},
		{"Approval rules", r.Rules}, {"Calendars", r.Calendars}, {"Credits", r.Credits}, {"Addresses", r.Addresses},
		{"Teams", r.Teams}, {"Customers", r.Customers},
		{"Members", transfer.Tally{Added: r.People[transfer.Added], Updated: r.People[transfer.Updated]}},
	} {
		if line.Added+line.Updated > 0 {
			fmt.Fprintf(&b, "%s: %d added, %d updated\n", line.what, line.Added, line.Updated)
		}
	}
	switch {
	case o.DryRun:
		b.WriteString("Dry run: nothing was changed.\n")
	case o.Mail:
		b.WriteString("A running server sends the mail.\n")
	}
	return b.String()
}
