package authz

import (
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// relation is how far the owner of a record is from a member.
type relation int

const (
	nobody relation = iota
	self
	subordinate
	colleague
	outsider
)

// wider holds, for each resource that is about one's own records, the ones that reach further.
// Where there is none, only the administrator does.
var wider = map[string]map[relation]string{
	acl.ViewOrders:                         {subordinate: "Magento_Sales::view_orders_sub"},
	"Magento_NegotiableQuote::view_quotes": {subordinate: "Magento_NegotiableQuote::view_quotes_sub"},
	acl.ViewPurchaseOrders: {
		subordinate: "Magento_PurchaseOrder::view_purchase_orders_for_subordinates",
		colleague:   "Magento_PurchaseOrder::view_purchase_orders_for_company",
	},
}

func hasOwners(resource string) bool { return wider[resource] != nil }

// relationOf places the owner of a record.
// Someone who has not agreed to be a member is nobody's subordinate or colleague.
func relationOf(ctx context.Context, q store.Querier, company, member, owner int64) (relation, error) {
	if owner == member {
		return self, nil
	}
	ancestors, err := structure.AncestorsOfConfirmed(ctx, q, company, owner)
	switch {
	case len(ancestors) == 0:
		return outsider, err
	case ancestors.HasMember(member):
		return subordinate, err
	}
	return colleague, err
}

// checkFor is Check for a record that has an owner.
func (m MemberAccess) checkFor(resource string, owner relation) Decision {
	d := m.Check(resource)
	if !d.Allowed() || !hasOwners(resource) || owner <= self || (m.Admin && !m.LinkUnproved && owner != outsider) {
		return d
	}
	for ; owner < outsider; owner++ {
		if further := m.Check(wider[resource][owner]); further.Allowed() {
			further.Resource = d.Resource
			return further
		}
	}
	return Decision{Resource: d.Resource, Reason: OutOfReach}
}

// RequireFor refuses a caller who may not use a resource for this owner's records.
func (a *Access) RequireFor(tx *store.Tx, resource string, owner int64) error {
	member, _ := a.Caller.Actor()
	to, err := relationOf(tx.Context(), tx, a.Company.ID, member, owner)
	if err == nil && !a.checkFor(resource, to).Allowed() {
		return fault.Denied(resource)
	}
	return err
}

// ReachesCompany reports whether the member may use a resource for the records of every colleague.
func (m MemberAccess) ReachesCompany(resource string) bool {
	return m.checkFor(resource, colleague).Allowed()
}

// OwnedWithinReach is the condition that a column names an owner for whose records the member may use a resource.
func (m MemberAccess) OwnedWithinReach(tx *store.Tx, member int64, resource, column string) clause.Expr {
	switch {
	case m.ReachesCompany(resource):
		return gorm.Expr("TRUE")
	case m.checkFor(resource, subordinate).Allowed():
		node := tx.Model(&store.Node{}).Select("id").Where("company_id = ? AND customer_id = ?", m.Company.ID, member)
		return gorm.Expr(column+" IN (?)", structure.MembersFrom(tx, node))
	case m.Check(resource).Allowed():
		return gorm.Expr(column+" = ?", member)
	}
	return gorm.Expr("FALSE")
}

// OwnersAllowed lists, in id order and from after the given one, up to limit members
// for whose records a member may use a resource. The caller must be an integration.
func (s *Service) OwnersAllowed(
	ctx context.Context, caller *authn.Caller, ref MemberRef, resource string, after int64, limit int,
) (owners []int64, err error) {
	err = s.readAsIntegration(ctx, caller, func(tx *store.Tx) error {
		member, held, err := s.findMemberAccess(tx, caller, ref)
		if held == nil || !held.Check(resource).Allowed() {
			return err
		}
		query := tx.Model(&store.Membership{}).Where("company_id = ? AND customer_id > ?", ref.Company, after).
			Where("(confirmed OR customer_id = ?)", member)
		query = query.Where(held.OwnedWithinReach(tx, member, resource, "customer_id"))
		return query.Order("customer_id").Limit(limit).Pluck("customer_id", &owners).Error
	})
	return owners, err
}

// RequireMayMove is "nobody hands out more than they hold" for the structure: only someone who is above
// those moved may give them a further superior, and nobody changes their own place.
// The ancestors are those of the node and of its new parent.
func (a *Access) RequireMayMove(tx *store.Tx, node, parent structure.Ancestors, branch structure.Branch) error {
	if a.MayPlaceAnywhere() {
		return nil
	}
	me := a.Caller.Customer.ID
	mine, err := structure.AncestorsOfMember(tx.Context(), tx, a.Company.ID, me)
	switch {
	case err != nil:
		return err
	case mine.HasNode(node[0].ID):
		return fault.New(fault.Forbidden, fault.PermissionDenied,
			"Only the company admin can move you, or anything above you.").With("forbidden_move", true)
	case branch.Members > 0 && !node.HasMember(me) && parent.HasMemberOutside(node):
		return fault.New(fault.Forbidden, fault.PermissionDenied,
			"Only the company admin, or someone who is above them already, can move a member below another.").With("forbidden_move", true)
	}
	return nil
}

// MayPlaceAnywhere reports whether the caller is above everyone, or need not be.
func (a *Access) MayPlaceAnywhere() bool { return a.Admin || a.mayEscalate }
