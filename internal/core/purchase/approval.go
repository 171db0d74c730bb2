package purchase

import (
	"fmt"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/store"
)

// The statuses of an approval.
const (
	pending = "PENDING"
	given   = "APPROVED"
	refused = "REJECTED"
)

// canAnswerSQL is the condition that the member of the membership m can answer orders.
const canAnswerSQL = `m.active AND m.confirmed AND NOT m.unapproved
	AND NOT EXISTS (SELECT 1 FROM credentials k WHERE k.customer_id = m.customer_id AND k.link_unproved)`

// managerSQL is the nearest member above the buyer of a purchase order who can answer.
const managerSQL = `(WITH RECURSIVE up (parent_id, manager) AS (
	SELECT parent_id, CAST(NULL AS BIGINT) FROM nodes WHERE company_id = purchase_orders.company_id AND customer_id = purchase_orders.buyer_id
	UNION ALL SELECT n.parent_id, (SELECT customer_id FROM memberships m
		WHERE m.company_id = n.company_id AND m.customer_id = n.customer_id AND ` + canAnswerSQL + `)
	FROM up JOIN nodes n ON n.id = up.parent_id WHERE up.manager IS NULL
) SELECT MAX(manager) FROM up)`

// holdersSQL is the members, other than the buyer, who can answer for a role.
func holdersSQL(role, buyer string) string {
	return "SELECT m.customer_id FROM member_roles r JOIN memberships m ON m.id = r.membership_id " +
		"WHERE r.role_id = " + role + " AND " + canAnswerSQL + " AND m.customer_id <> " + buyer
}

// answersNobody reports whether a member may not approve any order, whatever their roles.
// For an unapproved member that holds even while no rule is enabled, since an earlier rule's orders may still wait.
func answersNobody(access *authz.Access) bool { return access.Unapproved || access.LinkUnproved }

// answerable is the condition that a row of approvals waits for the caller, for a row of purchase_orders.
func answerable(access *authz.Access) clause.Expr {
	if answersNobody(access) {
		return gorm.Expr("FALSE")
	}
	me, _ := access.Caller.Actor()
	asRole := gorm.Expr("approver IN ?", access.RoleIDs)
	if access.Admin { // They also stand in where nobody else can answer.
		asRole = gorm.Expr("(approver = ? OR (approver >= 0 AND NOT EXISTS ("+holdersSQL("approver", "buyer_id")+")))", core.AdministratorInPerson)
	}
	return gorm.Expr("approvals.status = 'PENDING' AND buyer_id <> ? AND (? OR (approver = -1 AND "+managerSQL+" = ?))", me, asRole, me)
}

// mayAnswer is the condition that the caller can give a row of approvals. Someone who
// settles orders can give any, except that only the administrator answers in person.
func mayAnswer(access *authz.Access) clause.Expr {
	if answersNobody(access) || !access.Check(acl.SuperApprove).Allowed() {
		return answerable(access)
	}
	me, _ := access.Caller.Actor()
	return gorm.Expr("approvals.status = 'PENDING' AND buyer_id <> ? AND (approver <> ? OR ?)", me, core.AdministratorInPerson, access.Admin)
}

// waitsWith is the condition that a purchase order waits, and has a row of approvals that meets a condition.
func waitsWith(approval clause.Expr) clause.Expr {
	return gorm.Expr("purchase_orders.status = 'APPROVAL_REQUIRED' AND EXISTS (SELECT 1 FROM approvals WHERE approvals.order_id = purchase_orders.id AND ?)", approval)
}

func approvalsOf(tx *store.Tx, order int64) *gorm.DB {
	return tx.Model(&store.Approval{}).Where("approvals.order_id = ?", order)
}

// storeApprovals replaces the order's approvals by those of a verdict.
func (o *Order) storeApprovals(tx *store.Tx, v verdict) error {
	if !v.changed {
		return nil
	}
	if err := approvalsOf(tx, o.ID).Delete(&store.Approval{}).Error; err != nil {
		return err
	}
	for i := range v.approvals {
		v.approvals[i].OrderID = o.ID
	}
	return store.Insert(tx, v.approvals)
}

// approvalBy returns an approver's approval, or nil.
func approvalBy(approvals []store.Approval, approver int64) *store.Approval {
	if i := slices.IndexFunc(approvals, func(a store.Approval) bool { return a.Approver == approver }); i >= 0 {
		return &approvals[i]
	}
	return nil
}

// answeredBy lists the people who have answered.
func (o *Order) answeredBy(tx *store.Tx) (members []int64, err error) {
	if o.Rules == "" {
		return nil, nil
	}
	err = approvalsOf(tx, o.ID).Where("answered_by > 0").Distinct().Pluck("answered_by", &members).Error
	return members, err
}

func isAutomatic(buyer *authz.Access, approver int64) bool {
	return slices.Contains(buyer.RoleIDs, approver) && buyer.Check(acl.AutoApprove).Allowed()
}

// answer gives the caller's answer for every approver that they are, or for all if they settle the order.
func (o *Order) answer(tx *store.Tx, access *authz.Access, status string) error {
	query := approvalsOf(tx, o.ID).Where("EXISTS (SELECT 1 FROM purchase_orders WHERE id = approvals.order_id AND ?)", mayAnswer(access))
	return query.Updates(map[string]any{"status": status, "answered_by": access.Caller.Customer.ID, "answered_at": tx.Now().Unix()}).Error
}

func (o *Order) pendingApprovers(tx *store.Tx) (approvers []int64, err error) {
	err = approvalsOf(tx, o.ID).Where("status = ?", pending).Order("approver").Pluck("approver", &approvers).Error
	return approvers, err
}

const maxMailedHolders = 25

// whoAnswers lists the members to ask for the approvals that are pending.
func (o *Order) whoAnswers(tx *store.Tx) ([]int64, error) {
	approvers, err := o.pendingApprovers(tx)
	if err != nil || len(approvers) == 0 {
		return nil, err
	}
	var admin int64
	if err := tx.Model(&store.Company{}).Select("admin_id").Where("id = ?", o.CompanyID).Scan(&admin).Error; err != nil {
		return nil, err
	}
	var all []int64
	for _, approver := range approvers {
		var members []int64
		query := tx.Raw("SELECT COALESCE("+managerSQL+", ?) FROM purchase_orders WHERE id = ?", admin, o.ID)
		if approver != core.ManagerApprover {
			query = tx.Raw(holdersSQL("?", "?")+" ORDER BY m.customer_id LIMIT ?", approver, o.BuyerID, maxMailedHolders)
		}
		if err := query.Scan(&members).Error; err != nil {
			return nil, fmt.Errorf("finding the approvers of purchase order %d: %w", o.ID, err)
		}
		if len(members) == 0 {
			members = []int64{admin}
		}
		all = append(all, members...)
	}
	return slices.Compact(slices.Sorted(slices.Values(all))), nil
}
