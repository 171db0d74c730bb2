package event_test

import (
	"errors"
	"io"
	"testing"

	"rolebook/internal/core/audit"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func record(t *testing.T, f *fixture.Fixture, e event.Event, outcome error) error {
	return f.Store.WriteTx(t.Context(), store.Lock{Company: f.Company}, func(tx *store.Tx) error {
		return errors.Join(event.Record(tx, f.Operator, e), outcome)
	})
}

func newest(t *testing.T, f *fixture.Fixture) *event.Entry {
	found, err := f.Events.List(t.Context(), f.Admin.Caller(), audit.Filter{}, page.Request{Size: 1, Number: 1})
	rig.Must(t, err)
	return found.Items[0]
}

func TestATypeThatNamesNoReaderIsHidden(t *testing.T) {
	f := fixture.New(t)
	rig.Must(t, record(t, f, event.Event{Type: "company.secret", Company: f.Company}, nil))
	rig.Equal(t, newest(t, f).Type, event.MemberAdded)
}

func TestAnEventIsStoredOnlyWithItsChange(t *testing.T) {
	f := fixture.New(t)
	made := event.Event{Type: event.TeamCreated, Company: f.Company, SubjectID: 7}
	rig.Equal(t, errors.Is(record(t, f, made, io.EOF), io.EOF), true)
	rig.Equal(t, newest(t, f).Type, event.MemberAdded)
	rig.Must(t, record(t, f, made, nil))
	rig.Equal(t, newest(t, f).Subject, event.Subject{Type: "team", ID: 7})
}
