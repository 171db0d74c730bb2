package core

import (
	"cmp"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
)

// Status is a company's state. The numbers are those of Adobe's REST API.
type Status int

// The states of a company.
const (
	Pending Status = iota
	Approved
	Rejected
	Blocked
)

// Open reports whether the company's members may use it.
func (s Status) Open() bool { return s == Approved || s == Blocked }

// String is the state's name in lower case.
func (s Status) String() string { return [...]string{"pending", "approved", "rejected", "blocked"}[s] }

// Company is a company with its roles. It is immutable, and holds no members,
// so that it costs no more in a large company.
type Company struct {
	ID        int64
	UUID      string
	Name      string
	LegalName string
	Email     string
	Status    Status
	AdminID   int64
	Tree      *acl.Tree
	// Revision names this state of the company, its roles and its rules.
	Revision int64
	// Roles are in id order.
	Roles []*Role
	// Rules are in id order.
	Rules             []*Rule
	PurchaseOrdersOff bool
	Calendar
	// Extra is the JSON object of the fields that a back office keeps. Terms are read from it.
	Extra string
	Terms Terms
	// HasCreditLimit is all that a snapshot knows of credit. With the balance, each order would outdate it.
	HasCreditLimit bool
}

// Role returns the company's role with this id, or nil.
func (c *Company) Role(id int64) *Role {
	i, ok := slices.BinarySearchFunc(c.Roles, id, func(r *Role, id int64) int { return cmp.Compare(r.ID, id) })
	if !ok {
		return nil
	}
	return c.Roles[i]
}

// EnabledRules lists the approval rules that are in force.
func (c *Company) EnabledRules() []*Rule {
	return slices.DeleteFunc(slices.Clone(c.Rules), func(r *Rule) bool { return !r.Enabled })
}

// DefaultRole returns the one role that is the company's default.
func (c *Company) DefaultRole() *Role {
	return c.Roles[slices.IndexFunc(c.Roles, func(r *Role) bool { return r.IsDefault })]
}

// NoCompany is the answer for a company that does not exist, or not for this caller.
func NoCompany(id int64) error { return fault.Missing(fault.CompanyNotFound, "companyId", id) }
