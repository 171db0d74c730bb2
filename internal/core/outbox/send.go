package outbox

import (
	"context"
	"errors"
	"sync"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/mail"
	"rolebook/internal/lib/locale"
	"rolebook/internal/store"
)

const (
	senders = 8
	// pollInterval is how soon a server notices mail that another process has queued.
	pollInterval = time.Second
	// lease is how long a mail is left to its sender. It is longer than an attempt can take.
	lease = 90 * time.Second
	// The wait after a failed attempt doubles from firstRetry to lastRetry.
	firstRetry, lastRetry = 2 * time.Second, 30 * time.Minute
	// stopTimeout is how long a stopping server waits for the attempts under way.
	stopTimeout = 10 * time.Second
)

// Run sends the mail and the webhooks that are due, until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	var webhooks sync.WaitGroup
	webhooks.Go(func() { q.runWebhooks(ctx) })
	q.runMail(ctx)
	webhooks.Wait()
}

func backoff(attempts int, most time.Duration) time.Duration {
	return min(firstRetry<<min(attempts-1, 20), most)
}

func (q *Queue) runMail(ctx context.Context) {
	var sending sync.WaitGroup
	slots := make(chan struct{}, senders)
	for ticks := time.Tick(pollInterval); ctx.Err() == nil; {
		due, err := q.due(ctx, senders-len(slots))
		if err != nil {
			q.log.Debug("mail queue not read", "error", err)
		}
		for _, m := range due {
			// Claiming here keeps the next round from finding the same mail.
			message := q.claim(ctx, &m)
			if message == nil {
				continue
			}
			slots <- struct{}{}
			sending.Go(func() {
				q.deliver(context.WithoutCancel(ctx), m, *message)
				<-slots
				q.notify()
			})
		}
		select {
		case <-ctx.Done():
		case <-q.wake:
		case <-ticks:
		}
	}
	finished := make(chan struct{})
	go func() {
		sending.Wait()
		close(finished)
	}()
	select {
	case <-finished:
	case <-time.After(stopTimeout):
	}
}

func (q *Queue) notify() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *Queue) due(ctx context.Context, limit int) (mails []store.Mail, err error) {
	if limit == 0 {
		return nil, nil
	}
	err = q.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Where("status = 'QUEUED' AND due_at <= ?", time.Now().Unix()).Order("priority, due_at, id").Limit(limit).Find(&mails).Error
	})
	return mails, err
}

func (q *Queue) send(ctx context.Context, m store.Mail) {
	if message := q.claim(ctx, &m); message != nil {
		q.deliver(ctx, m, *message)
	}
}

// claim takes a lease on a mail and writes it. It returns nil if another sender was first, or there is nothing to send.
func (q *Queue) claim(ctx context.Context, m *store.Mail) (message *mail.Message) {
	err := q.store.WriteTx(ctx, store.Lock{Customer: m.CustomerID}, func(tx *store.Tx) (err error) {
		taken := current(tx, m).Updates(map[string]any{"attempts": m.Attempts + 1, "due_at": time.Now().Add(lease).Unix()})
		if m.Attempts++; taken.Error != nil || taken.RowsAffected == 0 {
			return taken.Error
		}
		if message, err = q.composers[Kind(m.Kind)](tx, mail.Writer{Pages: q.pages, Locale: locale.Tag(m.Locale)}, m); message != nil || err != nil {
			return err
		}
		return current(tx, m).Update("status", dropped).Error
	})
	if err != nil {
		q.log.Warn("mail not taken from the queue", "mail_id", m.ID, "error", err)
		return nil
	}
	if message == nil {
		q.notify() // More may be due.
	}
	return message
}

// deliver makes one attempt, and stores the outcome.
func (q *Queue) deliver(ctx context.Context, m store.Mail, message mail.Message) {
	outcome := map[string]any{"status": Sent}
	switch err := q.mailer.Send(ctx, message); {
	case err == nil:
	case errors.Is(err, mail.ErrRefused), time.Since(time.Unix(m.CreatedAt, 0)) > day:
		outcome["status"] = Failed
		q.failures.Add(1)
		q.log.Error("mail not delivered", "mail_id", m.ID, "to", message.To, "subject", message.Subject, "error", err)
	default:
		wait := backoff(m.Attempts, lastRetry)
		outcome = map[string]any{"due_at": time.Now().Add(wait).Unix()}
		q.deferrals.Add(1)
		q.log.Warn("mail deferred", "mail_id", m.ID, "to", message.To, "retry_in", wait.String(), "error", err)
	}
	err := q.store.WriteTx(ctx, store.Lock{Customer: m.CustomerID}, func(tx *store.Tx) error { return current(tx, &m).Updates(outcome).Error })
	if err != nil {
		q.log.Warn("outcome of a mail not stored, so it will be sent again", "mail_id", m.ID, "error", err)
	}
}

// current selects a mail, unless another sender has claimed it since it was read.
func current(tx *store.Tx, m *store.Mail) *gorm.DB {
	return tx.Model(&store.Mail{}).Where("id = ? AND attempts = ? AND status = ?", m.ID, m.Attempts, Queued)
}
