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

// waiters counts the changes that hold or want a row. A change holds the row while its value is in the channel.
type waiters struct {
	lock  chan struct{}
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
func (m *keyedMutex) take(ctx context.Context, rows []rowKey, fn func(*heldKeys) error) error {
	for {
		err := m.once(ctx, rows, fn)
		busy, again := errors.AsType[busyError](err)
		if !again {
			return err
		}
		rows = busy.rows
	}
}

func (m *keyedMutex) once(ctx context.Context, rows []rowKey, fn func(*heldKeys) error) error {
	held := &heldKeys{keyedMutex: m}
	defer held.end()
	for _, row := range rows {
		select {
		case m.join(row).lock <- struct{}{}:
			held.rows = append(held.rows, row)
		case <-ctx.Done():
			m.leave(row, false)
			return fmt.Errorf("waiting for row %d of %s: %w", row.id, row.table, ctx.Err())
		}
	}
	return fn(held)
}

// extend takes further rows without waiting. A nil value has them all.
func (held *heldKeys) extend(table string, ids []int64) error {
	if held == nil {
		return nil
	}
	var wanted []rowKey
	for _, id := range slices.Sorted(slices.Values(ids)) { // One order for all, so that waiting cannot deadlock.
		wanted = append(wanted, rowKey{table, id})
	}
	for _, row := range wanted {
		if slices.Contains(held.rows, row) {
			continue
		}
		select {
		case held.keyedMutex.join(row).lock <- struct{}{}:
			held.rows = append(held.rows, row)
		default:
			held.keyedMutex.leave(row, false)
			return busyError{wanted}
		}
	}
	return nil
}

func (held *heldKeys) end() {
	for _, row := range held.rows {
		held.keyedMutex.leave(row, true)
	}
}

func (m *keyedMutex) join(row rowKey) *waiters {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.waiting[row] == nil {
		m.waiting[row] = &waiters{lock: make(chan struct{}, 1)}
	}
	m.waiting[row].count++
	return m.waiting[row]
}

func (m *keyedMutex) leave(row rowKey, had bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	w := m.waiting[row]
	if had {
		<-w.lock
	}
	if w.count--; w.count == 0 {
		delete(m.waiting, row)
	}
}
