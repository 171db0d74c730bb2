package event

import (
	"context"
	"encoding/json"
	"strconv"
	"time"

	"rolebook/internal/core"
	"rolebook/internal/store"
)

// DeletedCustomer stands where a deleted customer's email was.
const DeletedCustomer = "A deleted customer"

// Anonymize takes a customer's emails, names and profile out of the log. The events stay.
func Anonymize(tx *store.Tx, c *core.Customer) error {
	// A company's own address is often its administrator's.
	email, _ := json.Marshal(c.Email) // A string always encodes.
	err := tx.Exec(`UPDATE events SET changes = REPLACE(changes, ?, ?)
		WHERE type = ? AND company_id IN (SELECT company_id FROM events WHERE customer_id = ? AND customer_id > 0)`,
		string(email), strconv.Quote(DeletedCustomer), CompanyUpdated, c.ID).Error
	if err != nil {
		return err
	}
	// The repeated "> 0" lets SQLite use the partial indexes.
	if err := tx.Exec("UPDATE events SET actor = ? WHERE actor_id = ? AND actor_id > 0", DeletedCustomer, c.ID).Error; err != nil {
		return err
	}
	return tx.Exec("UPDATE events SET customer_email = ?, changes = '' WHERE customer_id = ? AND customer_id > 0", DeletedCustomer, c.ID).Error
}

// DeleteAllOf removes a company's events, and with them the history of its roles.
func DeleteAllOf(tx *store.Tx, company int64) error {
	return tx.Where("company_id = ?", company).Delete(&store.Event{}).Error
}

// Prune removes the events from before a time.
func (s *Service) Prune(ctx context.Context, before time.Time) error {
	return s.store.DeleteInBatches(ctx, "events", "id", "created_at < ?", before.Unix())
}
