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
func (g MemberAccess) AwaitsApproval() bool { return g.Unapproved && len(g.Company.EnabledRules()) > 0 }

// ManagesRules reports whether the member is a rule manager.
func (g MemberAccess) ManagesRules() bool {
	return (g.Admin && !g.LinkUnproved) || g.Check(acl.ManageRules).Allowed()
}

// withoutProof are the resources that an unproved link can use, with their ancestors:
// ordering, and seeing one's own orders.
var withoutProof = []string{
	acl.Root, "Magento_Sales::all", acl.PlaceOrder, acl.ViewOrders, "Magento_PurchaseOrder::all", acl.ViewPurchaseOrders,
}

// Check decides whether the member may use a resource. Every API's
// checks and the guards on Rolebook's own operations come here.
func (g MemberAccess) Check(resource string) Decision {
	node := g.Company.Tree.Node(resource)
	if node == nil {
		return Decision{Resource: resource, Reason: UnknownResource}
	}
	d := Decision{Resource: node.ID, Reason: NotGranted}
	switch {
	case !g.Active:
		d.Reason = MemberInactive
	case !g.Company.Status.Open(), g.Company.Status == core.Blocked && node.Buying:
		d.Reason = CompanyStatus
	case g.Admin:
		d.Reason = ByAdministrator
	default:
		for _, id := range g.RoleIDs {
			if r := g.Company.Role(id); r.Allows.Has(node) {
				d.Reason, d.GrantedBy = ByRole, append(d.GrantedBy, r.Name)
			}
		}
	}
	switch {
	case !d.Allowed():
	case g.LinkUnproved && !slices.Contains(withoutProof, node.ID):
		return Decision{Resource: node.ID, Reason: LinkUnproved}
	case g.Unapproved && slices.Contains(powers, node.ID) && g.AwaitsApproval():
		return Decision{Resource: node.ID, Reason: AwaitsApproval}
	}
	return d
}

// Permitted lists, in tree order, the resources for which Check says yes.
func (g MemberAccess) Permitted() []string { return g.permittedFor(nobody) }

func (g MemberAccess) permittedFor(owner relation) []string {
	ids := []string{}
	for node := range g.Holds().Nodes() {
		if g.checkFor(node.ID, owner).Allowed() {
			ids = append(ids, node.ID)
		}
	}
	return ids
}

// Holds is the sum of the member's roles, whatever their status or the company's.
func (g MemberAccess) Holds() acl.Set {
	if g.Admin {
		return g.Company.Tree.All()
	}
	sum := g.Company.Tree.None()
	for _, id := range g.RoleIDs {
		sum = sum.Union(g.Company.Role(id).Allows)
	}
	return sum
}
