package event

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"path"
	"slices"
	"strings"

	"gorm.io/gorm"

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
	return slices.ContainsFunc(Types, func(t Type) bool { return matches(pattern, string(t)) })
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

// rewriteDeliveries brings what is queued about or by a customer in step with the log.
func rewriteDeliveries(tx *store.Tx, customer int64) error {
	var rows []store.Event
	const theirs = "((customer_id = @id AND customer_id > 0) OR (actor_id = @id AND actor_id > 0)) AND EXISTS (SELECT 1 FROM deliveries WHERE event_id = events.id)"
	return tx.Where(theirs, sql.Named("id", customer)).FindInBatches(&rows, 500, func(*gorm.DB, int) error {
		found, err := Entries(tx, rows)
		for _, e := range found {
			err = cmp.Or(err, outbox.RewriteDeliveries(tx, e.ID, e.Body()))
		}
		return err
	}).Error
}
