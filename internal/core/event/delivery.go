package event

import (
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/job"
	"rolebook/internal/store"
)

// DeliveryTTL is how long a webhook is offered an event.
const DeliveryTTL = 3 * 24 * time.Hour

func matches(patterns, eventType string) bool {
	for pattern := range strings.SplitSeq(patterns, ",") {
		if ok, _ := path.Match(pattern, eventType); ok {
			return true
		}
	}
	return false
}

// Known reports whether a pattern matches any type.
func Known(pattern string) bool {
	return slices.ContainsFunc(Types(), func(t Type) bool { return matches(pattern, string(t)) })
}

// Body is what a webhook is sent.
func (e *Entry) Body() string {
	message := map[string]any{"type": e.Type, "timestamp": e.Time, "data": e}
	body, _ := json.Marshal(message) // Strings and numbers always encode.
	return string(body)
}

// enabledWebhooks returns a list that is filled once the transaction's next statement has returned.
func enabledWebhooks(tx *store.Tx) (*[]store.Webhook, error) {
	return store.OncePerTx(tx, func() (*[]store.Webhook, error) {
		var all []store.Webhook
		const query = "SELECT id, events, company_id FROM webhooks WHERE NOT turned_off"
		return &all, tx.QueryQueued(query, nil, func(row store.Scanner) error {
			var w store.Webhook
			err := row.Scan(&w.ID, &w.Events, &w.CompanyID)
			all = append(all, w)
			return err
		})
	})
}

func queueDeliveries(tx *store.Tx, webhooks []store.Webhook, rows []store.Event, events []Event) error {
	var deliveries []store.Job
	for i, row := range rows {
		for _, w := range webhooks {
			if (w.CompanyID == 0 || w.CompanyID == row.CompanyID) && matches(w.Events, row.Type) {
				e, err := newEntry(&row, events[i].Roles)
				if err != nil {
					return err
				}
				// After a restore an event's id is given out again, but not in the same second.
				deliveries = append(
					deliveries, store.Job{Lane: w.ID, Reference: fmt.Sprintf("evt_%d_%d", row.ID, row.CreatedAt), Payload: e.Body()},
				)
			}
		}
	}
	return job.Add(tx, job.Webhook, DeliveryTTL, deliveries)
}

// anonymizeDeliveries goes by what is queued, and not by the log: a deleted company's events are gone from that.
func anonymizeDeliveries(tx *store.Tx, customer int64, emails []string) error {
	naming := tx.Where("payload LIKE ?", fmt.Sprintf(`%%"customer_id":%d,%%`, customer))
	for _, email := range emails {
		naming = naming.Or(`payload LIKE ? ESCAPE '\'`, store.Containing(quoted(email)))
	}
	var deliveries []store.Job
	if err := job.Unfinished(tx, job.Webhook).Where(naming).Find(&deliveries).Error; err != nil {
		return err
	}
	for _, d := range deliveries {
		for _, email := range emails {
			d.Payload = strings.ReplaceAll(d.Payload, quoted(email), quoted(DeletedCustomer))
		}
		var body struct{ Data Entry }
		if json.Unmarshal([]byte(d.Payload), &body) == nil && body.Data.CustomerID == customer {
			body.Data.CustomerEmail, body.Data.Changes = DeletedCustomer, nil
			d.Payload = body.Data.Body()
		}
		if err := tx.Model(&d).Update("payload", d.Payload).Error; err != nil {
			return err
		}
	}
	return nil
}

func quoted(s string) string {
	encoded, _ := json.Marshal(s) // A string always encodes.
	return string(encoded)
}
