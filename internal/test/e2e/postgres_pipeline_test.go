//go:build full

package e2e

import (
	"cmp"
	"errors"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

func postgresStore(t *testing.T) *store.Store {
	t.Helper()
	st, err := store.Open(t.Context(), postgresDatabase(t).String())
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, st.Close()) })
	return st
}

func TestStatementsThatAreHeldBackStayAllOrNothing(t *testing.T) {
	st := postgresStore(t)
	const insert = "INSERT INTO settings (name, value) VALUES ('held', 'yes')"
	held := func(tx *store.Tx) string {
		value, err := tx.Setting("held")
		rig.Must(t, err)
		return value
	}
	for name, rest := range map[string]func(*store.Tx) error{
		"fails with the commit":        func(tx *store.Tx) error { return tx.Run(insert) },
		"fails before another":         func(tx *store.Tx) error { return cmp.Or(tx.Run(insert), tx.SetSetting("a", "b")) },
		"fails, and that is forgotten": func(tx *store.Tx) error { tx.Exec(insert); return nil },
		"is followed by a refusal":     func(tx *store.Tx) error { equal(t, held(tx), "yes"); return errors.New("refused") },
	} {
		for range 10 { // More than the pool has connections.
			if st.Change(t.Context(), 1, func(tx *store.Tx) error { return cmp.Or(tx.Run(insert), rest(tx)) }) == nil {
				t.Fatalf("a change succeeds although a statement %s", name)
			}
		}
	}
	rig.Must(t, st.Change(t.Context(), 1, func(tx *store.Tx) error { equal(t, held(tx), ""); return tx.Run(insert) }))
	rig.Must(t, st.Read(t.Context(), func(tx *store.Tx) error { equal(t, held(tx), "yes"); return nil }))
}
