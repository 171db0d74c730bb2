package company

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

var (
	errEmailTaken = fault.New(fault.Invalid, fault.EmailTaken,
		"A customer with the same email address already exists in an associated website")
	errShared = fault.New(fault.Invalid, fault.SharedCustomer,
		"This user's email and name cannot be changed from here. Ask the shop to change them.")
)

// CustomerDetails is a customer's email and name. In a change, what is nil stays as it was.
type CustomerDetails struct {
	Email, Firstname, Lastname *string
}

func (d CustomerDetails) applyTo(row *store.Customer) error {
	err := cmp.Or(
		set(&row.Email, d.Email, text.Email),
		set(&row.Firstname, d.Firstname, required("firstname")),
		set(&row.Lastname, d.Lastname, required("lastname")),
	)
	row.EmailKey = text.EmailKey(row.Email)
	row.SearchKey = text.Key(row.Firstname + " " + row.Lastname + " " + row.Email)
	return err
}

func (d CustomerDetails) newRow() (*store.Customer, error) {
	var row store.Customer
	blank := new("")
	return &row, CustomerDetails{cmp.Or(d.Email, blank), cmp.Or(d.Firstname, blank), cmp.Or(d.Lastname, blank)}.applyTo(&row)
}

func insertCustomer(tx *store.Tx, row *store.Customer, hash authn.PasswordHash) error {
	if err := tx.Create(row).Error; store.IsDuplicate(err) {
		return errEmailTaken
	} else if err != nil {
		return err
	}
	return authn.CreateCredentials(tx, row.ID, hash)
}

// editDetails changes a customer's email and name. Company is the one that asks, or nil for a global caller.
func (s *Service) editDetails(tx *store.Tx, company *core.Company, id int64, d CustomerDetails) error {
	old, err := lockCustomer(tx, id)
	if err != nil {
		return err
	}
	row := *old
	if err := d.applyTo(&row); err != nil || row == *old {
		return err
	}
	if company != nil {
		if shared, err := store.Exists(membershipsOf(tx, id).Where("company_id <> ?", company.ID)); err != nil || shared {
			return cmp.Or(err, error(errShared))
		}
	}
	if err := tx.Select("*").Updates(&row).Error; store.IsDuplicate(err) {
		return errEmailTaken
	} else if err != nil || row.EmailKey == old.EmailKey {
		return err
	}
	// Codes went to the old address.
	if err := tx.Where("customer_id = ?", id).Delete(&store.Invitation{}).Error; err != nil {
		return err
	}
	if company == nil {
		if err := authn.RevokeResetCode(tx, id); err != nil {
			return err
		}
		if member, err := store.Exists(membershipsOf(tx, id)); err != nil || !member {
			return err
		}
		return s.authn.Welcome(tx, id, "")
	}
	// Otherwise a company could keep a key to an account under someone else's address.
	if err := authn.ClearCredentials(tx, id); err != nil {
		return err
	}
	return s.authn.Welcome(tx, id, company.Name)
}

func lockCustomer(tx *store.Tx, id int64) (*store.Customer, error) {
	if err := tx.LockCustomers(id); err != nil {
		return nil, err
	}
	return store.One[store.Customer](tx.Where("id = ?", id), core.NoCustomer(id))
}

// lockByEmail returns nil if no customer has the email.
func lockByEmail(tx *store.Tx, email string) (*store.Customer, error) {
	row, err := byEmail(tx.DB, email)
	if row == nil {
		return nil, err
	}
	if err := tx.LockCustomers(row.ID); err != nil {
		return nil, err
	}
	return byEmail(tx.Where("id = ?", row.ID), email) // The address may have changed during the wait.
}

// byEmail returns nil if no customer has the email.
func byEmail(query *gorm.DB, email string) (*store.Customer, error) {
	return store.One[store.Customer](query.Where("email_key = ?", text.EmailKey(email)), nil)
}

func (s *Service) hash(ctx context.Context, password *string) (authn.PasswordHash, error) {
	if password == nil {
		return "", nil
	}
	return s.authn.HashPassword(ctx, *password)
}
