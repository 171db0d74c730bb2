package store

import (
	"context"
	"sync/atomic"
	"time"

	"rolebook/internal/lib/cache"
)

const (
	// quietPeriod is how long after a change nothing is remembered. While changes keep coming, asking whether there was one only costs.
	quietPeriod = 20 * time.Millisecond
	// refresh is how often a miss asks all the same, so that values are not noted under a moment that is long over.
	refresh = 250 * time.Millisecond
)

// versions tells whether anything in the database has changed.
type versions struct {
	batcher *batcher[struct{}, *version]
	// last is the newest that has been seen.
	last atomic.Pointer[version]
	// asked is when the database was last asked, in Unix milliseconds.
	asked atomic.Int64
}

// version is one state of the whole database.
type version struct {
	mark string
	seen time.Time
}

func (s *Store) watchVersions() {
	s.versions.last.Store(&version{})
	s.versions.batcher = newBatcher(func([]struct{}) (*version, error) {
		s.statements.Add(1)
		s.versions.asked.Store(time.Now().UnixMilli())
		mark, err := s.engine.mark(context.Background(), s.reader.sql)
		now := s.versions.last.Load()
		if err == nil && mark != now.mark {
			now = &version{mark, time.Now()}
			s.versions.last.Store(now)
		}
		return now, s.translateError(err)
	})
}

// VersionedCache remembers short reads until anything in the database changes. It asks the database about that for every use, so it is never stale.
type VersionedCache[K comparable, V any] struct {
	versions *versions
	entries  *cache.Cache[K, remembered[V]]
}

// remembered was read after its moment was seen. So if that moment still lasts, it is of that moment.
type remembered[V any] struct {
	version *version
	value   V
}

// NewVersionedCache returns one that holds at most budget bytes.
func NewVersionedCache[K comparable, V any](s *Store, budget int) VersionedCache[K, V] {
	return VersionedCache[K, V]{&s.versions, cache.New[K, remembered[V]](budget)}
}

// Get returns the value that read would. read also gives the value's size in bytes. Callers share the value, and must not change it.
func (m VersionedCache[K, V]) Get(key K, read func() (V, int, error)) (value V, err error) {
	now := m.versions.last.Load()
	entry, _ := m.entries.Get(key)
	mayHold, overdue := entry.version == now, time.Since(time.UnixMilli(m.versions.asked.Load())) > refresh
	if mayHold || overdue {
		if now, _, err = m.versions.batcher.join(struct{}{}); err != nil {
			return value, err
		}
		if entry.version == now {
			return entry.value, nil
		}
	}
	value, bytes, err := read()
	if err == nil && time.Since(now.seen) > quietPeriod {
		m.entries.Put(key, remembered[V]{now, value}, bytes)
	}
	return value, err
}
