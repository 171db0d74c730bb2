package job

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"sync"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

const (
	// pollInterval is how soon a server notices what another process has queued.
	pollInterval = time.Second
	// leaseTime is how soon the jobs of a server that has died go to another. A live one renews its leases.
	leaseTime = 20 * time.Second
	// No further job of a batch is begun after batchTime, so that outcomes are stored soon.
	batchTime = 3 * time.Second
	firstWait = 2 * time.Second
	// stopTimeout is how long a stopping server waits for the attempts under way.
	stopTimeout = 10 * time.Second
)

// Run does the jobs that are due, until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	q.poll(ctx)
	for ticks := time.Tick(pollInterval); ctx.Err() == nil; {
		select {
		case l := <-q.wake:
			q.startRunner(ctx, l)
		case <-ticks:
			q.poll(ctx)
		case <-ctx.Done():
		}
	}
	finished := make(chan struct{})
	go func() {
		q.running.Wait()
		close(finished)
	}()
	select {
	case <-finished:
	case <-time.After(stopTimeout):
	}
}

func due(tx *store.Tx) *gorm.DB {
	return tx.Model(&store.Job{}).Where("status = ? AND due_at <= ?", Queued, tx.Now().Unix())
}

func (q *Queue) poll(ctx context.Context) {
	var lanes []lane
	err := q.store.Read(ctx, func(tx *store.Tx) error { return due(tx).Distinct("kind", "lane").Find(&lanes).Error })
	if err != nil {
		q.log.Debug("job queue not read", "error", err)
	}
	for _, l := range lanes {
		q.startRunner(ctx, l)
	}
}

// startRunner does nothing if the lane has all that it may. A runner that finds work starts the next.
func (q *Queue) startRunner(ctx context.Context, l lane) {
	if !q.countRunner(l, +1) {
		return
	}
	q.running.Go(func() {
		defer q.countRunner(l, -1)
		for more := true; more && ctx.Err() == nil; {
			batch, err := q.lease(ctx, l)
			if err != nil {
				q.log.Warn("jobs not taken from the queue", "kind", l.Kind, "error", err)
			}
			if err != nil || len(batch) == 0 {
				return
			}
			q.startRunner(ctx, l)
			more = q.work(ctx, batch, true)
		}
	})
}

func (q *Queue) countRunner(l lane, step int) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.workers[l.Kind] == nil || q.runners[l]+step > q.workers[l.Kind].Runners {
		return false
	}
	q.runners[l] += step
	return true
}

func (q *Queue) write(ctx context.Context, fn func(*store.Tx) error) error {
	return q.store.WriteTx(ctx, store.Lock{}, fn)
}

func (q *Queue) lease(ctx context.Context, l lane) (batch []store.Job, err error) {
	err = q.write(ctx, func(tx *store.Tx) error {
		first := due(tx).Where("kind = ? AND lane = ?", string(l.Kind), l.Lane).
			Order("priority, due_at, id").
			Limit(q.workers[l.Kind].Batch)
		if err := store.SkipLocked(first).Find(&batch).Error; err != nil {
			return err
		}
		if len(batch) == 0 {
			return nil
		}
		lease := store.NewRevision()
		for i := range batch {
			batch[i].Lease = lease
		}
		return tx.Model(&store.Job{}).
			Where("id IN ?", idsOf(batch)).
			Updates(map[string]any{"lease": lease, "due_at": tx.Now().Add(leaseTime).Unix()}).Error
	})
	return batch, err
}

func idsOf(jobs []store.Job) []int64 {
	ids := make([]int64, len(jobs))
	for i, j := range jobs {
		ids[i] = j.ID
	}
	return ids
}

// held selects those of the jobs that nobody else has leased since.
func held(tx *store.Tx, lease int64, ids ...int64) *gorm.DB {
	return tx.Model(&store.Job{}).Where("id IN ? AND lease = ?", ids, lease)
}

