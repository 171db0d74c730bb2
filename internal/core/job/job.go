// Package job is the one durable queue.
// A write adds jobs in its own transaction, and any server runs them, at least once.
package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/store"
)

// Kind says which Worker runs a job.
type Kind string

// The kinds.
const (
	Mail    Kind = "mail"
	Webhook Kind = "webhook"
	// OrderNote tells the shop whose an order is.
	OrderNote Kind = "order_note"
)

var kinds = []Kind{Mail, Webhook, OrderNote}

// The statuses of a job.
const (
	Queued = "QUEUED"
	Done   = "DONE"
	Failed = "FAILED"
)

// ErrGiveUp marks a failure that trying again would not mend.
var ErrGiveUp = errors.New("refused for good")

// Later is a failure that says how long to wait at least.
type Later struct {
	Wait time.Duration
	Err  error
}

func (l Later) Error() string { return l.Err.Error() }

// Worker runs the jobs of one kind.
type Worker struct {
	// Run makes one attempt. Its context ends when the server stops or the lease is lost.
	Run func(context.Context, *store.Job) error
	// Runners is how many attempts a server makes at once in one lane. Batch is how many jobs each leases together.
	Runners, Batch int
	// MaxWait caps the wait after a failed attempt, which doubles from two seconds.
	MaxWait time.Duration
	// KeepDone and KeepFailed say how long after its expiry a finished job stays.
	// Without KeepDone, one that is done goes at once.
	KeepDone, KeepFailed time.Duration
	// KeepWhile is an SQL condition under which it stays longer, or "".
	KeepWhile string
}

// Queue runs jobs.
type Queue struct {
	store   *store.Store
	log     *slog.Logger
	workers map[Kind]*worker
	wake    chan lane

	running sync.WaitGroup
	mu      sync.Mutex
	runners map[lane]int
}

type worker struct {
	Worker
	deferrals, failures atomic.Uint64
}

type lane struct {
	Kind Kind
	Lane int64
}

// New returns a queue on an open store.
func New(st *store.Store, log *slog.Logger) *Queue {
	return &Queue{store: st, log: log, workers: map[Kind]*worker{}, wake: make(chan lane, 16), runners: map[lane]int{}}
}

// Handle sets a kind's Worker. Call it before the queue is used.
func (q *Queue) Handle(kind Kind, w Worker) { q.workers[kind] = &worker{Worker: w} }

// Check refuses a queue in which some kind has no Worker.
func (q *Queue) Check() error {
	for _, kind := range kinds {
		if q.workers[kind] == nil {
			return fmt.Errorf("jobs of the kind %q have no worker", kind)
		}
	}
	return nil
}

// Add queues jobs as part of a write, and fills in their ids.
// Each is tried for ttl from when it is due, which by default is now.
func Add(tx *store.Tx, kind Kind, ttl time.Duration, jobs []store.Job) error {
	for i := range jobs {
		j := &jobs[i]
		j.Kind, j.Status, j.CreatedAt = string(kind), Queued, tx.Now().Unix()
		j.DueAt = max(j.DueAt, j.CreatedAt)
		j.ExpiresAt = j.DueAt + int64(ttl.Seconds())
	}
	return store.Insert(tx, jobs)
}

// Wake spares a job the wait for the next poll, once tx is committed.
func (q *Queue) Wake(tx *store.Tx, j *store.Job) {
	tx.AfterCommit(func() {
		select {
		case q.wake <- lane{Kind(j.Kind), j.Lane}:
		default:
		}
	})
}

// RunAfterCommit has the request run a job itself. Call it before Add.
// The lease keeps servers away, unless this process dies first.
func (q *Queue) RunAfterCommit(tx *store.Tx, j *store.Job) {
	j.Lease, j.DueAt = store.NewRevision(), tx.Now().Add(leaseTime).Unix()
	ctx := context.WithoutCancel(tx.Context())
	tx.AfterCommit(func() { q.work(ctx, []store.Job{*j}, false) })
}

// Unfinished selects the jobs of a kind that are queued or have failed.
func Unfinished(tx *store.Tx, kind Kind) *gorm.DB {
	return tx.Model(&store.Job{}).Where("status IN (?, ?) AND kind = ?", Queued, Failed, string(kind))
}

// Retry starts the selected jobs anew, and counts them. It leaves alone those that are running.
func Retry(tx *store.Tx, jobs *gorm.DB, ttl time.Duration) (int64, error) {
	now := tx.Now()
	update := jobs.Where("(lease = 0 OR due_at <= ?)", now.Unix()).
		Updates(map[string]any{"status": Queued, "attempts": 0, "lease": 0, "due_at": now.Unix(), "expires_at": now.Add(ttl).Unix()})
	return update.RowsAffected, update.Error
}

// Sweep removes the finished jobs that are kept no longer.
func (q *Queue) Sweep(ctx context.Context, now time.Time) error {
	for kind, w := range q.workers {
		for status, keep := range map[string]time.Duration{Done: w.KeepDone, Failed: w.KeepFailed} {
			condition := "status = ? AND kind = ? AND expires_at < ? AND NOT " + cmp.Or(w.KeepWhile, "FALSE")
			err := q.store.DeleteInBatches(ctx, "jobs", "id", condition, status, string(kind), now.Add(-keep).Unix())
			if err != nil {
				return fmt.Errorf("sweeping %s jobs: %w", kind, err)
			}
		}
	}
	return nil
}
