package mail_test

import (
	"context"
	"log/slog"
	"testing"

	"rolebook/internal/core/job"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

// outbox takes each message as soon as its change is stored.
type outbox struct{ subjects []string }

func (*outbox) Local() bool { return true }

func (o *outbox) Send(_ context.Context, m mail.Message) error {
	o.subjects = append(o.subjects, m.Subject)
	return nil
}

func newQueue(f *fixture.Fixture) (*mail.Queue, *outbox) {
	sent := &outbox{}
	queue := mail.NewQueue(f.Store, job.New(f.Store, slog.New(slog.DiscardHandler)), sent, mail.Pages{})
	queue.Handle(mail.Invitation, func(_ *store.Tx, _ mail.Writer, m mail.Mail) (*mail.Message, error) {
		return &mail.Message{To: m.To, Subject: "Hello"}, nil
	})
	return queue, sent
}

func TestACompanyCannotFloodAnAddressOrUseUpAnothersAllowance(t *testing.T) {
	f := fixture.New(t)
	queue, sent := newQueue(f)
	send := func(company int64, to string) error {
		return f.Store.WriteTx(t.Context(), store.Lock{Company: company}, func(tx *store.Tx) error {
			return fixture.ErrOf(queue.Add(tx, mail.Mail{Kind: mail.Invitation, Customer: f.Admin.ID, Company: company, To: to}))
		})
	}
	for range 10 {
		rig.Must(t, send(f.Company, "kim@example.com"))
	}
	rig.Equal(t, fixture.Code(send(f.Company, "KIM@example.com")), fault.TooManyRequests)
	other, _ := f.NewCompany("Other")
	rig.Must(t, send(other, "kim@example.com"))
	rig.Equal(t, len(sent.subjects), 11)
}

func TestNoticesOverTheLimitAreGatheredIntoOne(t *testing.T) {
	f := fixture.New(t)
	queue, sent := newQueue(f)
	for range 15 {
		rig.Must(t, f.Store.WriteTx(t.Context(), store.Lock{}, func(tx *store.Tx) error {
			return queue.Notify(tx, mail.Mail{Kind: mail.Invitation, Customer: f.Admin.ID})
		}))
	}
	var digests int64
	rig.Must(t, f.Store.Read(t.Context(), func(tx *store.Tx) error {
		return tx.Model(&store.Job{}).Where("reference = 'digest'").Count(&digests).Error
	}))
	rig.Equal(t, []int{len(sent.subjects), int(digests)}, []int{10, 1})
}
