package authz

import (
	"slices"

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
	OutOfReach      Reason = "OUT_OF_REACH"
	UnknownResource Reason = "UNKNOWN_RESOURCE"
	AwaitsApproval  Reason = "AWAITS_APPROVAL"
	LinkUnproved    Reason = "LINK_UNPROVED"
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

// MemberAccess is what one member holds in a company, with the states that can suspend it.
type MemberAccess struct {
	Company *core.Company
	Admin   bool
	Active  bool
	RoleIDs []int64
	// These are as in core.Membership.
	Unapproved, LinkUnproved bool
}

// NewMemberAccess returns what a customer holds through a membership.
func NewMemberAccess(company *core.Company, customer int64, m *core.Membership) MemberAccess {
	return MemberAccess{
		Company: company, Admin: company.AdminID == customer, Active: m.Active, RoleIDs: m.RoleIDs,
		Unapproved: m.Unapproved, LinkUnproved: m.LinkUnproved,
	}
}

// AwaitsApproval reports whether the member is unapproved in a company that has an enabled rule.
func (m MemberAccess) AwaitsApproval() bool { return m.Unapproved && len(m.Company.EnabledRules()) > 0 }

// ManagesRules reports whether the member is a rule manager.
func (m MemberAccess) ManagesRules() bool {
	return (m.Admin && !m.LinkUnproved) || m.Check(acl.ManageRules).Allowed()
}

// withoutProof are the resources that an unproved link can use, with their ancestors:
// ordering, and seeing one's own orders.
var withoutProof = []string{
	acl.Root, "Magento_Sales::all", acl.PlaceOrder, acl.ViewOrders, "Magento_PurchaseOrder::all", acl.ViewPurchaseOrders,
}

// Check decides whether the member may use a resource. Every API's
// checks and the guards on Rolebook's own operations come here.
func (m MemberAccess) Check(resource string) Decision {
	node := m.Company.Tree.Node(resource)
	if node == nil {
		return Decision{Resource: resource, Reason: UnknownResource}
	}
	d := Decision{Resource: node.ID, Reason: NotGranted}
	switch {
	case !m.Active:
		d.Reason = MemberInactive
	case !m.Company.Status.Open(), m.Company.Status == core.Blocked && node.Buying:
		d.Reason = CompanyStatus
	case m.Admin:
		d.Reason = ByAdministrator
	default:
		for _, id := range m.RoleIDs {
			if r := m.Company.Role(id); r.Allows.Has(node) {
				d.Reason, d.GrantedBy = ByRole, append(d.GrantedBy, r.Name)
			}
		}
	}
	switch {
	case !d.Allowed():
	case m.LinkUnproved && !slices.Contains(withoutProof, node.ID):
		return Decision{Resource: node.ID, Reason: LinkUnproved}
	case m.Unapproved && slices.Contains(powers, node.ID) && m.AwaitsApproval():
		return Decision{Resource: node.ID, Reason: AwaitsApproval}
	}
	return d
}

// Permitted lists, in tree order, the resources for which Check says yes.
func (m MemberAccess) Permitted() []string { return m.permittedFor(nobody) }

func (m MemberAccess) permittedFor(owner relation) []string {
	ids := []string{}
	for node := range m.Holds().Nodes() {
		if m.checkFor(node.ID, owner).Allowed() {
			ids = append(ids, node.ID)
		}
	}
	return ids
}

// Holds is the sum of the member's roles, whatever their status or the company's.
func (m MemberAccess) Holds() acl.Set {
	if m.Admin {
		return m.Company.Tree.All()
	}
	sum := m.Company.Tree.None()
	for _, id := range m.RoleIDs {
		sum = sum.Union(m.Company.Role(id).Allows)
	}
	return sum
}
