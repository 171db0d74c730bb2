package job_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rolebook/internal/core/job"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

type queueTest struct {
	*job.Queue
	t     *testing.T
	store *store.Store
	// ahead is how many seconds the clock has been put forward.
	ahead atomic.Int64
}

func newQueueTest(t *testing.T, run func(context.Context, *store.Job) error) *queueTest {
	t.Parallel()
	st, err := store.Open(t.Context(), rig.Database(t))
	rig.Must(t, err)
	q := &queueTest{Queue: job.New(st, slog.New(slog.DiscardHandler)), t: t, store: st}
	st.Now = func() time.Time { return time.Now().Add(time.Duration(q.ahead.Load()) * time.Second) }
	q.Handle(job.Webhook, job.Worker{Run: run, Runners: 2, Batch: 1, MaxWait: time.Minute, KeepDone: time.Hour})
	var running sync.WaitGroup
	running.Go(func() { q.Run(t.Context()) })
	t.Cleanup(func() { running.Wait(); rig.Must(t, st.Close()) })
	rig.Must(t, st.WriteTx(t.Context(), store.Lock{}, func(tx *store.Tx) error { return job.Add(tx, job.Webhook, time.Hour, []store.Job{{}}) }))
	return q
}

func (q *queueTest) read() (j store.Job) {
	rig.Must(q.t, q.store.Read(q.t.Context(), func(tx *store.Tx) error { return tx.Find(&j).Error }))
	return j
}

func TestAJobIsRetriedUntilItExpires(t *testing.T) {
	q := newQueueTest(t, func(context.Context, *store.Job) error { return io.EOF })
	rig.Eventually(t, "an attempt", func() bool { return q.read().Attempts > 0 })
	rig.Equal(t, []string{q.read().Status, q.read().LastError}, []string{job.Queued, "EOF"})
	q.ahead.Store(3600)
	rig.Eventually(t, "the last attempt", func() bool { return q.read().Status == job.Failed })
	rig.Must(t, q.Sweep(t.Context(), time.Now().Add(2*time.Hour)))
	rig.Equal(t, q.read().ID, 0)
}

func TestOnlyTheHolderOfTheLeaseStoresAnOutcome(t *testing.T) {
	var attempts atomic.Int64
	stalled := make(chan struct{})
	q := newQueueTest(t, func(context.Context, *store.Job) error {
		if attempts.Add(1) > 1 {
			return nil
		}
		<-stalled
		return job.ErrGiveUp
	})
	rig.Eventually(t, "an attempt", func() bool { return attempts.Load() == 1 })
	q.ahead.Store(60)
	rig.Eventually(t, "the second holder", func() bool { return q.read().Status == job.Done })
	close(stalled)
	rig.Eventually(t, "the first to give up", func() bool {
		stats, _ := q.Stats(t.Context(), job.Webhook)
		return stats.Failures == 1
	})
	time.Sleep(200 * time.Millisecond)
	rig.Equal(t, q.read().Status, job.Done)
}

func TestAKindWithoutAWorkerFailsTheCheck(t *testing.T) {
	err := newQueueTest(t, func(context.Context, *store.Job) error { return nil }).Check()
	rig.Equal(t, fmt.Sprint(err), `jobs of the kind "mail" have no worker`)
}

func TestARetryLeavesARunningJobAlone(t *testing.T) {
	started, stalled := make(chan struct{}, 2), make(chan struct{})
	q := newQueueTest(t, func(context.Context, *store.Job) error { started <- struct{}{}; <-stalled; return nil })
	<-started
	rig.Must(t, q.store.WriteTx(t.Context(), store.Lock{}, func(tx *store.Tx) error {
		_, err := job.Retry(tx, job.Unfinished(tx, job.Webhook), time.Hour)
		return err
	}))
	close(stalled)
	rig.Eventually(t, "the outcome", func() bool { return q.read().Status == job.Done })
	rig.Equal(t, len(started), 0)
}