// work tries a leased batch in order, and stores the outcomes. If patient, it waits for a busy database, such as during
// an import, since what is not stored runs again. It reports whether any job was done.
func (q *Queue) work(ctx context.Context, batch []store.Job, patient bool) bool {
	w, lease := q.workers[Kind(batch[0].Kind)], batch[0].Lease
	leased, release := q.keepLease(ctx, lease, idsOf(batch))
	var done, left []store.Job
	began := time.Now()
	for _, j := range batch {
		if time.Since(began) < batchTime && leased.Err() == nil && q.attempt(leased, w, &j) {
			done = append(done, j)
		} else {
			left = append(left, j)
		}
	}
	release()
	storeOutcomes := func(tx *store.Tx) error {
		for _, j := range left {
			j.Lease = 0
			err := held(tx, lease, j.ID).Select("status", "attempts", "last_error", "lease", "due_at").Updates(&j).Error
			if err != nil {
				return err
			}
		}
		if w.KeepDone == 0 {
			return held(tx, lease, idsOf(done)...).Delete(&store.Job{}).Error
		}
		return held(tx, lease, idsOf(done)...).Update("status", Done).Error
	}
	err := q.write(ctx, storeOutcomes)
	for patient && fault.Is(err, fault.ServiceUnavailable) && ctx.Err() == nil {
		time.Sleep(pollInterval / 10)
		err = q.write(ctx, storeOutcomes)
	}
	if err != nil {
		q.log.Warn("outcome of jobs not stored, so they will run again", "kind", batch[0].Kind, "error", err)
	}
	return len(done) > 0
}

// keepLease renews a lease until release is called. The context ends if someone else has taken the jobs.
func (q *Queue) keepLease(ctx context.Context, lease int64, ids []int64) (leased context.Context, release func()) {
	leased, lose := context.WithCancel(ctx)
	released := make(chan struct{})
	var renewing sync.WaitGroup
	renewing.Go(func() {
		defer lose()
		for {
			select {
			case <-released:
				return
			case <-time.After(leaseTime / 4):
			}
			var renewed int64
			err := q.write(ctx, func(tx *store.Tx) error {
				update := held(tx, lease, ids...).Update("due_at", tx.Now().Add(leaseTime).Unix())
				renewed = update.RowsAffected
				return update.Error
			})
			if err == nil && renewed == 0 {
				return
			}
		}
	})
	return leased, func() { close(released); renewing.Wait() }
}

// attempt reports success, or else notes in j what is to happen next.
// One that the server's stop cuts short does not count.
func (q *Queue) attempt(ctx context.Context, w *worker, j *store.Job) bool {
	err := w.Run(ctx, j)
	if err == nil || ctx.Err() != nil {
		return err == nil
	}
	now, wait := q.store.Now(), min(firstWait<<min(j.Attempts, 20), w.MaxWait)
	if later, ok := errors.AsType[Later](err); ok {
		wait = max(wait, later.Wait)
	}
	wait += rand.N(wait / 10) //nolint:gosec // It only keeps jobs that failed together from coming back together.
	j.Attempts++
	j.LastError = fault.Clip(strings.ToValidUTF8(strings.ReplaceAll(err.Error(), "\x00", ""), ""))
	j.DueAt = now.Add(wait).Round(time.Second).Unix()
	if errors.Is(err, ErrGiveUp) || now.Unix() >= j.ExpiresAt {
		j.Status = Failed
		w.failures.Add(1)
		q.log.Error(j.Kind+" not delivered", "job_id", j.ID, "lane", j.Lane, "reference", j.Reference, "error", err)
	} else {
		w.deferrals.Add(1)
		q.log.Warn(j.Kind+" deferred", "job_id", j.ID, "lane", j.Lane, "reference", j.Reference, "retry_in",
			wait.Round(time.Second).String(), "error", err)
	}
	return false
}
