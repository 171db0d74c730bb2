package cli

import (
	"context"
	"fmt"

	"rolebook/internal/app"
	"rolebook/internal/store"
)

type keyCmd struct {
	Rotate keyRotateCmd `cmd:"" help:"Replace the signing key in the database, which ends all customer tokens."`
}

type keyRotateCmd struct{}

func (*keyRotateCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		err := s.Authn.RotateKey(ctx)
		if err == nil {
			_, err = fmt.Fprintln(e.Out, "Stored a new signing key. Servers without --jwt-secret use it from their next request.")
		}
		return err
	})
}
