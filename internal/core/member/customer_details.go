package member

import (
	"cmp"
	"errors"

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
	errNotMadeHere = fault.New(fault.Invalid, fault.SharedCustomer,
		"This user's account was not made by your company, so its email cannot be changed from here. Ask the shop to change it.")
)

// CustomerDetails is a customer's email and name. In a change, what is nil stays as it was.
type CustomerDetails struct {
	Email, Firstname, Lastname *string
}

func (d CustomerDetails) applyTo(row *store.Customer) error {
	before := row.Email
	// Forms resend the email, and an upgrade may have left one that would be refused today.
	if before != "" && d.Email != nil && *d.Email == before {
		d.Email = nil
	}
	err := errors.Join(
		text.Set(&row.Email, d.Email, text.Email),
		text.Set(&row.Firstname, d.Firstname, text.RequiredField("firstname")),
		text.Set(&row.Lastname, d.Lastname, text.RequiredField("lastname")),
	)
	if text.EmailSpelling(row.Email) != text.EmailSpelling(before) {
		row.EmailKey = text.EmailKey(row.Email)
	}
	row.SetSearchKeys()
	return err
}

// NewRow checks the details of a new customer.
func (d CustomerDetails) NewRow() (*store.Customer, error) {
	var row store.Customer
	blank := new("")
	return &row, CustomerDetails{
		cmp.Or(d.Email, blank),
		cmp.Or(d.Firstname, blank),
		cmp.Or(d.Lastname, blank),
	}.applyTo(&row)
}

func insertCustomer(tx *store.Tx, row *store.Customer, hash authn.PasswordHash) error {
	if err := store.InsertOne(tx, row); store.IsDuplicate(err) {
		return errEmailTaken
	} else if err != nil {
		return err
	}
	return authn.CreateCredentials(tx, row.ID, hash, authn.ExternalLink{})
}

// LockCustomer locks and returns a customer.
func LockCustomer(tx *store.Tx, id int64) (*store.Customer, error) {
	if err := tx.LockCustomers(id); err != nil {
		return nil, err
	}
	return store.One[store.Customer](tx.Where("id = ?", id), core.NoCustomer(id))
}

// lockByEmail returns nil if no customer has the email.
func lockByEmail(tx *store.Tx, email string) (*store.Customer, error) {
	row, err := byEmail(tx, email)
	if row == nil {
		return nil, err
	}
	if err := tx.LockCustomers(row.ID); err != nil {
		return nil, err
	}
	// The address may have changed during the wait.
	return store.One[store.Customer](tx.Where("id = ? AND email_key = ?", row.ID, row.EmailKey), nil)
}

// byEmail returns nil if no customer has the email.
func byEmail(tx *store.Tx, email string) (*store.Customer, error) {
	return store.One[store.Customer](tx.Where("id = (?)", tx.WithEmail(email)), nil)
}
