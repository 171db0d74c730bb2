package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"rolebook/internal/lib/fault"
)

const maxBatch = 32

// writeQueue runs the changes of an engine with one writer, in order of arrival. Those that are waiting share one
// transaction, and so one sync to disk.
// Each has a savepoint, so it fails alone, and none is answered before the commit.
type writeQueue struct {
	store   *Store
	pending chan *pendingWrite
	closing chan struct{}
	closed  chan struct{}
}

type pendingWrite struct {
	// ctx has the request's values, and does not end with it.
	ctx  context.Context
	fn   func(*Tx) error
	err  error
	done chan struct{}
}

func newWriteQueue(s *Store) *writeQueue {
	q := &writeQueue{
		store:   s,
		pending: make(chan *pendingWrite),
		closing: make(chan struct{}),
		closed:  make(chan struct{}),
	}
	go q.work()
	return q
}

// submit waits a bounded time in the queue. Once its change has begun, it waits for the outcome.
func (q *writeQueue) submit(ctx context.Context, fn func(*Tx) error) error {
	w := &pendingWrite{ctx: context.WithoutCancel(ctx), fn: fn, done: make(chan struct{})}
	select {
	case q.pending <- w:
		<-w.done
		return q.store.translateError(w.err)
	case <-time.After(timeout / 2):
		return q.store.translateError(fmt.Errorf("waiting for the writer: %w", context.DeadlineExceeded))
	}
}

func (q *writeQueue) close() {
	close(q.closing)
	<-q.closed
}

func (q *writeQueue) work() {
	defer close(q.closed)
	for {
		select {
		case first := <-q.pending:
			q.runBatch(first)
		case <-q.closing:
			return
		}
	}
}

func (q *writeQueue) runBatch(first *pendingWrite) {
	batch := []*pendingWrite{first}
	err := q.store.run(context.Background(), write, 0, func(shared *Tx) error {
		// The first needs no savepoint: if it fails, there is nothing else to keep.
		err := first.call(shared)
		for err == nil && len(batch) < maxBatch {
			select {
			case next := <-q.pending:
				batch = append(batch, next)
				err = next.runIn(shared)
			default:
				return nil
			}
		}
		return err
	})
	for _, w := range batch {
		if err != nil {
			w.err = err
		}
		close(w.done)
	}
}

// runIn keeps the change's own error in w. An error that it returns aborts the shared transaction.
func (w *pendingWrite) runIn(shared *Tx) error {
	exec := func(statement string) error {
		_, err := shared.Statement.ConnPool.ExecContext(shared.Context(), statement)
		return err
	}
	if err := exec("SAVEPOINT change"); err != nil {
		return err
	}
	if w.err = w.call(shared); w.err == nil {
		return exec("RELEASE change")
	}
	// After some errors, such as a full disk, SQLite has rolled everything back already.
	if err := exec("ROLLBACK TO change; RELEASE change"); err != nil {
		return errors.Join(w.err, err)
	}
	return nil
}

// call turns a panic into an error, since no request's recovery covers this goroutine.
func (w *pendingWrite) call(shared *Tx) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fault.Panicked(value)
		}
	}()
	return w.fn(shared.store.newTx(w.ctx, shared.DB, shared.Statement.ConnPool))
}
