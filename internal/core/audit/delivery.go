package audit

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/job"
	"rolebook/internal/store"
)

// Sender makes one attempt to post a message to a webhook, signed with each of the secrets.
// It returns a job.Later if the receiver asks for a pause, and wraps job.ErrGiveUp if that is gone for good.
type Sender func(ctx context.Context, url string, secrets []string, id, body string) error

const (
	maxWait = 4 * time.Hour
	// secretOverlap is how long a replaced secret still signs.
	secretOverlap = 24 * time.Hour
)

func secretsOf(w *store.Webhook, now time.Time) []string {
	if now.Unix() < w.FormerSecretUntil {
		return []string{w.Secret, w.FormerSecret}
	}
	return []string{w.Secret}
}

// deliveryWorker has one runner for each webhook, so that one which hangs delays no other.
// What has failed stays for the operator to retry.
func (s *Service) deliveryWorker() job.Worker {
	return job.Worker{Run: s.deliver, Runners: 1, Batch: 50, MaxWait: maxWait, KeepFailed: 14 * 24 * time.Hour}
}

func (s *Service) deliver(ctx context.Context, j *store.Job) error {
	var w store.Webhook
	err := s.store.Read(ctx, func(tx *store.Tx) error { return tx.Where("id = ?", j.Lane).Find(&w).Error })
	if err != nil {
		return err
	}
	if w.ID == 0 {
		return nil
	}
	now := s.store.Now()
	switch {
	case w.TurnedOff:
		return fmt.Errorf("%w: the receiver answered 410", job.ErrGiveUp)
	case now.Unix() < w.PausedUntil:
		return job.Later{Wait: time.Unix(w.PausedUntil, 0).Sub(now), Err: errors.New("the receiver has asked for a pause")}
	}
	failure := s.send(ctx, w.URL, secretsOf(&w, now), j.Reference, j.Payload)
	later, paused := errors.AsType[job.Later](failure)
	switch {
	case paused:
		later.Wait = min(later.Wait, maxWait)
		return errors.Join(later, s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
			return tx.Model(&w).Update("paused_until", tx.Now().Add(later.Wait).Unix()).Error
		}))
	case errors.Is(failure, job.ErrGiveUp):
		return errors.Join(failure, s.store.WriteTx(ctx, store.Lock{}, func(tx *store.Tx) error {
			return setEnabled(tx, authn.Anonymous("its receiver"), &w, false)
		}))
	}
	return failure
}

// setEnabled switches a webhook on or off.
func setEnabled(tx *store.Tx, actor *authn.Caller, w *store.Webhook, on bool) error {
	changes := event.Changes{}.With("turned_off", strconv.FormatBool(w.TurnedOff), strconv.FormatBool(!on))
	err := tx.Model(w).Updates(map[string]any{"turned_off": !on, "paused_until": 0}).Error
	if err != nil {
		return err
	}
	if len(changes) == 0 {
		return nil
	}
	return event.Record(tx, actor, event.Event{Type: event.WebhookUpdated, SubjectID: w.ID, Changes: changes})
}

func deliveriesOf(tx *store.Tx, webhook int64) *gorm.DB {
	return job.Unfinished(tx, job.Webhook).Where("lane = ?", webhook)
}

// Backlog is what a webhook has yet to take.
type Backlog struct {
	Queued    int    `json:"queued"`
	Failed    int    `json:"failed"`
	LastError string `json:"last_error,omitempty"`
}

func backlogOf(tx *store.Tx, webhook int64) (b Backlog, err error) {
	const counts = "COUNT(*) FILTER (WHERE status = 'QUEUED') AS queued, COUNT(*) FILTER (WHERE status = 'FAILED') AS failed"
	if err := deliveriesOf(tx, webhook).Select(counts).Scan(&b).Error; err != nil {
		return b, err
	}
	err = deliveriesOf(tx, webhook).Select("last_error").
		Where("last_error <> ''").
		Order("id DESC").
		Limit(1).
		Find(&b.LastError).Error
	return b, err
}

// newSecret returns a key to sign with.
func newSecret() string {
	key := make([]byte, 32)
	_, _ = rand.Read(key) // It never fails.
	return "whsec_" + base64.StdEncoding.EncodeToString(key)
}

// redacted is a URL without its password.
func redacted(address string) string {
	u, _ := url.Parse(address)
	return u.Redacted()
}
