package audit

import (
	"context"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/job"
	"rolebook/internal/store"
)

// Failure is an address or a webhook to which deliveries fail.
type Failure struct {
	Target    string `json:"target"`
	Count     int    `json:"count"`
	LastError string `json:"last_error"`
}

// Failures lists the failing webhooks, and the 100 addresses whose mail has failed last. The caller must be global.
func (s *Service) Failures(ctx context.Context, caller *authn.Caller) (mail, webhooks []Failure, err error) {
	all, err := s.Webhooks(ctx, caller)
	if err != nil {
		return nil, nil, err
	}
	mail, webhooks = []Failure{}, []Failure{}
	for _, w := range all {
		if w.LastError != "" {
			webhooks = append(webhooks, Failure{w.URL, w.Queued + w.Failed, w.LastError})
		}
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		return job.Unfinished(tx, job.Mail).Where("last_error <> ''").Group("target").Order("MAX(id) DESC").Limit(100).
			Select("COALESCE((SELECT email FROM customers WHERE customers.id = customer_id), reference) AS target, COUNT(*) AS count, MAX(last_error) AS last_error").
			Find(&mail).Error
	})
	return mail, webhooks, err
}
