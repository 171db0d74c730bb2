package authn

import (
	"rolebook/internal/core"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/fault"
)

// kind is what a caller is. The zero one can do nothing.
type kind int

const (
	anonymous kind = iota
	customerKind
	integrationKind
	operatorKind
)

// Caller is whoever makes a request: a customer, an integration or the command line.
type Caller struct {
	// Name is what history calls them: an email, or an integration's name.
	Name string
	// Customer is nil unless the caller is a customer.
	Customer *core.Customer
	// Memberships are the customer's confirmed ones, oldest first. A bound token sees only its own company's.
	Memberships []snapshot.SessionMembership
	// Partial marks a customer with many memberships, of which that list has only the one in use.
	// Service.WithAllMemberships reads the others.
	Partial bool
	// Membership is the one that a customer acts through, and Snapshot is its company as of the same
	// moment. Both are nil for any other caller, and for a customer in no company.
	Membership *core.Membership
	Snapshot   *core.Company
	// LinkUnproved marks the token of a shop account that is linked to the customer by its email alone.
	// Anyone may have registered it.
	LinkUnproved bool
	// ShopAccount is set for the audience Shoppers.
	ShopAccount ExternalIdentity

	kind        kind
	token       *token
	integration int64
	// scope is the one company that the token may reach, or 0.
	scope int64
	// company is the one that the caller acts in, or 0.
	company int64
	// companyAssumed marks a customer who has neither named nor chosen that company.
	companyAssumed bool
	// confirmable is the company of the customer's only membership, if that is active and unconfirmed.
	confirmable int64
	// treeRevision was read with the memberships. It tells whether the signing key may have changed.
	treeRevision string
}

// Operator is the command line, which may do everything. History shows its name.
func Operator(name string) *Caller { return &Caller{Name: name, kind: operatorKind} }

// Anonymous is someone who may do nothing, and has only a name for the log.
func Anonymous(name string) *Caller { return &Caller{Name: name} }

// OnBehalfOf is a customer in whose name a rule acts, such as the sender of an invitation that is being accepted.
// It has no token, so it cannot start a change itself.
func OnBehalfOf(c *core.Customer, company int64) *Caller {
	return &Caller{Name: c.Email, Customer: c, kind: customerKind, company: company}
}

// Actor implements event.Actor.
func (c *Caller) Actor() (customer int64, name string) {
	if c.Customer == nil {
		return 0, c.Name
	}
	return c.Customer.ID, c.Name
}

// Global reports whether the caller acts on every company.
func (c *Caller) Global() bool { return c.kind >= integrationKind && c.scope == 0 }

// Company is the company that the caller acts in. It is 0 for a
// customer in no company, and for a global caller before ActingIn.
func (c *Caller) Company() int64 { return c.company }

// Reaches reports whether the caller's token is good for this company.
func (c *Caller) Reaches(company int64) bool {
	return c.kind != anonymous && (c.scope == 0 || c.scope == company)
}

// ActingIn returns the caller acting in the given company. Only a global caller has a choice.
func (c *Caller) ActingIn(company int64) (*Caller, error) {
	switch {
	case company != 0 && company == c.company:
		return c, nil
	case c.kind < integrationKind:
		return nil, fault.Denied()
	case company == 0 || !c.Reaches(company):
		return nil, core.NoCompany(company)
	}
	moved := *c
	moved.company = company
	return &moved, nil
}

// IntegrationIn is ActingIn for a caller who must be an integration.
func (c *Caller) IntegrationIn(company int64) (*Caller, error) {
	if err := c.RequireIntegration(); err != nil {
		return nil, err
	}
	return c.ActingIn(company)
}

// RequireGlobal refuses all but the command line and integrations for every company.
func (c *Caller) RequireGlobal() error {
	if !c.Global() {
		return fault.Denied()
	}
	return nil
}

// RequireIntegration refuses all but integrations and the command line.
func (c *Caller) RequireIntegration() error {
	if c.kind < integrationKind {
		return fault.Denied()
	}
	return nil
}

// RequireCustomer refuses all but customers.
func (c *Caller) RequireCustomer() error {
	if c.kind != customerKind {
		return fault.Denied()
	}
	return nil
}

// RequireProvedCustomer refuses all but customers who are known to own their account.
func (c *Caller) RequireProvedCustomer() error {
	if c.LinkUnproved {
		return fault.New(fault.Forbidden, fault.PermissionDenied, "%s", UnprovedMessage)
	}
	return c.RequireCustomer()
}

// UnprovedMessage tells a customer how to prove their account at the shop.
const UnprovedMessage = "This needs proof that the account is yours. Open the link that your company's shop has mailed you, or ask for a new one."

// SoleMembership returns the membership that needs no choosing: the one the
// token is bound to, or else the only usable one. It may be nil. The caller must not be Partial.
func (c *Caller) SoleMembership() *snapshot.SessionMembership {
	var sole *snapshot.SessionMembership
	for i := range c.Memberships {
		if m := &c.Memberships[i]; m.Usable() {
			if sole != nil {
				return nil
			}
			sole = m
		}
	}
	return sole
}
