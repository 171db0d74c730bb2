package audit

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"net/url"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/job"
	"rolebook/internal/store"
)

// Sender makes one attempt to post a signed message to a webhook.
type Sender func(ctx context.Context, url, secret, id, body string) error

// deliveryWorker has one runner for each webhook, so that one which hangs delays no other. What has failed stays for the operator to retry.
func (s *Service) deliveryWorker() job.Worker {
	return job.Worker{Run: s.deliver, Runners: 1, Batch: 50, MaxWait: 4 * time.Hour, KeepFailed: 14 * 24 * time.Hour}
}

func (s *Service) deliver(ctx context.Context, j *store.Job) error {
	var w store.Webhook
	if err := s.store.Read(ctx, func(tx *store.Tx) error { return tx.Where("id = ?", j.Lane).Find(&w).Error }); err != nil || w.ID == 0 {
		return err
	}
	return s.send(ctx, w.URL, w.Secret, j.Reference, j.Payload)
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
	err = deliveriesOf(tx, webhook).Select("last_error").Where("last_error <> ''").Order("id DESC").Limit(1).Find(&b.LastError).Error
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
