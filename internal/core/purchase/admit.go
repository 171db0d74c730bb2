package purchase

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

const (
	maxWaiting = 50
	// rejectionLasts is how long the shop's cart is refused after a rejection, before it can be requested anew.
	rejectionLasts = 24 * time.Hour
)

// request is a cart that a member wants to order.
type request struct {
	cart.Cart
	// reference is the same for each request about one cart.
	reference string
	// orderID is the one purchase order that the cart must match, or 0 for any.
	orderID int64
	// startsPayment marks a request that is stored only if a rule catches it.
	startsPayment bool
	// finalTotal is what an engine says its order costs, if that may be less than the cart did.
	finalTotal *money.Amount
}

// admit is the one judgement of a cart, at the gateway and over REST, on every submit and every use. It returns the
// cart's purchase order, whose status says whether the cart may be ordered.
// That is nil for a request that is not stored.
func (s *Service) admit(tx *store.Tx, buyer *authz.Access, r request) (*Order, error) {
	needs := []string{acl.PlaceOrder}
	if r.OnAccount {
		needs = append(needs, acl.PayOnAccount)
	}
	if err := (authz.Shopper{Member: &buyer.MemberAccess}).Require(needs...); err != nil {
		return nil, err
	}

	o, err := s.purchaseOrderFor(tx, buyer, r)
	if err != nil {
		return nil, err
	}
	if o != nil && !o.isOpen() {
		return o, nil
	}
	charge, err := checkTerms(tx, buyer, r)
	if err != nil {
		return nil, err
	}
	if o == nil {
		o, err = s.submit(tx, buyer, r)
	} else {
		err = s.judgeAgain(tx, buyer, o, r.Cart)
	}
	if o != nil {
		o.admitted, o.admittedBy = charge, buyer.Caller
	}
	return o, err
}

// restricts reports whether a member's orders must be judged by what is in the cart.
func restricts(member authz.MemberAccess) bool {
	return len(rulesByRole(member)) > 0 || member.AwaitsApproval() || member.Company.HasCreditLimit ||
		member.Company.Terms.Restricts()
}

// purchaseOrderFor returns the buyer's purchase order that covers a cart, or nil.
// It cancels the open ones that the cart replaces.
func (s *Service) purchaseOrderFor(tx *store.Tx, buyer *authz.Access, r request) (covering *Order, err error) {
	if r.orderID != 0 {
		return s.requestedOrder(tx, buyer, r)
	}
	earlier, err := earlierRequests(tx, buyer, r)
	if err != nil {
		return nil, err
	}
	for _, o := range earlier {
		// The shop's reference names only the lines, so the same lines for another address are another purchase.
		isSamePurchase := r.AtShop == nil || o.Cart.Difference(r.Cart) == ""
		switch {
		case o.hasLapsed(tx.Now()):
			err = s.lapse(tx, o)
		case o.Status == InProgress && isSamePurchase:
			return o, nil
		case o.Cart.Covers(r.Cart) && (o.Status != Placed || o.Total == r.Total):
			if covering == nil || !covering.isUsable() {
				covering = o
			}
		case o.isOpen() && isSamePurchase:
			err = o.cancel(tx, buyer.Caller, "a newer request replaces it")
		}
		if err != nil {
			return nil, err
		}
	}
	return covering, nil
}

// earlierRequests lists the purchase orders that a request may repeat, oldest first.
// Its cost does not grow with the orders that were placed before.
func earlierRequests(tx *store.Tx, buyer *authz.Access, r request) ([]*Order, error) {
	ofCart := func() *gorm.DB {
		return tx.Model(&store.PurchaseOrder{}).
			Where("buyer_id = ? AND company_id = ? AND reference = ?", buyer.Caller.Customer.ID, buyer.Company.ID, r.reference)
	}
	unfinished := ofCart().Select("id").Where("status IN ?", []string{Waiting, Approved, Failed, InProgress})
	rejected := ofCart().Select("MAX(id)").Where("status = ?", Rejected)
	if r.AtShop != nil {
		rejected = rejected.Select("id").Where("updated_at > ?", tx.Now().Add(-rejectionLasts).Unix())
		return findOrders(tx.Where("id IN (? UNION ALL ?)", unfinished, rejected).Order("id"))
	}
	// An engine may repeat its request after it has placed the order.
	placed := ofCart().Select("MAX(id)").Where("status = ?", Placed)
	return findOrders(tx.Where("id IN (? UNION ALL ? UNION ALL ?)", unfinished, rejected, placed).Order("id"))
}

// requestedOrder returns the purchase order that a request names, if that can be ordered and covers the cart.
func (s *Service) requestedOrder(tx *store.Tx, buyer *authz.Access, r request) (*Order, error) {
	o, err := s.loadToChange(tx, buyer, r.orderID)
	switch {
	case err != nil:
		return nil, err
	case !o.isOpen():
		return nil, o.notApplicable("ordered")
	case !o.Cart.Covers(r.Cart):
		return nil, fault.New(fault.Conflict, fault.NotApplicable,
			"Your cart differs from purchase order %s: %s. Change that back, or check out in the shop to ask for approval again.",
			o.Number(), o.Cart.Excess(r.Cart))
	}
	return o, nil
}

