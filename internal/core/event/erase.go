package event

import (
	"maps"
	"slices"

	"rolebook/internal/store"
)

// DeletedCustomer stands where a deleted customer's email was.
const DeletedCustomer = "A deleted customer"

// Anonymize takes a customer's emails, names and profile out of the log. The events stay.
func Anonymize(tx *store.Tx, customer int64) error {
	// The repeated "> 0" lets SQLite use the partial indexes.
	const about = "customer_id = ? AND customer_id > 0"
	var appearances []store.Event
	if err := tx.Distinct("company_id", "customer_email").Where(about, customer).Find(&appearances).Error; err != nil {
		return err
	}
	emails := map[string]bool{}
	for _, a := range appearances { // A company's own address is often a member's.
		emails[a.CustomerEmail] = true
		err := tx.Exec("UPDATE events SET changes = REPLACE(changes, ?, ?) WHERE company_id = ? AND type = ?",
			quoted(a.CustomerEmail), quoted(DeletedCustomer), a.CompanyID, CompanyUpdated).Error
		if err != nil {
			return err
		}
	}
	err := tx.Exec("UPDATE events SET actor = ? WHERE actor_id = ? AND actor_id > 0", DeletedCustomer, customer).Error
	if err != nil {
		return err
	}
	err = tx.Exec("UPDATE events SET customer_email = ?, changes = '' WHERE "+about, DeletedCustomer, customer).Error
	if err != nil {
		return err
	}
	return anonymizeDeliveries(tx, customer, slices.Collect(maps.Keys(emails)))
}

// DeleteAllOf removes a company's events, and with them the history of its roles.
func DeleteAllOf(tx *store.Tx, company int64) error {
	return tx.Where("company_id = ?", company).Delete(&store.Event{}).Error
}
