package core

import "rolebook/internal/lib/fault"

// Customer is a person's account.
type Customer struct {
	ID        int64
	Email     string
	Firstname string
	Lastname  string
	CreatedAt int64
}

// NoCustomer is the answer for a customer who does not exist, or not for this caller.
func NoCustomer(id int64) error { return fault.Missing(fault.CustomerNotFound, "customerId", id) }
