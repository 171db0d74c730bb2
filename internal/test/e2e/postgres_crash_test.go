//go:build full

package e2e

import (
	"database/sql"
	"syscall"
	"testing"
	"time"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

// PostgreSQL recovers from a killed backend without a restart, and may then give out a transaction id again.
func TestNothingIsRememberedAcrossACrashOfOneBackend(t *testing.T) {
	t.Parallel()
	st, err := store.Open(t.Context(), cluster(t, rig.StartPostgres).URL)
	rig.Must(t, err)
	defer st.Close()
	memo, reads := store.NewCache[string, int](st, 1<<20), 0
	get := func() (int, error) {
		return memo.Get(t.Context(), "key", func() (store.Fresh[int], error) {
			reads++
			return store.Fresh[int]{Value: reads, Subjects: []store.Subject{store.SubjectOf("customer", 1)}}, nil
		})
	}
	remembered := 0
	for last := -1; remembered != last; time.Sleep(50 * time.Millisecond) {
		last = remembered
		remembered, err = get()
		rig.Must(t, err)
	}

	var backend int
	rig.Must(t, st.Query(t.Context(), "SELECT pg_backend_pid()", nil, func(rows *sql.Rows) error { return rows.Scan(&backend) }))
	rig.Must(t, syscall.Kill(backend, syscall.SIGKILL))
	for range 300 {
		time.Sleep(100 * time.Millisecond)
		if value, err := get(); err == nil && value != remembered {
			return
		}
	}
	t.Fatal("a value from before the crash is still served")
}
