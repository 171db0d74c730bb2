package store_test

import (
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestAWriteCanKeepTheCompanysRevision(t *testing.T) {
	f := fixture.New(t)
	for _, keep := range []bool{true, false} {
		before := f.Admin.Caller().Snapshot
		rig.Must(t, f.Store.WriteTx(t.Context(), store.Lock{Company: f.Company, KeepRevision: keep}, func(*store.Tx) error { return nil }))
		rig.Equal(t, f.Admin.Caller().Snapshot == before, keep)
	}
}
