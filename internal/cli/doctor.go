package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"rolebook/graph"
	"rolebook/internal/api/gateway"
	"rolebook/internal/app"
	"rolebook/internal/core/credit"
	"rolebook/internal/remote/magento"
	"rolebook/internal/store"
)

type doctorCmd struct{ serveCmd }

// warning is a finding with which the server still works.
type warning struct{ error }

// examination prints findings, and counts the problems.
type examination struct {
	out      io.Writer
	problems int
}

func (x *examination) report(subject string, finding error) (ok bool) {
	switch _, mild := errors.AsType[warning](finding); {
	case finding == nil:
		fmt.Fprintf(x.out, "ok       %s\n", subject)
	case mild:
		fmt.Fprintf(x.out, "warning  %s: %s\n", subject, oneLine(finding))
	default:
		fmt.Fprintf(x.out, "PROBLEM  %s: %s\n", subject, oneLine(finding))
		x.problems++
	}
	return finding == nil
}

func (c *doctorCmd) Run(ctx context.Context, e *env) error {
	config, err := c.serverConfig(io.Discard)
	if err != nil {
		return err
	}
	appConfig, err := c.appConfig(ctx, config.Gateway)
	if err != nil {
		return err
	}
	x := &examination{out: e.Out}
	current := x.report("database", checkDatabase(ctx, e.db))
	if current {
		c.examineCredit(ctx, x, e)
	}
	x.report("mail", c.checkMail(ctx))
	config.Gateway.Log = slog.New(slog.NewTextHandler(e.Err, &slog.HandlerOptions{Level: slog.LevelWarn}))
	if x.report("shop", checkShop(ctx, config.Shop)) {
		c.examineShop(ctx, x, config.Gateway, appConfig)
		if current {
			x.report("links",
				e.withStore(ctx, store.OpenExisting, func(st *store.Store) error { return checkLinks(ctx, st, appConfig) }))
		}
	}
	if x.problems > 0 {
		return fmt.Errorf("found %d problem(s)", x.problems)
	}
	return nil
}

func checkDatabase(ctx context.Context, location string) error {
	switch format, err := store.FormatOf(ctx, location); {
	case err != nil:
		return err
	case format > store.Format:
		return fmt.Errorf("its format is version %d and this Rolebook knows %d: run a newer Rolebook", format, store.Format)
	case format == 0:
		return warning{errors.New("it is empty: `rolebook import` or `rolebook company create` adds a company")}
	case format < store.Format:
		return warning{
			fmt.Errorf("serve will upgrade its format from version %d to %d: back it up first", format, store.Format),
		}
	}
	return nil
}

func (c *doctorCmd) checkMail(ctx context.Context) error {
	m, err := c.mailer()
	if err != nil {
		return err
	} else if m.Local() {
		return warning{fmt.Errorf("it is written to %s and reaches nobody: set --smtp-url and --mail-from", c.MailDir)}
	}
	if err := m.Check(ctx); err != nil {
		return fmt.Errorf("%w: check --smtp-url", err)
	}
	return nil
}

func checkShop(ctx context.Context, shop *magento.Shop) error {
	if shop == nil {
		return warning{errors.New("none is set, so nothing about one is checked: set --magento-url if you have one")}
	}
	switch reply, err := shop.Ask(ctx, magento.Call{Query: "{storeConfig{__typename}}"}); {
	case err != nil:
		return fmt.Errorf("%w Check that --magento-url is the shop's base URL, without /graphql", err)
	case len(reply.Errors) > 0:
		return fmt.Errorf("it answers %q: check --magento-store", reply.Errors[0].Message)
	}
	return nil
}

func (c *doctorCmd) examineShop(ctx context.Context, x *examination, config gateway.Config, appConfig app.Config) {
	if c.GatewayListen == "" {
		x.report("gateway", warning{errors.New("it is off, so no role or rule binds a checkout: set --gateway-listen")})
	} else {
		x.report("schema", gateway.CheckSchema(ctx, config, new(graph.Resolver).Handler()))
	}
	if integration, ok := appConfig.Purchases.BackOffice.(*magento.Integration); ok {
		x.report("integration", integration.Check(ctx))
	}
	guests, err := config.Shop.AllowsGuests(ctx)
	switch {
	case err != nil:
		err = warning{fmt.Errorf("the shop does not say whether it is on: %w", err)}
	case guests && !c.GatewayMembersOnly:
		err = warning{
			errors.New(
				"it is on, so a member who signs out is bound by nothing: turn it off at the shop, or set --gateway-members-only",
			),
		}
	}
	x.report("guest checkout", err)
}

func checkLinks(ctx context.Context, st *store.Store, config app.Config) error {
	s, err := app.New(ctx, st, config)
	if err != nil {
		return err
	}
	if err := gateway.CheckLinks(ctx, s.Authn); err != nil {
		return err
	}
	unlinked, err := s.Members.Unlinked(ctx, operator, 0)
	if len(unlinked) == 0 {
		return err
	}
	return warning{fmt.Errorf("%d member(s), such as %s, are not linked, so the shop ignores their roles: "+
		"run `rolebook customer link`, or `rolebook customer send-link` for anyone whom that does not find", len(unlinked), unlinked[0].Email)}
}

// examineCredit says nothing of a database in which no company has a limit.
func (c *doctorCmd) examineCredit(ctx context.Context, x *examination, e *env) {
	var count int64
	var unbalanced []int64
	err := e.withStore(ctx, store.OpenExisting, func(st *store.Store) error {
		return st.ReadLong(ctx, func(tx *store.Tx) (err error) {
			count, unbalanced, err = credit.Audit(tx)
			return err
		})
	})
	switch {
	case err != nil:
	case count == 0:
		return
	case len(unbalanced) > 0:
		err = fmt.Errorf("the balances of the companies %v are not the sums of their ledgers: restore a backup", unbalanced)
	case c.GatewayListen != "" && c.MagentoIntegration == "":
		err = warning{
			errors.New("refunds and cancellations at the shop do not reach the balances: set --magento-integration"),
		}
	}
	x.report("credit", err)
}
