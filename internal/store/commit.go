package store

import (
	"cmp"
	"context"
	"fmt"
)

// changeKind says how long a change may take.
type changeKind int

const (
	// A short change serves a request. It has the store's deadline, and may share a commit with others.
	short changeKind = iota
	// A long change has a transaction of its own, and runs until it is done or its context ends.
	long
)

// commit is the one way in which anything is stored. It runs fn, gives
// the locked companies a new revision, commits, and runs the AfterCommit hooks.
func (s *Store) commit(ctx context.Context, kind changeKind, fn func(*Tx) error) error {
	var hooks []func()
	change := func(tx *Tx) error {
		if err := fn(tx); err != nil {
			return err
		}
		if hooks = tx.afterCommit; len(tx.companies) == 0 {
			return nil
		}
		return tx.Exec("UPDATE companies SET revision = ? WHERE id IN ?", NewRevision(), tx.companies).Error
	}
	if err := s.write(ctx, kind, change); err != nil {
		return err
	}
	for _, hook := range hooks {
		hook()
	}
	return nil
}

func (s *Store) write(ctx context.Context, kind changeKind, fn func(*Tx) error) error {
	switch {
	case kind == long:
		return s.writeLong(ctx, fn)
	case s.queue != nil:
		return s.queue.submit(fn)
	}
	ctx, cancel := detach(ctx)
	defer cancel()
	return s.run(ctx, s.writer, nil, fn)
}

// writeLong returns the context's error only if the change stopped before its commit, and so stored nothing.
func (s *Store) writeLong(ctx context.Context, fn func(*Tx) error) error {
	committing := false
	err := s.run(ctx, s.writer, nil, func(tx *Tx) error {
		err := cmp.Or(fn(tx), ctx.Err())
		committing = err == nil
		return err
	})
	if err != nil && committing && ctx.Err() != nil {
		return fmt.Errorf("interrupted during the commit, so the change may or may not be stored: %s", cause(err).Error())
	}
	return orCancellation(ctx, err)
}