// submit stores a new purchase order, and asks for the approvals that it needs.
func (s *Service) submit(tx *store.Tx, buyer *authz.Access, r request) (*Order, error) {
	o := &Order{
		PurchaseOrder: store.PurchaseOrder{
			CompanyID: buyer.Company.ID,
			BuyerID:   buyer.Caller.Customer.ID,
			Reference: r.reference,
		},
	}
	o.setCart(r.Cart)
	o.calendar = &buyer.Company.Calendar
	v, err := o.judge(tx, buyer)
	if err != nil {
		return nil, err
	}
	if r.startsPayment && len(o.Matches) == 0 {
		return nil, nil
	}
	status := Approved
	if v.waits() {
		status = Waiting
		if err := o.checkWaitingLimit(tx); err != nil {
			return nil, err
		}
	}
	if err := o.save(tx, status); err != nil {
		return nil, err
	}
	if err := o.storeApprovals(tx, v); err != nil {
		return nil, err
	}
	changes := event.Changes{}.With("total", "", describe(o.Total, o.Currency)).With("status", "", o.Status)
	if err := o.record(tx, buyer.Caller, event.OrderSubmitted, changes); err != nil {
		return nil, err
	}
	if o.Status != Waiting {
		return o, nil
	}
	return o, s.askApprovers(tx, o)
}

func (o *Order) checkWaitingLimit(tx *store.Tx) error {
	// The + 0 keeps the planner off the buyer's index, which has all their past orders.
	waiting := tx.Model(&store.PurchaseOrder{}).
		Where("company_id = ? AND buyer_id + 0 = ? AND status = 'APPROVAL_REQUIRED'", o.CompanyID, o.BuyerID)
	return store.Refuse(waiting.Offset(maxWaiting-1), fault.New(fault.Invalid, fault.LimitExceeded,
		"A buyer can have at most %d purchase orders waiting. Cancel one first.", maxWaiting))
}

// judgeAgain holds an open purchase order to today's rules, when its buyer comes back with a cart that it covers.
func (s *Service) judgeAgain(tx *store.Tx, buyer *authz.Access, o *Order, c cart.Cart) error {
	if c.AtShop == nil { // An engine's order is used without its cart. The shop's is followed when it is sent.
		o.followCart(c)
	}
	if c.Total < o.Total || c.Shipping < o.Cart.Shipping {
		approvers, err := o.answeredBy(tx)
		if err != nil {
			return err
		}
		if len(approvers) == 0 { // Nobody has agreed to the higher price, and a rule may not catch the lower one.
			o.setCart(c)
		}
	}
	v, err := o.judge(tx, buyer)
	if err != nil {
		return err
	}
	if !v.changed {
		return o.save(tx, o.Status)
	}
	if err := o.storeApprovals(tx, v); err != nil {
		return err
	}
	return s.conclude(tx, buyer, o, event.OrderValidated)
}

// verdict is the approvals that a purchase order has or needs under today's rules.
type verdict struct {
	approvals []store.Approval
	// changed says that the approvals differ from the stored ones.
	changed bool
}

func (v verdict) waits() bool {
	return slices.ContainsFunc(v.approvals, func(a store.Approval) bool { return a.Status == pending })
}

// judge applies today's rules to an order, and keeps the answers that people gave. It stores nothing.
func (o *Order) judge(tx *store.Tx, buyer *authz.Access) (v verdict, err error) {
	matches, err := o.match(tx, buyer)
	if err != nil {
		return v, err
	}
	var stored []store.Approval
	if o.Rules != "" {
		if err := approvalsOf(tx, o.ID).Order("approver").Find(&stored).Error; err != nil {
			return v, err
		}
	}
	var needed []int64
	for _, m := range matches {
		needed = append(needed, m.Approvers...)
	}
	for _, a := range stored {
		if a.AnsweredBy != 0 || (a.Status == given && !slices.Contains(needed, a.Approver)) {
			v.approvals = append(v.approvals, a)
		}
	}
	for _, approver := range needed {
		if approvalBy(v.approvals, approver) != nil {
			continue
		}
		a := store.Approval{Approver: approver, Label: Approver(buyer.Company, approver).Name, Status: pending}
		if isAutomatic(buyer, approver) {
			a.Status, a.AnsweredAt = given, tx.Now().Unix()
		}
		if earlier := approvalBy(stored, approver); earlier != nil && earlier.Status == a.Status {
			a = *earlier
		}
		v.approvals = append(v.approvals, a)
	}
	slices.SortFunc(v.approvals, func(a, b store.Approval) int { return cmp.Compare(a.Approver, b.Approver) })
	markTurns(v.approvals, matches)
	v.changed = !slices.Equal(v.approvals, stored)
	o.setMatches(matches, v.approvals)
	return v, nil
}

// whyUnusable words the refusal of a cart that this order covers, for a storefront to show.
func (o *Order) whyUnusable(tx *store.Tx) (refusal, err error) {
	f := fault.New(fault.Invalid, fault.ApprovalRequired,
		"This order needs approval. We have sent it as purchase order %s, and will mail you when you can place it.",
		o.Number())
	switch o.Status {
	case InProgress:
		return errInProgress, nil
	case Rejected:
		var reasons []string
		err = tx.Model(&store.OrderComment{}).Where("order_id = ? AND is_reason", o.ID).Pluck("text", &reasons).Error
		message := "This order was rejected, as purchase order " + o.Number() + ". " + strings.Join(reasons, " ")
		f = fault.New(fault.Invalid, fault.OrderRejected, "%s", strings.TrimSpace(message))
	}
	return f.With("purchase_order_uid", uid.Encode(o.ID)), err
}
