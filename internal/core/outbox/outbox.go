// Package outbox is the queue of mail and webhooks. A change queues them in its own transaction, and any server sends them.
// The queue holds no code: a Composer makes the code when the mail is sent.
package outbox

import (
	"context"
	"database/sql"
	"log/slog"
	"sync/atomic"
	"time"

	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Kind says which Composer writes a mail.
type Kind string

// The kinds of mail.
const (
	Reset        Kind = "reset"
	Invitation   Kind = "invitation"
	EmailChanged Kind = "email_changed"
	Decision     Kind = "decision"
)

// Status says what has become of a mail.
type Status string

// The statuses. A dropped mail had lost its purpose before it was sent.
const (
	Queued  Status = "QUEUED"
	Sent    Status = "SENT"
	Failed  Status = "FAILED"
	dropped Status = "DROPPED"
)

// What one company may send. An address is limited per company, so that one cannot use up another's allowance.
const (
	maxPerRecipientPerHour = 10
	maxPerCompanyPerDay    = 5000
	day                    = 24 * time.Hour
)

// Composer writes a mail that is about to be sent, and stores its code. The customer is locked.
// It returns nil if there is nothing left to say.
type Composer func(tx *store.Tx, write mail.Writer, m *store.Mail) (*mail.Message, error)

// Queue stores mail and sends it.
type Queue struct {
	store     *store.Store
	mailer    mail.Sender
	pages     mail.Pages
	log       *slog.Logger
	composers map[Kind]Composer
	wake      chan struct{}

	deferrals, failures atomic.Uint64
}

// New returns a queue on an open store. With a nil mailer it only queues, and leaves sending to a server.
func New(st *store.Store, mailer mail.Sender, pages mail.Pages, log *slog.Logger) *Queue {
	return &Queue{store: st, mailer: mailer, pages: pages, log: log, composers: map[Kind]Composer{}, wake: make(chan struct{}, 1)}
}

// Handle sets the Composer for a kind of mail. Call it before the queue is used.
func (q *Queue) Handle(kind Kind, compose Composer) { q.composers[kind] = compose }

// Mail is a mail to be queued.
type Mail struct {
	Kind     Kind
	Customer int64
	To       string
	// Company is the one whose limits apply, and must be locked. It is 0 for mail that no company has caused.
	Company int64
	// About is the company whose status a Decision announces.
	About int64
}

// Add queues a mail as part of a change, and returns its id.
func (q *Queue) Add(tx *store.Tx, m Mail) (int64, error) {
	now := time.Now()
	row := store.Mail{
		Kind: string(m.Kind), CustomerID: m.Customer, CompanyID: m.Company, AboutID: m.About, Recipient: m.To, RecipientKey: text.EmailKey(m.To),
		Locale: string(tx.Locale), Status: string(Queued), Priority: 1, DueAt: now.Unix(),
	}
	if m.Kind == Reset { // Someone is waiting for it.
		row.Priority = 0
	}
	if err := checkLimits(tx, &row, now); err != nil {
		return 0, err
	}
	switch {
	case q.mailer == nil:
	case q.mailer.Local():
		// The request writes the file itself. The lease keeps other senders away, unless this process dies first.
		row.DueAt = now.Add(lease).Unix()
		ctx := context.WithoutCancel(tx.Context())
		tx.AfterCommit(func() { q.send(ctx, row) })
	default:
		tx.AfterCommit(q.notify)
	}
	err := tx.Create(&row).Error
	return row.ID, err
}

func checkLimits(tx *store.Tx, m *store.Mail, now time.Time) error {
	if m.CompanyID == 0 {
		return nil
	}
	var sent struct{ Total, ToRecipient int }
	err := tx.Raw(`SELECT COUNT(*) AS total, COUNT(CASE WHEN recipient_key = ? AND created_at > ? THEN 1 END) AS to_recipient
		FROM mails WHERE company_id = ? AND created_at > ?`,
		m.RecipientKey, now.Add(-time.Hour).Unix(), m.CompanyID, now.Add(-day).Unix()).Scan(&sent).Error
	switch {
	case err != nil:
		return err
	case sent.ToRecipient >= maxPerRecipientPerHour:
		return fault.New(fault.Throttled, fault.TooManyRequests,
			"A company can send %d mails an hour to one address, and %s has had them. Try again later.", maxPerRecipientPerHour, m.Recipient)
	case sent.Total >= maxPerCompanyPerDay:
		return fault.New(fault.Throttled, fault.TooManyRequests, "A company can send %d mails a day, and yours has. Try again later.", maxPerCompanyPerDay)
	}
	return nil
}

// Statuses returns what has become of these mails.
func Statuses(tx *store.Tx, ids []int64) (map[int64]Status, error) {
	var rows []store.Mail
	err := tx.Select("id, status").Where("id IN ?", ids).Find(&rows).Error
	statuses := make(map[int64]Status, len(rows))
	for _, row := range rows {
		statuses[row.ID] = Status(row.Status)
	}
	return statuses, err
}

// Stats describes the queue.
type Stats struct {
	Length int
	Oldest time.Duration
	// Deliveries counts what webhooks have yet to take.
	Deliveries int
	// Deferrals and Failures count this process's attempts that will be repeated, and the mails that it gave up.
	Deferrals, Failures uint64
}

// Stats reads the queue's state.
func (q *Queue) Stats(ctx context.Context) (Stats, error) {
	stats, now := Stats{Deferrals: q.deferrals.Load(), Failures: q.failures.Load()}, time.Now().Unix()
	const query = "SELECT COUNT(*), COALESCE(MIN(created_at), $1) AS oldest, (SELECT COUNT(*) FROM deliveries) AS deliveries FROM mails WHERE status = 'QUEUED'"
	var oldest int64
	err := q.store.QueryUncounted(ctx, query, []any{now}, func(rows *sql.Rows) error { return rows.Scan(&stats.Length, &oldest, &stats.Deliveries) })
	stats.Oldest = time.Duration(now-oldest) * time.Second
	return stats, err
}

// Sweep removes the mails that no limit counts and no invitation shows any more, and the deliveries that nobody has retried.
func (q *Queue) Sweep(ctx context.Context, now time.Time) error {
	const stale = "(status = 'FAILED' AND expires_at < ? OR webhook_id NOT IN (SELECT id FROM webhooks))"
	if err := q.store.DeleteInBatches(ctx, "deliveries", "id", stale, now.Add(-failedTTL).Unix()); err != nil {
		return err
	}
	return q.store.DeleteInBatches(ctx, "mails", "id",
		"status <> 'QUEUED' AND created_at < ? AND NOT EXISTS (SELECT 1 FROM invitations WHERE mail_id = mails.id)", now.Add(-day).Unix())
}

type suppressKey struct{}

// Suppress marks the context of a write that is to mail nobody, such as an import.
func Suppress(ctx context.Context) context.Context {
	return context.WithValue(ctx, suppressKey{}, true)
}

// Suppressed reports whether Suppress has marked a write.
func Suppressed(tx *store.Tx) bool { return tx.Context().Value(suppressKey{}) != nil }
