package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
)

// keyedMutex makes this server's changes to one row wait here, and not on a connection each.
// Otherwise one locked company would use up the pool, and hold up all the others.
type keyedMutex struct {
	mu      sync.Mutex
	waiting map[rowKey]*waiters
}

type rowKey struct {
	table string
	id    int64
}

// waiters is the changes that have or want a row. The one that has it holds the channel's only place.
type waiters struct {
	place chan struct{}
	count int
}

// heldKeys is the rows that one change has.
type heldKeys struct {
	keyedMutex *keyedMutex
	rows       []rowKey
}

// busyError ends a change that needs rows which another has.
type busyError struct{ rows []rowKey }

func (busyError) Error() string { return "a row is busy" }

// take runs fn when the rows are free, and again if it finds that it needs busy ones.
func (ts *keyedMutex) take(ctx context.Context, rows []rowKey, fn func(*heldKeys) error) error {
	for {
		err := ts.once(ctx, rows, fn)
		busy, again := errors.AsType[busyError](err)
		if !again {
			return err
		}
		rows = busy.rows
	}
}

func (ts *keyedMutex) once(ctx context.Context, rows []rowKey, fn func(*heldKeys) error) error {
	t := &heldKeys{keyedMutex: ts}
	defer t.end()
	for _, row := range rows {
		select {
		case ts.join(row).place <- struct{}{}:
			t.rows = append(t.rows, row)
		case <-ctx.Done():
			ts.leave(row, false)
			return fmt.Errorf("waiting for row %d of %s: %w", row.id, row.table, ctx.Err())
		}
	}
	return fn(t)
}

// extend takes further rows without waiting. A nil turn has them all.
func (t *heldKeys) extend(table string, ids []int64) error {
	if t == nil {
		return nil
	}
	var wanted []rowKey
	for _, id := range slices.Sorted(slices.Values(ids)) { // One order for all, so that waiting cannot deadlock.
		wanted = append(wanted, rowKey{table, id})
	}
	for _, row := range wanted {
		if slices.Contains(t.rows, row) {
			continue
		}
		select {
		case t.keyedMutex.join(row).place <- struct{}{}:
			t.rows = append(t.rows, row)
		default:
			t.keyedMutex.leave(row, false)
			return busyError{wanted}
		}
	}
	return nil
}

func (t *heldKeys) end() {
	for _, row := range t.rows {
		t.keyedMutex.leave(row, true)
	}
}

func (ts *keyedMutex) join(row rowKey) *waiters {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	if ts.waiting[row] == nil {
		ts.waiting[row] = &waiters{place: make(chan struct{}, 1)}
	}
	ts.waiting[row].count++
	return ts.waiting[row]
}

func (ts *keyedMutex) leave(row rowKey, had bool) {
	ts.mu.Lock()
	defer ts.mu.Unlock()
	l := ts.waiting[row]
	if had {
		<-l.place
	}
	if l.count--; l.count == 0 {
		delete(ts.waiting, row)
	}
}
