package purchase

import (
	"fmt"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

const maxWaiting = 50

// buyerAccess refuses a customer who may not order for the company now.
func (s *Service) buyerAccess(tx *store.Tx, customer, company int64) (*authz.Access, error) {
	buyer, err := s.authz.AccessOf(tx, customer, company)
	if err != nil {
		return nil, err
	}
	reason := authz.NotAMember
	if buyer != nil && buyer.Membership.Confirmed {
		d := buyer.Check(acl.PlaceOrder)
		if d.Allowed() {
			return buyer, nil
		}
		reason = d.Reason
	}
	return nil, fault.New(fault.Forbidden, fault.PermissionDenied, "This customer may not order for the company.").With("reason", reason)
}

// replaceOthers returns the buyer's order with a reference that is the same as the new one, or nil. It cancels the other open ones.
func replaceOthers(tx *store.Tx, buyer *authz.Access, reference string, isSame func(*Order) bool) (same *Order, err error) {
	earlier, err := findOrders(tx.Where("buyer_id = ? AND company_id = ? AND reference = ? AND status <> ?",
		buyer.Caller.Customer.ID, buyer.Company.ID, reference, Canceled).Order("id"))
	if err != nil {
		return nil, err
	}
	for _, o := range earlier {
		switch {
		case o.hasLapsed(tx.Now()):
			err = o.lapse(tx)
		case isSame(o):
			same = o
		case o.isOpen():
			err = o.cancel(tx, buyer.Caller, "a newer request replaces it")
		}
		if err != nil {
			return nil, err
		}
	}
	return same, nil
}

// submit stores a purchase order and judges it.
func (s *Service) submit(tx *store.Tx, buyer *authz.Access, reference, content string, cart Cart) (*Order, error) {
	o := &Order{Content: cart.Content, ShipTo: cart.Address, PurchaseOrder: store.PurchaseOrder{
		CompanyID: buyer.Company.ID, BuyerID: buyer.Caller.Customer.ID, Reference: reference, Digest: content, Status: Approved,
		Currency: cart.Currency, Total: cart.Total, Content: encode(cart.Content), Address: encode(cart.Address), BudgetMonth: monthOf(tx.Now()),
		Refill: cart.Refill, PaysOnline: cart.PaysOnline,
	}}
	matches, err := match(tx, rulesFor(buyer.MemberAccess), o)
	if err != nil {
		return nil, err
	}
	for _, m := range matches {
		o.Rules = encode(matches)
		if slices.ContainsFunc(m.Approvers, func(approver int64) bool { return !isAutomatic(buyer, approver) }) {
			o.Status = Waiting
			break
		}
	}
	if err := o.insert(tx); err != nil {
		return nil, err
	}
	changes := event.Changes{}.With("total", "", o.Total.String()+" "+o.Currency).With("status", "", o.Status)
	if err := o.record(tx, buyer.Caller, event.OrderSubmitted, changes); err != nil || matches == nil {
		return o, err
	}
	awaited, err := o.require(tx, buyer, matches)
	if err != nil {
		return nil, err
	}
	return o, s.mailApprovers(tx, buyer.Company.AdminID, o, mail.ApprovalRequest, awaited)
}

func (o *Order) insert(tx *store.Tx) error {
	if o.Status == Waiting {
		var waiting int64
		theirs := tx.Model(&store.PurchaseOrder{}).Where("company_id = ? AND buyer_id + 0 = ? AND status = 'APPROVAL_REQUIRED'", o.CompanyID, o.BuyerID)
		if err := theirs.Count(&waiting).Error; err != nil {
			return err
		} else if waiting >= maxWaiting {
			return fault.New(fault.Invalid, fault.LimitExceeded, "A buyer can have at most %d purchase orders waiting. Cancel one first.", maxWaiting)
		}
	}
	if err := tx.Create(&o.PurchaseOrder).Error; err != nil {
		return fmt.Errorf("storing a purchase order: %w", err)
	}
	return count(tx, &o.PurchaseOrder, 0)
}
