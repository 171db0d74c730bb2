package core

import (
	"slices"

	"rolebook/internal/lib/money"
)

// The approvers that are no role of the company.
const (
	AdministratorApprover int64 = 0
	ManagerApprover       int64 = -1
	// AdministratorInPerson is for the order of a member who awaits approval.
	// No rule names it, and nobody else can answer for it.
	AdministratorInPerson int64 = -2
)

// Rule says who must approve which purchase orders. It is immutable, and its JSON is how it is stored.
type Rule struct {
	ID          int64  `json:"-"`
	Name        string `json:"name"`
	Description string `json:"description"`
	Enabled     bool   `json:"enabled"`
	// Roles are those that it applies to, or none for all.
	// They are in id order, as are the Approvers unless InOrder is set.
	Roles     []int64 `json:"roles"`
	Approvers []int64 `json:"approvers"`
	// InOrder makes the approvers answer one after another.
	InOrder bool `json:"in_order,omitempty"`
	// TeamID limits the rule to the members in a team or below it, who share its budget. It is 0 for no team.
	TeamID    int64     `json:"team_id,omitempty"`
	Version   int       `json:"version"`
	Condition Condition `json:"condition"`
	CreatedBy int64     `json:"created_by"`
	CreatedAt int64     `json:"created_at"`
	UpdatedAt int64     `json:"updated_at"`
}

// Condition compares an attribute of an order with an amount, or with a quantity if it has no currency.
type Condition struct {
	Attribute string       `json:"attribute"`
	Operator  string       `json:"operator"`
	Amount    money.Amount `json:"amount"`
	Currency  string       `json:"currency"`
	Quantity  int          `json:"quantity"`
}

// MayBind reports whether the rule is enabled, and applies to some member with these roles.
func (r *Rule) MayBind(roles []int64) bool {
	return r.Enabled &&
		(len(r.Roles) == 0 || slices.ContainsFunc(roles, func(id int64) bool { return slices.Contains(r.Roles, id) }))
}

// Binds reports whether the rule is enabled, and applies to a member with these roles who is in or below these teams.
func (r *Rule) Binds(roles, teams []int64) bool {
	return r.MayBind(roles) && (r.TeamID == 0 || slices.Contains(teams, r.TeamID))
}

// Names reports whether the rule applies to a role, or has it approve.
func (r *Rule) Names(role int64) bool {
	return slices.Contains(r.Roles, role) || slices.Contains(r.Approvers, role)
}
