package cli

import (
	"context"
	"errors"
	"fmt"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/store"
)

// operator is who history names for changes made here.
var operator = authn.Operator("command line")

type opener func(ctx context.Context, location string) (*store.Store, error)

// openOrCreate is for commands that can be the first on a database. It speaks up, in case --db was mistyped or forgotten.
func (e *env) openOrCreate(ctx context.Context, location string) (*store.Store, error) {
	st, err := store.Open(ctx, location)
	if err == nil && st.New {
		fmt.Fprintf(e.Err, "Made a new database in %s. If you meant another, name it with --db.\n", st)
	}
	return st, err
}

// withStore runs fn on the database that --db names.
func (e *env) withStore(ctx context.Context, open opener, fn func(*store.Store) error) error {
	st, err := open(ctx, e.db)
	if err != nil {
		return err
	}
	for _, note := range st.Notes {
		e.warn("upgrade: " + note)
	}
	return errors.Join(fn(st), st.Close())
}

// withServices is withStore for commands that call the rules. Their mail is queued for a server to send.
func (e *env) withServices(ctx context.Context, open opener, fn func(*app.Services) error) error {
	return e.withStore(ctx, open, func(st *store.Store) error {
		services, err := app.New(ctx, st, app.Config{})
		if err != nil {
			return err
		}
		return fn(services)
	})
}
