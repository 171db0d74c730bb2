package authz

import (
	"database/sql"
	"maps"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Only a rule manager changes whom an approval rule binds, or who may answer. Write compares the
// state before and after anyone else's change, so the rule holds whichever feature makes the change.

var errNeedsRuleManager = fault.New(fault.Forbidden, fault.PermissionDenied,
	"This would change whom an approval rule binds, or who may answer. Only someone who manages the rules can do that.").
	With("resources", []string{acl.ManageRules})

// powers are the resources that get an order past its approvers.
var powers = []string{acl.AutoApprove, acl.SuperApprove, acl.ManageRules}

// nextMember stands for whoever gets the default role next.
const nextMember int64 = 0

// binding is the state that decides whose orders wait for whom.
// It leaves out unapproved members, whose orders wait for the administrator and who answer for nobody.
type binding struct {
	company *core.Company
	rules   []*core.Rule
	awaited []awaitedAnswer
	members map[int64]*boundMember
	// nodes is empty unless some order needs a manager, or a rule has a team.
	nodes map[int64]store.Node
}

type awaitedAnswer struct{ Approver, BuyerID int64 }

// boundMember is one member's part of a binding.
type boundMember struct {
	active bool
	// roles are only those that matter to approvals.
	roles []int64
	node  int64
}

// readBinding returns nil if no order can need an approval.
func readBinding(tx *store.Tx, company *core.Company) (*binding, error) {
	b := &binding{company: company, rules: company.EnabledRules()}
	err := tx.Model(&store.PurchaseOrder{}).Joins("JOIN approvals ON approvals.order_id = purchase_orders.id").
		Where("company_id = ? AND purchase_orders.status = 'APPROVAL_REQUIRED' AND approvals.status = 'PENDING'", company.ID).
		Distinct("approver", "buyer_id").Scan(&b.awaited).Error
	if err != nil {
		return nil, err
	}
	if len(b.rules)+len(b.awaited) == 0 {
		return nil, nil
	}
	return b, b.readMembers(tx)
}

func (b *binding) readMembers(tx *store.Tx) error {
	b.members = map[int64]*boundMember{nextMember: {active: true, roles: []int64{b.company.DefaultRole().ID}}}
	matters := map[int64]bool{}
	for _, role := range b.company.Roles {
		matters[role.ID] = b.isApprover(role.ID) || len(b.powersOf([]int64{role.ID})) > 0 ||
			slices.ContainsFunc(b.rules, func(r *core.Rule) bool { return r.Names(role.ID) })
	}
	const query = `SELECT customer_id, active, COALESCE(role_id, 0) FROM memberships
		LEFT JOIN member_roles ON membership_id = id WHERE company_id = $1 AND NOT unapproved`
	err := tx.Query(tx.Context(), query, []any{b.company.ID}, func(rows *sql.Rows) error {
		var customer, role int64
		var active bool
		err := rows.Scan(&customer, &active, &role)
		if b.members[customer] == nil {
			b.members[customer] = &boundMember{active: active}
		}
		if matters[role] {
			b.members[customer].roles = append(b.members[customer].roles, role)
		}
		return err
	})
	if err != nil {
		return err
	}
	if !b.isApprover(core.ManagerApprover) &&
		!slices.ContainsFunc(b.rules, func(r *core.Rule) bool { return r.TeamID != 0 }) {
		return nil
	}
	nodes, err := structure.Walk(tx, b.company.ID, 0, structure.MaxLevels)
	b.nodes = map[int64]store.Node{}
	for _, n := range nodes {
		if b.nodes[n.ID] = n; n.CustomerID != nil && b.members[*n.CustomerID] != nil {
			b.members[*n.CustomerID].node = n.ID
		}
	}
	return err
}

// isApprover also counts an approver whom a waiting order still needs, whatever has become of its rule.
func (b *binding) isApprover(approver int64) bool {
	return slices.ContainsFunc(b.rules, func(r *core.Rule) bool { return slices.Contains(r.Approvers, approver) }) ||
		slices.ContainsFunc(b.awaited, func(a awaitedAnswer) bool { return a.Approver == approver })
}

// answersFor lists the approvers' roles for which a member can answer. The member may be nil.
func (b *binding) answersFor(s *boundMember) []int64 {
	if s == nil || !s.active {
		return nil
	}
	return slices.DeleteFunc(slices.Sorted(slices.Values(s.roles)), func(role int64) bool { return !b.isApprover(role) })
}

func (b *binding) powersOf(roles []int64) []string {
	return slices.DeleteFunc(slices.Clone(powers), func(power string) bool {
		return !slices.ContainsFunc(roles, func(role int64) bool { return b.company.Role(role).Allows.Has(b.company.Tree.Node(power)) })
	})
}

func (b *binding) binds(r *core.Rule, s *boundMember) bool {
	var teams []int64
	for id := s.node; id != 0 && r.TeamID != 0; id = b.nodes[id].ParentID {
		if team := b.nodes[id].TeamID; team != nil {
			teams = append(teams, *team)
		}
	}
	return r.Binds(s.roles, teams)
}

func (b *binding) needsManager(customer int64) bool {
	asksManager := func(r *core.Rule) bool {
		return slices.Contains(r.Approvers, core.ManagerApprover) && b.binds(r, b.members[customer])
	}
	return slices.ContainsFunc(b.rules, asksManager) ||
		slices.Contains(b.awaited, awaitedAnswer{core.ManagerApprover, customer})
}

// above lists, nearest first, the members above someone who are active in the binding now.
func (b *binding) above(customer int64, now *binding) (managers []int64) {
	for id := b.nodes[b.members[customer].node].ParentID; id != 0; id = b.nodes[id].ParentID {
		if manager := b.nodes[id].CustomerID; manager != nil && b.isActive(*manager) && now.isActive(*manager) {
			managers = append(managers, *manager)
		}
	}
	return managers
}

func (b *binding) isActive(customer int64) bool {
	return b.members[customer] != nil && b.members[customer].active
}

// differsFor reports whether a change has altered what binds a member, or what they may answer.
func (b *binding) differsFor(customer int64, after *binding) bool {
	was, is := b.members[customer], after.members[customer]
	switch {
	case !slices.Equal(b.answersFor(was), after.answersFor(is)):
		return true
	case is == nil:
		return false // Removing a manager only moves approval upward.
	case was == nil:
		return true // Only a rule manager approves a member.
	}
	var had []string
	if was.active {
		had = b.powersOf(was.roles)
	}
	return (is.active && hasMore(after.powersOf(is.roles), had)) ||
		slices.ContainsFunc(b.rules, func(r *core.Rule) bool { return b.binds(r, was) != after.binds(r, is) }) ||
		(b.needsManager(customer) && !slices.Equal(b.above(customer, after), after.above(customer, after)))
}

func hasMore(now, before []string) bool {
	return slices.ContainsFunc(now, func(power string) bool { return !slices.Contains(before, power) })
}

// RequireBindingKept refuses the change so far, if its caller is no rule manager and it alters whom
// a rule binds or who may answer. It also returns the member concerned, or 0. Write calls it last.
func (a *Access) RequireBindingKept(tx *store.Tx) (member int64, err error) {
	before := a.binding
	if before == nil {
		return 0, nil
	}
	after := &binding{rules: before.rules, awaited: before.awaited}
	if after.company, err = snapshot.Read(tx, before.company.ID, before.company.Tree); err != nil {
		return 0, err
	}
	for _, role := range before.company.Roles {
		if id := []int64{role.ID}; after.company.Role(role.ID) != nil && hasMore(after.powersOf(id), before.powersOf(id)) {
			return 0, errNeedsRuleManager
		}
	}
	if err := after.readMembers(tx); err != nil {
		return 0, err
	}
	everyone := maps.Clone(before.members)
	maps.Copy(everyone, after.members)
	for _, customer := range slices.Sorted(maps.Keys(everyone)) {
		if before.differsFor(customer, after) {
			return customer, errNeedsRuleManager
		}
	}
	return 0, nil
}
