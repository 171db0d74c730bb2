package store

import (
	"context"
	"fmt"
	"hash/maphash"
	"strings"
	"sync"
	"sync/atomic"

	"rolebook/internal/lib/cache"
)

// No answer is stale, because nothing in memory is used before the database has confirmed it for the request at hand.
//
// Triggers write the change log, the table changes, in the transaction that makes the change. So no server or command
// can leave an entry out. An entry names a subject: a customer, company, token or integration, or all of them.
//
//   - A Cache holds short reads, such as sessions, with the subjects that each read depends on. Before each use,
//     the Cache polls the log for new entries, and drops the reads of their subjects. Requests share a poll,
//     but only a poll that starts after they have arrived.
//   - A company's roles and rules are kept under the company's revision, a random number that triggers renew with
//     each change. A session holds the revisions of its companies, and so names the snapshots that fit the session.
//   - A change uses no Cache. It reads the session under its lock. A read uses its request's session,
//     and confirms that it sees the revision which that session names.
//
// Whatever cannot be told from the log outdates everything: a restarted PostgreSQL, a long backlog, a trimmed log.
// Migration 11 has the triggers. A table that a cached read starts to use needs its own.

const (
	// everything is the subject on which every value depends.
	everything = "all"
	// maxBacklog is how many new entries are worth reading, and maxChanges how many the log holds before it is trimmed.
	maxBacklog, maxChanges = 10_000, 100_000
	slots                  = 1 << 17
)

// Subject is the hash of what an entry of the log is about. A collision only causes a needless read.
type Subject uint32

var seed = maphash.MakeSeed()

func hashSubject(name string) Subject { return Subject(maphash.String(seed, name) % slots) }

// SubjectOf names a customer, company, token or integration as the triggers do.
func SubjectOf(kind string, id any) Subject { return hashSubject(fmt.Sprint(kind, ":", id)) }

// changeLog is what this server has seen of the log.
type changeLog struct {
	poll *batcher[struct{}, struct{}]
	// clock counts the polls. changed has, for each subject, the last poll that named the subject,
	// and allChanged is the last poll that outdated everything.
	clock, allChanged atomic.Uint64
	changed           [slots]atomic.Uint64

	mu sync.Mutex
	// position is how far the log has been read. It is valid only within one incarnation of the database,
	// which ends when PostgreSQL restarts, fails over or is restored.
	incarnation, position string
}

func (s *Store) followChanges() error {
	s.changes.poll = newBatcher(func([]struct{}) (struct{}, error) { return struct{}{}, s.readChanges() })
	return s.readChanges()
}

func (s *Store) readChanges() error {
	log := &s.changes
	log.mu.Lock()
	lastIncarnation, lastPosition := log.incarnation, log.position
	log.mu.Unlock()

	var incarnation, position, subjects string
	err := s.Query(context.Background(), s.engine.changesQuery(), []any{lastPosition}, Into(&incarnation, &position, &subjects))
	if err != nil {
		return err
	}
	if incarnation != lastIncarnation || strings.Count(subjects, " ")+1 >= maxBacklog {
		subjects = everything
	}

	log.mu.Lock()
	defer log.mu.Unlock()
	now := log.clock.Load() + 1
	for name := range strings.FieldsSeq(subjects) {
		if name == everything {
			log.allChanged.Store(now)
		}
		log.changed[hashSubject(name)].Store(now)
	}
	log.clock.Store(now)
	log.incarnation, log.position = incarnation, position
	return nil
}

// Cache remembers short reads until the log names one of their subjects.
type Cache[K comparable, V any] struct {
	log     *changeLog
	entries *cache.Cache[K, cached[V]]
}

// Fresh is a value that has just been read. Without subjects it is not kept. Bytes is about its size.
type Fresh[V any] struct {
	Value    V
	Subjects []Subject
	Bytes    int
}

type cached[V any] struct {
	value    V
	subjects []Subject
	// clock was noted before the read. So a change that the read has missed is found by a later poll.
	clock uint64
}

// NewCache returns a Cache that holds at most maxBytes.
func NewCache[K comparable, V any](s *Store, maxBytes uint64) Cache[K, V] {
	return Cache[K, V]{&s.changes, cache.New[K, cached[V]](maxBytes)}
}

type polledKey struct{}

// PollOnce is for a request that changes nothing: one look at the log confirms all that it reads.
func PollOnce(ctx context.Context) context.Context {
	return context.WithValue(ctx, polledKey{}, new(atomic.Bool))
}

// PollsOnce reports whether a context comes from PollOnce.
func PollsOnce(ctx context.Context) bool { return ctx.Value(polledKey{}) != nil }

func (log *changeLog) catchUp(ctx context.Context) error {
	polled, once := ctx.Value(polledKey{}).(*atomic.Bool)
	if once && polled.Load() {
		return nil
	}
	_, _, err := log.poll.join(struct{}{})
	if once {
		polled.Store(err == nil)
	}
	return err
}

// Get returns the value that read would. Callers share it, and must not change it.
func (c Cache[K, V]) Get(ctx context.Context, key K, read func() (Fresh[V], error)) (value V, err error) {
	if entry, ok := c.entries.Get(key); ok && entry.holds(c.log) {
		if err := c.log.catchUp(ctx); err != nil {
			return value, err
		}
		if entry.holds(c.log) {
			return entry.value, nil
		}
	}
	clock := c.log.clock.Load()
	fresh, err := read()
	if err == nil && fresh.Subjects != nil {
		c.entries.Put(key, cached[V]{fresh.Value, fresh.Subjects, clock}, fresh.Bytes)
	}
	return fresh.Value, err
}

func (entry cached[V]) holds(log *changeLog) bool {
	for _, subject := range entry.subjects {
		if log.changed[subject].Load() > entry.clock {
			return false
		}
	}
	return log.allChanged.Load() <= entry.clock
}

// TrimChanges replaces a long log with one entry that outdates everything.
func (s *Store) TrimChanges(ctx context.Context) error {
	var long bool
	err := s.ReadLong(ctx, func(tx *Tx) (err error) {
		long, err = Exists(tx.Table("changes").Offset(maxChanges))
		return err
	})
	if !long {
		return err
	}
	return s.commit(ctx, write, nil, func(tx *Tx) error {
		var position int64
		err := tx.Raw("INSERT INTO changes (subject) VALUES (?) RETURNING position", everything).Scan(&position).Error
		if err != nil {
			return err
		}
		return tx.Exec("DELETE FROM changes WHERE position <> ?", position).Error
	})
}
