package store

import (
	"context"
	"fmt"

	"rolebook/internal/lib/locale"
)

// commit is the one way in which anything is stored. It runs fn, commits, and runs the AfterCommit hooks.
// It first waits until no other change of this server holds the rows. If the first row is a company, it locks that row.
func (s *Store) commit(ctx context.Context, m mode, rows []rowKey, fn func(*Tx) error) error {
	var hooks []func()
	whole := func(tx *Tx) error {
		tx.Locale = locale.Of(ctx)
		err := fn(tx)
		hooks = tx.afterCommit
		return err
	}
	if err := s.transact(ctx, m, rows, whole); err != nil {
		return err
	}
	for _, hook := range hooks {
		hook()
	}
	return nil
}

func (s *Store) transact(ctx context.Context, m mode, rows []rowKey, fn func(*Tx) error) error {
	switch {
	case m >= writeExclusive:
		return s.writeLong(ctx, m, fn)
	case s.writeQueue != nil:
		return s.writeQueue.submit(ctx, fn)
	}
	ctx, cancel := detach(ctx)
	defer cancel()
	var company int64
	if len(rows) > 0 && rows[0].table == "companies" {
		company = rows[0].id
	}
	return s.translateError(s.keyedMutex.take(ctx, rows, func(held *heldKeys) error {
		return s.run(ctx, m, company, func(tx *Tx) error {
			tx.heldKeys = held
			return fn(tx)
		})
	}))
}

// writeLong returns the context's error only if the change stopped before its commit, and so stored nothing.
func (s *Store) writeLong(ctx context.Context, m mode, fn func(*Tx) error) error {
	committing := false
	err := s.run(ctx, m, 0, func(tx *Tx) error {
		err := fn(tx)
		if err == nil {
			err = ctx.Err()
		}
		committing = err == nil
		return err
	})
	if err != nil && committing && ctx.Err() != nil {
		return fmt.Errorf("interrupted during the commit, so the change may or may not be stored: %s", cause(err).Error())
	}
	return orCancellation(ctx, err)
}
