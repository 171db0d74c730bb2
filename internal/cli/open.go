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

// withStore runs fn on the database that --db names. It says so if that is new, since --db may be mistyped or
// forgotten. A command checks its input first, so that a refusal leaves no empty database behind.
func (e *env) withStore(ctx context.Context, open opener, fn func(*store.Store) error) error {
	st, err := open(ctx, e.db)
	if err != nil {
		return err
	}
	for _, note := range st.Notes {
		e.warn("upgrade: " + note)
	}
	if st.New && e.log != nil {
		e.log.Info("made a new database", "database", st.String())
	}
	if st.New && e.log == nil && !e.isScratch {
		fmt.Fprintf(e.Err, "Made a new database in %s. If you meant another, name it with --db.\n", st)
	}
	return errors.Join(fn(st), st.Close())
}

// openerFor never makes a database for a command that names a company, since a new database has none.
func openerFor(namesCompany bool) opener {
	if namesCompany {
		return store.OpenExisting
	}
	return store.Open
}

// withServices is withStore for commands that call the rules. Their mail is queued for a server to send.
func (e *env) withServices(ctx context.Context, open opener, fn func(*app.Services) error) error {
	return e.withStore(ctx, open, func(st *store.Store) error {
		services, err := app.New(ctx, st, app.Config{Authn: authn.Config{HashCost: e.HashCost}})
		if err != nil {
			return err
		}
		return fn(services)
	})
}
