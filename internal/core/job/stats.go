package job

import (
	"context"
	"time"

	"rolebook/internal/store"
)

// Stats describes the jobs of one kind.
type Stats struct {
	Queued, Failed int
	// Oldest is the age of the oldest that is queued.
	Oldest time.Duration
	// Deferrals and Failures count this process's attempts that will be repeated, and the jobs that it gave up.
	Deferrals, Failures uint64
}

// Stats fills in this process's counts even if the database fails.
func (q *Queue) Stats(ctx context.Context, kind Kind) (Stats, error) {
	const query = `SELECT COUNT(*) FILTER (WHERE status = 'QUEUED') AS queued, COUNT(*) FILTER (WHERE status = 'FAILED') AS failed,
	COALESCE(MIN(created_at) FILTER (WHERE status = 'QUEUED'), $1) AS oldest FROM jobs WHERE status IN ('QUEUED', 'FAILED') AND kind = $2`
	s := Stats{Deferrals: q.workers[kind].deferrals.Load(), Failures: q.workers[kind].failures.Load()}
	now, oldest := q.store.Now().Unix(), int64(0)
	err := q.store.QueryUncounted(ctx, query, []any{now, string(kind)}, store.Into(&s.Queued, &s.Failed, &oldest))
	s.Oldest = time.Duration(now-oldest) * time.Second
	return s, err
}
