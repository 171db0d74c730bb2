package purchase

import (
	"fmt"
	"slices"
	"strings"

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

// isApproverSQL is the condition that the member of the membership "principal" is the approver of a row of approvals.
// The administrator also stands in where nobody else can answer.
var isApproverSQL = `buyer_id <> principal.customer_id AND (
	EXISTS (SELECT 1 FROM member_roles WHERE membership_id = principal.id AND role_id = approver)
	OR (approver = -1 AND ` + managerSQL + ` = principal.customer_id)
	OR (approver >= 0 AND EXISTS (SELECT 1 FROM companies WHERE id = principal.company_id AND admin_id = principal.customer_id)
		AND NOT EXISTS (` + holdersSQL("approver", "buyer_id") + `)))`

// delegationsSQL is the delegations that are in force on a day, from the membership "principal" to the membership "m".
var delegationsSQL = `FROM delegations JOIN memberships principal ON principal.id = membership_id
	JOIN memberships m ON m.id = delegate_membership_id WHERE ? BETWEEN starts_on AND ends_on AND ` + canAnswerSQL +
	" AND " + strings.NewReplacer("m.", "principal.").Replace(canAnswerSQL)

// isOfApprovedBuyerSQL is the condition that a purchase order is not that of an account which awaits approval.
const isOfApprovedBuyerSQL = `NOT EXISTS (SELECT 1 FROM approvals other
	WHERE other.order_id = purchase_orders.id AND other.approver = -2 AND other.status = 'PENDING')`

// grounds are the ways in which a caller may give a pending row of approvals. Each is SQL about that row and its order.
type grounds struct {
	// principal is the approver for whom the caller answers: the caller, or else a member whose delegate the caller is.
	// It is NULL if there is none.
	principal clause.Expr
	// settling is the condition that the caller may settle the whole order.
	settling clause.Expr
}

// groundsOf is the one statement of who may answer.
func groundsOf(tx *store.Tx, access *authz.Access) grounds {
	g := grounds{principal: gorm.Expr("CAST(NULL AS BIGINT)"), settling: gorm.Expr("FALSE")}
	if answersNobody(access) {
		return g
	}
	me, _ := access.Caller.Actor()
	if access.Check(acl.SuperApprove).Allowed() {
		g.settling = gorm.Expr("(buyer_id <> ? AND approver <> ?)", me, core.AdministratorInPerson)
	}
	if access.Membership != nil {
		mine, today := access.Membership.ID, core.DayOf(access.Company.Local(tx.Now()))
		g.principal = gorm.Expr(principalSQL, me, access.Admin, me, mine, today, mine, mine, mine)
	}
	return g
}

// principalSQL looks at the caller's membership first, and then at those of the members who are away.
var principalSQL = `(CASE WHEN buyer_id = ? THEN NULL WHEN approver = -2 AND ? THEN CAST(? AS BIGINT) ELSE (
	SELECT principal.customer_id FROM memberships principal
	WHERE principal.id IN (SELECT CAST(? AS BIGINT) UNION ALL SELECT principal.id ` + delegationsSQL + ` AND m.id = ?)
		AND ` + isApproverSQL + ` AND (principal.id = ? OR ` + isOfApprovedBuyerSQL + `)
	ORDER BY principal.id <> ?, principal.customer_id LIMIT 1) END)`

// waitsForCaller is the condition that it is the caller's turn to answer a purchase order.
func (g grounds) waitsForCaller() clause.Expr {
	return waitsWith(gorm.Expr("NOT waits_for_turn AND ? IS NOT NULL", g.principal))
}

// mayAnswer also holds for someone who may settle the order.
func (g grounds) mayAnswer() clause.Expr {
	return waitsWith(gorm.Expr("(? OR (NOT waits_for_turn AND ? IS NOT NULL))", g.settling, g.principal))
}

// waitsWith is the condition that a purchase order waits, and has a pending row of approvals that meets a condition.
func waitsWith(approval clause.Expr) clause.Expr {
	return gorm.Expr(`purchase_orders.status = 'APPROVAL_REQUIRED' AND EXISTS (SELECT 1 FROM approvals
		WHERE approvals.order_id = purchase_orders.id AND approvals.status = 'PENDING' AND ?)`, approval)
}

// markTurns makes a pending approval wait for its turn if each rule that needs it has an earlier step pending.
func markTurns(approvals []store.Approval, matches []Match) {
	isPending := func(approver int64) bool {
		a := approvalBy(approvals, approver)
		return a != nil && a.Status == pending
	}
	for i, a := range approvals {
		isDueUnder := func(m Match) bool {
			step := slices.Index(m.Approvers, a.Approver)
			return step >= 0 && (!m.InOrder || !slices.ContainsFunc(m.Approvers[:step], isPending))
		}
		approvals[i].WaitsForTurn = a.Status == pending && !slices.ContainsFunc(matches, isDueUnder)
	}
}

func approvalsOf(tx *store.Tx, order int64) *gorm.DB {
	return tx.Model(&store.Approval{}).Where("approvals.order_id = ?", order)
}

// storeApprovals replaces the order's approvals by those of a verdict.
func (o *Order) storeApprovals(tx *store.Tx, v verdict) error {
	if !v.changed {
		return nil
	}
	if err := approvalsOf(tx.Queued(), o.ID).Delete(&store.Approval{}).Error; err != nil {
		return err
	}
	for i := range v.approvals {
		v.approvals[i].OrderID = o.ID
	}
	return store.Insert(tx.Queued(), v.approvals)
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

// answer gives the caller's answer for every approver that they are or stand in for, also at later steps.
// Someone who may settle the order answers for the other approvers too.
func (o *Order) answer(tx *store.Tx, access *authz.Access, status string) error {
	var rows []struct {
		store.Approval
		MaySettle bool
		Principal *int64
	}
	g := groundsOf(tx, access)
	err := approvalsOf(tx, o.ID).Joins("JOIN purchase_orders ON purchase_orders.id = approvals.order_id").
		Order("approver").
		Select("approvals.*, ? AS may_settle, ? AS principal", g.settling, g.principal).
		Scan(&rows).Error
	if err != nil {
		return err
	}
	answered := verdict{changed: true}
	for _, row := range rows {
		a := row.Approval
		if a.Status == pending && (row.Principal != nil || row.MaySettle) {
			a.Status, a.AnsweredBy, a.AnsweredAt = status, access.Caller.Customer.ID, tx.Now().Unix()
			if a.BySettling = row.Principal == nil; !a.BySettling && !access.Is(*row.Principal) {
				a.AnsweredFor = *row.Principal
				o.answeredFor = append(o.answeredFor, a.AnsweredFor)
			}
		}
		answered.approvals = append(answered.approvals, a)
	}
	markTurns(answered.approvals, o.Matches)
	return o.storeApprovals(tx, answered)
}

func (o *Order) pendingApprovers(tx *store.Tx) (approvers []int64, err error) {
	err = approvalsOf(tx, o.ID).Where("status = ?", pending).Order("approver").Pluck("approver", &approvers).Error
	return approvers, err
}

const maxMailedHolders = 25

// whoAnswers lists the members whose turn it is to answer, and their delegates. It is groundsOf, seen from the order.
func (o *Order) whoAnswers(tx *store.Tx) ([]int64, error) {
	var approvers []int64
	err := approvalsOf(tx, o.ID).Where("status = ? AND NOT waits_for_turn", pending).
		Order("approver").
		Pluck("approver", &approvers).Error
	if err != nil {
		return nil, err
	}
	if len(approvers) == 0 {
		return nil, nil
	}
	var company store.Company
	if err := tx.Select("admin_id, time_zone").Take(&company, o.CompanyID).Error; err != nil {
		return nil, err
	}
	admin := company.AdminID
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
	var delegates []int64
	if !slices.Contains(approvers, core.AdministratorInPerson) {
		today := core.DayOf(core.Calendar{TimeZone: company.TimeZone}.Local(tx.Now()))
		err = tx.Raw("SELECT m.customer_id "+delegationsSQL+" AND principal.company_id = ? AND principal.customer_id IN ? AND m.customer_id <> ?",
			today, o.CompanyID, all, o.BuyerID).
			Scan(&delegates).Error
	}
	return slices.Compact(slices.Sorted(slices.Values(append(all, delegates...)))), err
}
