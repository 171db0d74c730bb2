package auth

import (
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
)

// Reason says why a check came out as it did.
type Reason string

// The reasons. The first two allow; the rest deny.
const (
	ByAdministrator Reason = "ADMINISTRATOR"
	ByRole          Reason = "ROLE"
	NotGranted      Reason = "NOT_GRANTED"
	MemberInactive  Reason = "MEMBER_INACTIVE"
	CompanyStatus   Reason = "COMPANY_STATUS"
	UnknownResource Reason = "UNKNOWN_RESOURCE"
)

// Decision is the answer to one check.
type Decision struct {
	Resource string
	Reason   Reason
	// GrantedBy names the roles that allow the resource, when the reason is ByRole.
	GrantedBy []string
}

// Allowed reports whether the answer is yes.
func (d Decision) Allowed() bool { return d.Reason == ByAdministrator || d.Reason == ByRole }

// Holder is all that decides what one member may do.
type Holder struct {
	Company *core.Company
	Admin   bool
	Active  bool
	RoleIDs []int64
}

// NewHolder describes a customer's membership of a company.
func NewHolder(company *core.Company, customer int64, m *Membership) Holder {
	return Holder{Company: company, Admin: company.AdminID == customer, Active: m.Active, RoleIDs: m.RoleIDs}
}

// Check decides whether the member may use a resource. Every API's
// checks and the guards on Rolebook's own operations come here.
func (h Holder) Check(resource string) Decision {
	node := h.Company.Tree.Node(resource)
	if node == nil {
		return Decision{Resource: resource, Reason: UnknownResource}
	}
	d := Decision{Resource: node.ID, Reason: NotGranted}
	switch {
	case !h.Active:
		d.Reason = MemberInactive
	case !h.Company.Status.Open(), h.Company.Status == core.Blocked && node.Buying():
		d.Reason = CompanyStatus
	case h.Admin:
		d.Reason = ByAdministrator
	default:
		for _, id := range h.RoleIDs {
			if r := h.Company.Role(id); r.Grants.Has(node) {
				d.Reason, d.GrantedBy = ByRole, append(d.GrantedBy, r.Name)
			}
		}
	}
	return d
}

// Permitted lists, in tree order, the resources for which Check says yes.
func (h Holder) Permitted() []string {
	ids := []string{}
	for node := range h.Holds().Nodes() {
		if h.Check(node.ID).Allowed() {
			ids = append(ids, node.ID)
		}
	}
	return ids
}

// Holds is the sum of the member's roles, whatever their status or the company's.
func (h Holder) Holds() acl.Set {
	if h.Admin {
		return h.Company.Tree.All()
	}
	sum := h.Company.Tree.None()
	for _, id := range h.RoleIDs {
		sum = sum.Union(h.Company.Role(id).Grants)
	}
	return sum
}
