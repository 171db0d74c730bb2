package purchase

import (
	"context"
	"fmt"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

const maxWaiting = 50

// Submit is how an engine asks whether a member, named by id or email, may order a cart. The same request again gives the
// same purchase order, and other content under the same reference replaces the open ones. The caller must be an integration.
func (s *Service) Submit(ctx context.Context, caller *authn.Caller, company int64, customer, reference string, cart Cart) (o *Order, err error) {
	if caller, err = caller.IntegrationIn(company); err != nil {
		return nil, err
	}
	if reference, err = text.Required("reference", reference); err != nil {
		return nil, err
	}
	if err := cart.check(); err != nil {
		return nil, err
	}
	content := digest(cart.Currency, cart.Total, cart.Address, cart.Content)
	err = s.authz.Write(ctx, caller, func(tx *store.Tx, _ *authz.Access) error {
		id, err := authz.CustomerID(tx, customer)
		if err != nil {
			return err
		}
		buyer, err := s.buyerAccess(tx, id, company)
		if err != nil {
			return err
		}
		o, err = replaceOthers(tx, buyer, reference, func(earlier *Order) bool { return earlier.Digest == content })
		if err == nil && o == nil {
			o, err = s.submit(tx, buyer, reference, content, cart)
		}
		return err
	})
	return o, err
}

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

// Use uses an approval up for an engine's order. The same call again changes nothing. The caller must be an integration.
func (s *Service) Use(ctx context.Context, caller *authn.Caller, id int64, number string, total money.Amount) (*Order, error) {
	number, err := text.Required("number", number)
	if err != nil {
		return nil, err
	}
	return s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.Status == Placed && o.OrderNumber == number && total == o.OrderTotal:
			return nil
		case o.Status == Placed:
			return fault.New(fault.Conflict, fault.NotApplicable, "Purchase order %s has been used for the order %q, of %s.", o.Number(), o.OrderNumber, o.OrderTotal)
		case total > o.Total:
			return fault.New(fault.Conflict, fault.NotApplicable, "The order costs %s, and purchase order %s is for %s. Submit it again.", total, o.Number(), o.Total)
		}
		if _, err := s.buyerAccess(tx, o.BuyerID, o.CompanyID); err != nil {
			return err
		}
		if !o.isUsable() {
			return o.notApplicable("ordered")
		}
		return o.place(tx, caller, Receipt{Number: number, Status: "placed", Total: total})
	})
}

// Receipt is what an engine says of the order that it has made.
type Receipt struct {
	ID, Number, Status string
	Total              money.Amount
}

func (o *Order) place(tx *store.Tx, actor event.Actor, r Receipt) error {
	o.OrderID, o.OrderNumber, o.OrderStatus, o.OrderTotal = r.ID, r.Number, r.Status, r.Total
	o.PlacedAt, o.PlacedMonth = tx.Now().Unix(), monthOf(tx.Now())
	return o.move(tx, actor, event.OrderPlaced, Placed, event.Changes{}.With("order", "", r.Number).With("total", "", r.Total.String()+" "+o.Currency)...)
}

// Release cancels an open order, or a placed one that the engine has cancelled or refunded, which frees its budget.
// The same call again changes nothing. The caller must be an integration.
func (s *Service) Release(ctx context.Context, caller *authn.Caller, id int64) (*Order, error) {
	return s.writeForEngine(ctx, caller, id, func(tx *store.Tx, o *Order) error {
		switch {
		case o.Status == Canceled:
			return nil
		case o.Status == Placed:
			o.OrderStatus = "canceled"
		case !o.isOpen():
			return o.notApplicable("cancelled")
		}
		return o.cancel(tx, caller, "")
	})
}

func (s *Service) writeForEngine(ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *Order) error) (o *Order, err error) {
	if caller, err = s.engineFor(ctx, caller, id); err != nil {
		return nil, err
	}
	err = s.authz.Write(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if o, err = loadToChange(tx, access, id); err != nil {
			return err
		}
		return fn(tx, o)
	})
	return o, err
}

func (s *Service) engineFor(ctx context.Context, caller *authn.Caller, id int64) (*authn.Caller, error) {
	if err := caller.RequireIntegration(); err != nil {
		return nil, err
	}
	return s.authz.ActingInCompanyOf(ctx, caller, &store.PurchaseOrder{}, id, errNoOrder)
}
