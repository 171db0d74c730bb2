package cli

import (
	"context"
	"fmt"
	"io"

	"rolebook/internal/app"
	"rolebook/internal/store"
)

type keyCmd struct {
	Rotate keyRotateCmd `cmd:"" help:"Replace the signing key in the database, which ends all customer tokens."`
}

type keyRotateCmd struct {
	All bool `env:"-" help:"For after a restore: also end refresh tokens and reset codes, cancel open purchase orders, skip ids, and list the integration tokens and webhooks."`
}

func (c *keyRotateCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		if c.All {
			return revokeEverything(ctx, e.Out, s)
		}
		err := s.Authn.RotateKey(ctx, operator)
		if err == nil {
			_, err = fmt.Fprintln(
				e.Out, "Stored a new signing key. Servers without --jwt-secret use it from their next request.",
			)
		}
		return err
	})
}

// revokeEverything ends what a restore has brought back.
// Programs would stop with their tokens, so it leaves those to the operator.
func revokeEverything(ctx context.Context, w io.Writer, s *app.Services) error {
	if err := s.Authn.RevokeEverything(ctx, operator); err != nil {
		return err
	}
	fmt.Fprintln(w, "Ended all customer tokens, refresh tokens and reset codes.")
	canceled, err := s.Purchases.CancelAfterRestore(ctx, operator)
	if err != nil {
		return err
	}
	fmt.Fprintf(
		w, "Cancelled %d open purchase order(s), and moved new ids past any that were given out since.\n", canceled,
	)
	tokens, err := s.Authn.Integrations(ctx, operator)
	if err != nil {
		return err
	}
	if len(tokens) > 0 {
		fmt.Fprintln(w,
			"These integration tokens work. Use `rolebook token revoke` on any that should not, such as one that a restore has brought back.")
		if err := printTokens(w, listing{}, tokens); err != nil {
			return err
		}
	}
	webhooks, err := s.Events.Webhooks(ctx, operator)
	if err != nil {
		return err
	}
	if len(webhooks) == 0 {
		return nil
	}
	fmt.Fprintln(w, "These webhooks are sent events. Use `rolebook webhook remove` on any that should not be.")
	return printWebhooks(w, listing{}, webhooks)
}
