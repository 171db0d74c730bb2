package store

import "context"

// length says how long a change may take.
type length int

const (
	// A short change serves a request. It has the store's deadline, and may share a commit with others.
	short length = iota
	// A long change has a transaction of its own, and runs until it is done or its context ends.
	long
)

// commit is the one way in which anything is stored. It runs fn, gives
// the locked companies a new revision, commits, and runs the AfterCommit hooks.
func (s *Store) commit(ctx context.Context, l length, fn func(*Tx) error) error {
	var hooks []func()
	change := func(tx *Tx) error {
		if err := fn(tx); err != nil {
			return err
		}
		if hooks = tx.committed; len(tx.companies) == 0 {
			return nil
		}
		return tx.Exec("UPDATE companies SET revision = ? WHERE id IN ?", NewRevision(), tx.companies).Error
	}
	if err := s.write(ctx, l, change); err != nil {
		return err
	}
	for _, hook := range hooks {
		hook()
	}
	return nil
}

func (s *Store) write(ctx context.Context, l length, fn func(*Tx) error) error {
	switch {
	case l == long:
		return s.runLong(ctx, s.writer, nil, fn)
	case s.queue != nil:
		return s.queue.submit(fn)
	}
	ctx, cancel := detach(ctx)
	defer cancel()
	return s.run(ctx, s.writer, nil, fn)
}
