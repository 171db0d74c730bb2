package audit

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"strings"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/job"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Webhook is a subscription with the state of its deliveries. It has no secret.
type Webhook struct {
	ID        int64  `json:"id"`
	URL       string `json:"url"`
	Events    string `json:"events"`
	CompanyID int64  `json:"company_id,omitempty"`
	TurnedOff bool   `json:"turned_off,omitempty"`
	Backlog
}

// AddWebhook subscribes a URL to the types that match any of the patterns, in one company or with 0 in all.
// The caller must be global.
func (s *Service) AddWebhook(
	ctx context.Context, caller *authn.Caller, url string, patterns []string, company int64,
) (id int64, secret string, err error) {
	if err := CheckPatterns(patterns); err != nil {
		return 0, "", err
	}
	row := store.Webhook{
		URL:       url,
		Secret:    newSecret(),
		Events:    cmp.Or(strings.Join(patterns, ","), "*"),
		CompanyID: company,
	}
	err = s.changeWebhooks(ctx, caller, func(tx *store.Tx) error {
		if company != 0 {
			if err := store.Require(tx.Table("companies").Where("id = ?", company), core.NoCompany(company)); err != nil {
				return err
			}
		}
		if err := tx.Create(&row).Error; err != nil {
			return err
		}
		if err := event.Record(tx, caller, event.Event{Type: event.WebhookAdded, SubjectID: row.ID}); err != nil {
			return err
		}
		return deliveriesOf(tx, row.ID).Delete(&store.Job{}).Error // Its receiver does not have the secret yet.
	})
	return row.ID, row.Secret, err
}

// changeWebhooks waits for the changes under way, so that every later one sees the new list.
func (s *Service) changeWebhooks(ctx context.Context, caller *authn.Caller, fn func(*store.Tx) error) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	return s.store.ExclusiveTx(ctx, fn)
}

// Webhooks lists them in id order. The caller must be global.
func (s *Service) Webhooks(ctx context.Context, caller *authn.Caller) (list []Webhook, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	err = s.store.ReadLong(ctx, func(tx *store.Tx) error {
		var rows []store.Webhook
		if err := tx.Order("id").Find(&rows).Error; err != nil {
			return err
		}
		for _, row := range rows {
			backlog, err := backlogOf(tx, row.ID)
			if err != nil {
				return err
			}
			list = append(list, Webhook{row.ID, redacted(row.URL), row.Events, row.CompanyID, row.TurnedOff, backlog})
		}
		return nil
	})
	return list, err
}

func findWebhook(tx *store.Tx, caller *authn.Caller, id int64) (*store.Webhook, error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	missing := fault.Input("There is no webhook %d; see `rolebook webhook list`", id)
	return store.One[store.Webhook](tx.Where("id = ?", id), missing)
}

// RemoveWebhook also drops what it has yet to take, and returns how much that is. The caller must be global.
func (s *Service) RemoveWebhook(ctx context.Context, caller *authn.Caller, id int64) (dropped int64, err error) {
	err = s.changeWebhook(ctx, caller, id, func(tx *store.Tx, w *store.Webhook) error {
		deleted := deliveriesOf(tx, id).Delete(&store.Job{})
		if deleted.Error != nil {
			return deleted.Error
		}
		dropped = deleted.RowsAffected
		if err := tx.Delete(w).Error; err != nil {
			return err
		}
		return event.Record(tx, caller, event.Event{Type: event.WebhookRemoved, SubjectID: id})
	})
	return dropped, err
}

// RotateWebhook returns a new secret. The former one signs too for a day. The caller must be global.
func (s *Service) RotateWebhook(ctx context.Context, caller *authn.Caller, id int64) (secret string, err error) {
	secret = newSecret()
	return secret, s.changeWebhook(ctx, caller, id, func(tx *store.Tx, w *store.Webhook) error {
		w.Secret, w.FormerSecret, w.FormerSecretUntil = secret, w.Secret, tx.Now().Add(secretOverlap).Unix()
		if err := tx.Save(w).Error; err != nil {
			return err
		}
		return event.Record(
			tx, caller, event.Event{Type: event.WebhookUpdated, SubjectID: id, Changes: event.Changes{{Field: "secret"}}},
		)
	})
}

func (s *Service) changeWebhook(
	ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *store.Webhook) error,
) error {
	return s.changeWebhooks(ctx, caller, func(tx *store.Tx) error {
		w, err := findWebhook(tx, caller, id)
		if err != nil {
			return err
		}
		return fn(tx, w)
	})
}

// RetryWebhook turns a webhook on, makes all that it has yet to take due now, and returns how much that is.
// The caller must be global.
func (s *Service) RetryWebhook(ctx context.Context, caller *authn.Caller, id int64) (count int64, err error) {
	err = s.store.WriteTx(store.WithLongTimeout(ctx), store.Lock{}, func(tx *store.Tx) error {
		w, err := findWebhook(tx, caller, id)
		if err != nil {
			return err
		}
		if count, err = job.Retry(tx, deliveriesOf(tx, id), event.DeliveryTTL); err != nil {
			return err
		}
		return setEnabled(tx, caller, w, true)
	})
	return count, err
}

// TestWebhook sends a message of the type webhook.test now, and once. The caller must be global.
func (s *Service) TestWebhook(ctx context.Context, caller *authn.Caller, id int64) error {
	row, err := store.Get(ctx, s.store, func(tx *store.Tx) (*store.Webhook, error) {
		return findWebhook(tx, caller, id)
	})
	if err != nil {
		return err
	}
	e := event.Entry{
		Type:      "webhook.test",
		Time:      s.store.Now().UTC().Truncate(time.Second),
		CompanyID: row.CompanyID,
		Actor:     caller.Name,
	}
	return s.send(ctx, row.URL, secretsOf(row, s.store.Now()), "test_"+rand.Text(), e.Body())
}

// CheckPatterns refuses a pattern that matches no type of event, and trims the others.
func CheckPatterns(patterns []string) error {
	for i, pattern := range patterns {
		if patterns[i] = strings.TrimSpace(pattern); !event.Known(patterns[i]) {
			types := strings.Trim(fmt.Sprint(event.Types()), "[]")
			return fault.Input("No event has a type like %q. The types are: %s.", fault.Clip(pattern), types)
		}
	}
	return nil
}
