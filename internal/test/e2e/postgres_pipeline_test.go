//go:build full

package e2e

import (
	"cmp"
	"errors"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

func openStore(t *testing.T, db string) *store.Store {
	t.Helper()
	st, err := store.Open(t.Context(), db)
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, st.Close()) })
	return st
}

func TestStatementsThatAreHeldBackStayAllOrNothing(t *testing.T) {
	st := openStore(t, postgresDatabase(t).String())
	const insert = "INSERT INTO settings (name, value) VALUES ('held', 'yes')"
	held := func(tx *store.Tx) string {
		value, err := tx.Setting("held")
		rig.Must(t, err)
		return value
	}
	for name, rest := range map[string]func(*store.Tx) error{
		"fails with the commit":        func(tx *store.Tx) error { return tx.ExecQueued(insert) },
		"fails before another":         func(tx *store.Tx) error { return cmp.Or(tx.ExecQueued(insert), tx.SetSetting("a", "b")) },
		"fails, and that is forgotten": func(tx *store.Tx) error { tx.Exec(insert); return nil },
		"fails, and then goes on": func(tx *store.Tx) error {
			_ = tx.ExecQueued("SELECT no_such_column") // This cannot be prepared, so not even BEGIN runs.
			_, _ = tx.Setting("held")
			return tx.Exec(insert).Error
		},
		"is followed by a refusal": func(tx *store.Tx) error { equal(t, held(tx), "yes"); return errors.New("refused") },
	} {
		for company := range int64(10) { // More than the pool has connections.
			if st.WriteTx(t.Context(), store.Lock{Company: company}, func(tx *store.Tx) error { return cmp.Or(tx.ExecQueued(insert), rest(tx)) }) == nil {
				t.Fatalf("a change succeeds although a statement %s", name)
			}
		}
	}
	rig.Must(t, st.WriteTx(t.Context(), store.Lock{Company: 1}, func(tx *store.Tx) error { equal(t, held(tx), ""); return tx.ExecQueued(insert) }))
	rig.Must(t, st.Read(t.Context(), func(tx *store.Tx) error { equal(t, held(tx), "yes"); return nil }))
}

// PostgreSQL keeps the plan that it has made for an empty table, also for the check of a foreign key.
func TestAChangeDoesNotScanATableThatWasEmptyWhenItWasAnalysed(t *testing.T) {
	db := postgresDatabase(t).String()
	openStore(t, db) // This makes the tables. Its connections have counted scans of their own.
	rig.Must(t, rawDatabase(t, db).Exec("VACUUM ANALYZE").Error)
	st := openStore(t, db)
	rig.Must(t, st.WriteTx(t.Context(), store.Lock{Company: 1}, func(tx *store.Tx) error {
		events := make([]store.Event, 1)
		rig.Must(t, store.Insert(tx, events))
		rig.Must(t, store.Insert(tx, []store.EventRole{{EventID: events[0].ID}}))
		var scans int
		rig.Must(t, tx.Raw("SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relname = 'events'").Scan(&scans).Error)
		equal(t, scans, 0)
		return nil
	}))
}
