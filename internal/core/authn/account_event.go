package authn

import (
	"rolebook/internal/core"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// recordAccountChange tells the companies that the customer has agreed to be in.
// If there is none, the event is in no company.
func recordAccountChange(tx *store.Tx, actor *Caller, customer int64, change event.Change) error {
	var companies []int64
	err := tx.Model(&store.Membership{}).
		Where("customer_id = ? AND confirmed", customer).
		Order("company_id").
		Pluck("company_id", &companies).Error
	if err != nil {
		return err
	}
	return recordChangeIn(tx, actor, customer, change, companies)
}

// recordChangeIn takes a nil actor for the customer themselves.
func recordChangeIn(tx *store.Tx, actor *Caller, customer int64, change event.Change, companies []int64) error {
	row, err := store.One[store.Customer](tx.Where("id = ?", customer), core.NoCustomer(customer))
	if err != nil {
		return err
	}
	c := &core.Customer{ID: row.ID, Email: row.Email}
	if actor == nil {
		actor = OnBehalfOf(c, 0)
	}
	return event.Record(tx, actor, event.CustomerChange(c, event.Changes{change}, companies)...)
}
