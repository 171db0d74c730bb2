package event

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"fmt"
	"path"
	"slices"
	"strings"

	"rolebook/internal/core/outbox"
	"rolebook/internal/store"
)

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
	body, _ := json.Marshal(map[string]any{"type": e.Type, "timestamp": e.Time, "data": e}) // Strings and numbers always encode.
	return string(body)
}

func queueDeliveries(tx *store.Tx, rows []store.Event, events []Event) error {
	webhooks, err := store.Once(tx, func() (all []store.Webhook, err error) {
		err = tx.Query(tx.Context(), "SELECT id, events, company_id FROM webhooks", nil, func(rows *sql.Rows) error {
			var w store.Webhook
			err := rows.Scan(&w.ID, &w.Events, &w.CompanyID)
			all = append(all, w)
			return err
		})
		return all, err
	})
	var deliveries []store.Delivery
	for i, row := range rows {
		for _, w := range webhooks {
			if (w.CompanyID == 0 || w.CompanyID == row.CompanyID) && matches(w.Events, row.Type) {
				e, malformed := newEntry(&row, events[i].Roles)
				deliveries, err = append(deliveries, store.Delivery{WebhookID: w.ID, EventID: row.ID, Body: e.Body()}), cmp.Or(err, malformed)
			}
		}
	}
	return cmp.Or(err, outbox.AddDeliveries(tx, deliveries))
}

// anonymizeDeliveries goes by what is queued, and not by the log: a deleted company's events are gone from that.
func anonymizeDeliveries(tx *store.Tx, customer int64, emails []string) error {
	parts := []string{fmt.Sprintf(`"customer_id":%d,`, customer)}
	for _, email := range emails {
		parts = append(parts, quoted(email))
	}
	return outbox.RewriteDeliveries(tx, parts, func(body string) (string, error) {
		for _, email := range emails {
			body = strings.ReplaceAll(body, quoted(email), quoted(DeletedCustomer))
		}
		var queued struct{ Data Entry }
		if err := json.Unmarshal([]byte(body), &queued); err != nil || queued.Data.CustomerID != customer {
			return body, err
		}
		queued.Data.CustomerEmail, queued.Data.Changes = DeletedCustomer, nil
		return queued.Data.Body(), nil
	})
}

func quoted(s string) string {
	encoded, _ := json.Marshal(s) // A string always encodes.
	return string(encoded)
}
