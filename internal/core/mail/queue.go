package mail

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"rolebook/internal/core/job"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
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
	MembersAwait Kind = "members_await"
)

// What one company may send. An address is limited per company, so that one cannot use up another's allowance.
const (
	maxPerRecipientPerHour = 10
	maxPerCompanyPerDay    = 5000
	day                    = 24 * time.Hour
)

// Mail says what to send. The queue holds no code: a Composer makes that, with the text, when the mail is sent.
type Mail struct {
	// ID is set for a Composer.
	ID       int64  `json:"-"`
	Kind     Kind   `json:"kind"`
	Customer int64  `json:"-"`
	To       string `json:"to"`
	// Company is the one whose limits apply, and must be locked. It is 0 for mail that no company has caused.
	Company int64 `json:"-"`
	// About is the id of what the mail is about, where its kind needs one.
	About int64 `json:"about"`
	// Comment is the id of the comment that a notice quotes, or 0.
	Comment int64 `json:"comment,omitempty"`
	// Locale is that of the request that caused the mail. It counts for a reader who has never used a language.
	Locale locale.Tag `json:"locale"`
}

// Composer writes a mail that is about to be sent, and stores its code. The customer is locked.
// It returns nil if there is nothing left to say.
type Composer func(tx *store.Tx, write Writer, m Mail) (*Message, error)

// Queue puts mail on the job queue, and sends it from there.
type Queue struct {
	store     *store.Store
	jobs      *job.Queue
	sender    Sender
	pages     Pages
	composers map[Kind]Composer
}

// NewQueue takes a nil sender for a command, which leaves sending to a server.
func NewQueue(st *store.Store, jobs *job.Queue, sender Sender, pages Pages) *Queue {
	q := &Queue{store: st, jobs: jobs, sender: sender, pages: pages, composers: map[Kind]Composer{digest: composeDigest}}
	jobs.Handle(job.Mail, job.Worker{
		Run: q.send, Runners: 8, Batch: 1, MaxWait: 30 * time.Minute,
		// The limits count a mail for a day, and an invitation shows what became of it.
		KeepDone: time.Minute, KeepWhile: "EXISTS (SELECT 1 FROM invitations WHERE mail_id = jobs.id)",
	})
	return q
}

// Pages returns where links lead.
func (q *Queue) Pages() Pages { return q.pages }

// Handle sets the Composer for a kind of mail. Call it before the queue is used.
func (q *Queue) Handle(kind Kind, compose Composer) { q.composers[kind] = compose }

// Add queues a mail as part of a write, and returns its id.
func (q *Queue) Add(tx *store.Tx, m Mail) (int64, error) {
	if err := checkLimits(tx, m); err != nil {
		return 0, err
	}
	j := store.Job{CompanyID: m.Company, Reference: text.EmailKey(m.To), Priority: 1}
	if m.Kind == Reset { // Someone is waiting for it.
		j.Priority = 0
	}
	return q.add(tx, m, j)
}

func (q *Queue) add(tx *store.Tx, m Mail, j store.Job) (int64, error) {
	if q.composers[m.Kind] == nil {
		return 0, fmt.Errorf("mail of the kind %q has no composer", m.Kind)
	}
	m.Locale = tx.Locale
	payload, _ := json.Marshal(m) // Strings and numbers always encode.
	j.CustomerID, j.Payload = &m.Customer, string(payload)
	jobs := []store.Job{j}
	if q.sender != nil && q.sender.Local() && j.DueAt == 0 {
		q.jobs.RunAfterCommit(tx, &jobs[0])
	} else {
		q.jobs.Wake(tx, &jobs[0])
	}
	err := job.Add(tx, job.Mail, day, jobs)
	return jobs[0].ID, err
}

func checkLimits(tx *store.Tx, m Mail) error {
	if m.Company == 0 {
		return nil
	}
	var sent struct{ Total, ToRecipient int }
	err := tx.Raw(`SELECT COUNT(*) AS total, COUNT(CASE WHEN reference = ? AND created_at > ? THEN 1 END) AS to_recipient
		FROM jobs WHERE company_id = ? AND company_id > 0 AND created_at > ?`,
		text.EmailKey(m.To), tx.Now().Add(-time.Hour).Unix(), m.Company, tx.Now().Add(-day).Unix()).Scan(&sent).Error
	switch {
	case err != nil:
		return err
	case sent.ToRecipient >= maxPerRecipientPerHour:
		return fault.New(fault.Throttled, fault.TooManyRequests,
			"A company can send %d mails an hour to one address, and %s has had them. Try again later.",
			maxPerRecipientPerHour, m.To)
	case sent.Total >= maxPerCompanyPerDay:
		return fault.New(fault.Throttled, fault.TooManyRequests,
			"A company can send %d mails a day, and yours has. Try again later.", maxPerCompanyPerDay)
	}
	return nil
}

func (q *Queue) send(ctx context.Context, j *store.Job) error {
	m := Mail{ID: j.ID, Customer: *j.CustomerID}
	if err := json.Unmarshal([]byte(j.Payload), &m); err != nil || q.composers[m.Kind] == nil {
		return fmt.Errorf("%w: nothing can write the mail %s", ErrRefused, j.Payload)
	}
	var message *Message
	err := q.store.WriteTx(ctx, store.Lock{Customer: m.Customer}, func(tx *store.Tx) (err error) {
		var reader store.Credential
		if err := tx.Select("locale").Where("customer_id = ?", m.Customer).Find(&reader).Error; err != nil {
			return err
		}
		language := cmp.Or(locale.Tag(reader.Locale), m.Locale)
		if m.Kind == Reset { // The reader has just asked for it.
			language = cmp.Or(m.Locale, language)
		}
		message, err = q.composers[m.Kind](tx, Writer{Pages: q.pages, Locale: language}, m)
		return err
	})
	if err != nil {
		return err
	}
	if message == nil {
		return nil
	}
	// A server that stops in mid-mail would send it twice.
	if err := q.sender.Send(context.WithoutCancel(ctx), *message); err != nil {
		return fmt.Errorf("to %s: %w", message.To, err)
	}
	return nil
}

// Statuses says of each of these mails that it is QUEUED or has FAILED. It leaves out those that are sent.
func Statuses(tx *store.Tx, ids []int64) (map[int64]string, error) {
	var rows []store.Job
	err := tx.Select("id, status").Where("id IN ? AND status <> ?", ids, job.Done).Find(&rows).Error
	statuses := make(map[int64]string, len(rows))
	for _, row := range rows {
		statuses[row.ID] = row.Status
	}
	return statuses, err
}

type suppressKey struct{}

// Suppress marks the context of a write that is to mail nobody, such as an import.
func Suppress(ctx context.Context) context.Context {
	return context.WithValue(ctx, suppressKey{}, true)
}

// Suppressed reports whether Suppress has marked a write.
func Suppressed(tx *store.Tx) bool { return tx.Context().Value(suppressKey{}) != nil }
