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

// withStore runs fn on the database that --db names. A new one may be a
// mistyped or forgotten --db, so it says so, or after a failure removes it.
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
	if err := fn(st); err != nil || e.leavesNothing {
		return errors.Join(err, st.CloseAndRemoveIfUnused(context.WithoutCancel(ctx)))
	}
	if st.New && e.log == nil {
		fmt.Fprintf(e.Err, "Made a new database in %s. If you meant another, name it with --db.\n", st)
	}
	return st.Close()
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
