package outbox

import (
	"cmp"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/store"
)

const (
	// A delivery is tried for three days. One that has failed is kept a while longer, for the operator to retry.
	deliveryTTL = 3 * day
	failedTTL   = 14 * day
)

// AddDeliveries queues events for webhooks, as part of the change that they describe.
func AddDeliveries(tx *store.Tx, rows []store.Delivery) error {
	now := time.Now()
	for i := range rows {
		rows[i].Status, rows[i].DueAt, rows[i].ExpiresAt = string(Queued), now.Unix(), now.Add(deliveryTTL).Unix()
	}
	return store.Insert(tx, rows)
}

func deliveriesOf(tx *store.Tx, webhook int64) *gorm.DB {
	return tx.Model(&store.Delivery{}).Where("webhook_id = ?", webhook)
}

// RewriteDeliveries changes the bodies that contain any of these parts.
func RewriteDeliveries(tx *store.Tx, parts []string, rewrite func(body string) (string, error)) error {
	query := tx.Select("id, body")
	for _, part := range parts {
		query = query.Or(`body LIKE ? ESCAPE '\'`, store.Containing(part))
	}
	var rows []store.Delivery
	if err := query.Find(&rows).Error; err != nil {
		return err
	}
	for _, row := range rows {
		body, err := rewrite(row.Body)
		if err != nil {
			return err
		}
		if err := tx.Model(&row).Update("body", body).Error; err != nil {
			return err
		}
	}
	return nil
}

// DropDeliveries removes all of a webhook's.
func DropDeliveries(tx *store.Tx, webhook int64) error {
	return deliveriesOf(tx, webhook).Delete(&store.Delivery{}).Error
}

// RetryDeliveries starts all of a webhook's anew, and counts them.
func RetryDeliveries(tx *store.Tx, webhook int64) (int64, error) {
	now := time.Now()
	update := deliveriesOf(tx, webhook).Updates(map[string]any{"status": Queued, "attempts": 0, "due_at": now.Unix(), "expires_at": now.Add(deliveryTTL).Unix()})
	return update.RowsAffected, update.Error
}

// Backlog is what a webhook has yet to take.
type Backlog struct {
	Queued    int    `json:"queued"`
	Failed    int    `json:"failed"`
	LastError string `json:"last_error,omitempty"`
}

// BacklogOf reads it.
func BacklogOf(tx *store.Tx, webhook int64) (b Backlog, err error) {
	err = deliveriesOf(tx, webhook).Select("COUNT(CASE WHEN status = ? THEN 1 END) AS queued, COUNT(CASE WHEN status = ? THEN 1 END) AS failed", Queued, Failed).Scan(&b).Error
	return b, cmp.Or(err, deliveriesOf(tx, webhook).Select("last_error").Where("last_error <> ''").Order("id DESC").Limit(1).Find(&b.LastError).Error)
}
