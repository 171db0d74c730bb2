package store

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"

	"rolebook/internal/lib/fault"
)

// watch holds a connection, so that SQLite keeps the one log file, and notes which files it has open.
func (e sqliteEngine) watch(ctx context.Context, reader *sql.DB) (stop func() error, err error) {
	held, err := reader.Conn(ctx)
	if err != nil {
		return nil, err
	}
	if err := requireFormat(ctx, held); err != nil { // Reading opens the log.
		return held.Close, err
	}
	target, err := filepath.EvalSymlinks(e.path)
	for _, name := range []string{e.path, target + "-wal"} {
		if err == nil {
			e.files[name], err = os.Stat(name)
		}
	}
	// The next start would replay a log that is left into whatever file has the name by then.
	emptyLog := func() {
		_, _ = held.ExecContext(context.WithoutCancel(ctx), "PRAGMA wal_checkpoint(TRUNCATE)")
	}
	stopping, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			select {
			case <-e.lost:
				emptyLog()
			case <-stopping:
				if e.stored() != nil {
					emptyLog()
				}
				return
			}
		}
	}()
	return func() error {
		close(stopping)
		<-stopped
		return held.Close()
	}, err
}

// stored notices a file that was deleted or replaced. SQLite would go on writing to the one that it has open.
func (e sqliteEngine) stored() error {
	for name, opened := range e.files {
		if now, err := os.Stat(name); err != nil || !os.SameFile(opened, now) {
			select {
			case e.lost <- struct{}{}:
			default:
			}
			return fault.Down("The database",
				fmt.Errorf("%s was deleted or replaced while it was open: put it back, or restart the server", name))
		}
	}
	return nil
}
