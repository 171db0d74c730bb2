package store

import (
	"context"
	"sync/atomic"
	"time"

	"rolebook/internal/lib/cache"
)

const (
	// calm is how long after a change nothing is remembered. While changes keep coming, asking whether there was one only costs.
	calm = 20 * time.Millisecond
	// refresh is how often a miss asks all the same, so that values are not noted under a moment that is long over.
	refresh = 250 * time.Millisecond
)

// moments tells whether anything in the database has changed.
type moments struct {
	rounds *rounds[struct{}, *moment]
	// last is the newest that has been seen.
	last atomic.Pointer[moment]
	// asked is when the database was last asked, in Unix milliseconds.
	asked atomic.Int64
}

// moment is one state of the whole database.
type moment struct {
	mark string
	seen time.Time
}

func (s *Store) watchMoments() {
	s.moments.last.Store(&moment{})
	s.moments.rounds = newRounds(func([]struct{}) (*moment, error) {
		s.statements.Add(1)
		s.moments.asked.Store(time.Now().UnixMilli())
		mark, err := s.engine.mark(context.Background(), s.reader.sql)
		now := s.moments.last.Load()
		if err == nil && mark != now.mark {
			now = &moment{mark, time.Now()}
			s.moments.last.Store(now)
		}
		return now, s.explain(err)
	})
}

// Memo remembers short reads until anything in the database changes. It asks the database about that for every use, so it is never stale.
type Memo[K comparable, V any] struct {
	moments *moments
	entries *cache.Cache[K, remembered[V]]
}

// remembered was read after its moment was seen. So if that moment still lasts, it is of that moment.
type remembered[V any] struct {
	moment *moment
	value  V
}

// NewMemo returns one that holds at most budget bytes.
func NewMemo[K comparable, V any](s *Store, budget int) Memo[K, V] {
	return Memo[K, V]{&s.moments, cache.New[K, remembered[V]](budget)}
}

// Get returns the value that read would. read also gives the value's size in bytes. Callers share the value, and must not change it.
func (m Memo[K, V]) Get(key K, read func() (V, int, error)) (value V, err error) {
	now := m.moments.last.Load()
	entry, _ := m.entries.Get(key)
	mayHold, overdue := entry.moment == now, time.Since(time.UnixMilli(m.moments.asked.Load())) > refresh
	if mayHold || overdue {
		if now, _, err = m.moments.rounds.join(struct{}{}); err != nil {
			return value, err
		}
		if entry.moment == now {
			return entry.value, nil
		}
	}
	value, bytes, err := read()
	if err == nil && time.Since(now.seen) > calm {
		m.entries.Put(key, remembered[V]{now, value}, bytes)
	}
	return value, err
}
