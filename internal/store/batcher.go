package store

import (
	"context"
	"database/sql"
	"errors"
	"runtime"
	"sync"
	"time"
)

// batchWait is how long a round waits for the one before it, which may be stuck on a dead connection.
const batchWait = 50 * time.Millisecond

// batcher lets the requests that are waiting share one call.
// A request only joins a call that has not begun, so its answer is never older than it is.
type batcher[In, Out any] struct {
	call func([]In) (Out, error)
	// running has a slot for each call that may be under way.
	running chan struct{}

	mu   sync.Mutex
	next *batch[In, Out]
}

type batch[In, Out any] struct {
	in   []In
	out  Out
	err  error
	done chan struct{}
}

func newBatcher[In, Out any](call func([]In) (Out, error)) *batcher[In, Out] {
	return &batcher[In, Out]{call: call, running: make(chan struct{}, min(max(runtime.GOMAXPROCS(0)/2, 1), 4))}
}

// join returns the result of the whole round, and the caller's index in it.
func (b *batcher[In, Out]) join(in In) (out Out, index int, err error) {
	b.mu.Lock()
	if b.next == nil {
		b.next = &batch[In, Out]{done: make(chan struct{}), err: errors.New("the shared read has panicked")}
	}
	round := b.next
	index, round.in = len(round.in), append(round.in, in)
	b.mu.Unlock()
	if index == 0 {
		b.lead(round)
	}
	<-round.done
	return round.out, index, round.err
}

func (b *batcher[In, Out]) lead(round *batch[In, Out]) {
	defer close(round.done)
	if b.acquireSlot() {
		defer func() { <-b.running }()
	}
	runtime.Gosched() // Requests that are ready to run can still join. Alone, it costs nothing.
	b.mu.Lock()
	b.next = nil
	b.mu.Unlock()
	round.out, round.err = b.call(round.in)
}

func (b *batcher[In, Out]) acquireSlot() bool {
	select {
	case b.running <- struct{}{}:
		return true
	default:
	}
	select {
	case b.running <- struct{}{}:
		return true
	case <-time.After(batchWait):
		return false
	}
}

// SharedQuery is a short statement that concurrent requests send together. Its first
// parameter and its first column are a request's index. The other parameters are int64 or string.
type SharedQuery[Row any] struct {
	batcher *batcher[[]any, [][]Row]
}

// NewSharedQuery takes the function that reads one row, and returns its index.
func NewSharedQuery[Row any](s *Store, query string, read func(*sql.Rows, *Row) (int, error)) SharedQuery[Row] {
	return SharedQuery[Row]{newBatcher(func(all [][]any) ([][]Row, error) {
		s.statements.Add(1)
		found := make([][]Row, len(all))
		for index, args := range all {
			args[0] = int64(index)
		}
		var row Row
		return found, s.translateError(
			s.engine.queryEach(context.Background(), s.reader.sql, query, all, func(rows *sql.Rows) error {
				index, err := read(rows, &row)
				found[index] = append(found[index], row)
				return err
			}),
		)
	})}
}

// Query takes the parameters after the first.
func (q SharedQuery[Row]) Query(args ...any) ([]Row, error) {
	found, index, err := q.batcher.join(append([]any{nil}, args...))
	if err != nil {
		return nil, err
	}
	return found[index], nil
}
