package purchase

import (
	"context"
	"strings"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

const (
	// rejectionLasts is how long a rejected cart is refused, before it can be requested anew.
	rejectionLasts = 24 * time.Hour
	// stuckAfter is when the administrator may cancel an order that is still in progress.
	stuckAfter = time.Hour
)

// Checkout is a buyer's cart at a shop, as it was read just now.
type Checkout struct {
	Cart
	// LinesKey is the same for carts with the same lines, options and quantities, and AddressKey for those that go to the same place.
	LinesKey, AddressKey string
	// Latest are the buyer's latest orders there.
	Latest []Receipt
	// Orders is false for a call that only starts a payment, and so uses nothing up.
	Orders bool
	// Turn is nil for a buyer to whom no rule applies.
	Turn *Turn
}

// reference names a cart by what must be the same for it to match a purchase order.
func (c Checkout) reference() string {
	return strings.Join([]string{"cart", digest(c.LinesKey), digest(c.AddressKey), c.Currency}, "-")
}

// Verdict is the answer to a checkout.
type Verdict struct {
	// Order is the cart's purchase order. It is nil for the start of a payment that no rule catches.
	Order *Order
	// Refusal is nil if the caller may go on.
	Refusal error
}

// Judge says whether the caller may order a cart now. If so, and the call orders, its purchase order is in progress
// until Settle. If not, any new request for approval is stored.
func (s *Service) Judge(ctx context.Context, caller *authn.Caller, c Checkout) (v Verdict, err error) {
	if len(c.Lines) == 0 {
		return v, fault.Input("The cart is empty.")
	}
	if err := c.check(); err != nil {
		return v, err
	}
	err = s.authz.Write(ctx, caller, func(tx *store.Tx, _ *authz.Access) error {
		buyer, err := s.buyerAccess(tx, caller.Customer.ID, caller.Company())
		if err != nil {
			return err
		}
		o, err := s.orderFor(tx, buyer, c)
		switch v = (Verdict{Order: o}); {
		case o == nil || err != nil:
			return err
		case !o.isUsable():
			v.Refusal, err = o.whyNot(tx)
			return err
		case !c.Orders:
			return nil
		}
		if err := c.Turn.holdFor(tx, o); err != nil {
			return err
		}
		o.OrdersBefore = ""
		for _, r := range c.Latest {
			o.OrdersBefore += r.Number + " "
		}
		return o.setStatus(tx, InProgress)
	})
	return v, err
}

// orderFor returns the purchase order that a cart matches, or else a new one. It is nil for the start of a payment that no rule catches.
func (s *Service) orderFor(tx *store.Tx, buyer *authz.Access, c Checkout) (*Order, error) {
	o, err := replaceOthers(tx, buyer, c.reference(), func(earlier *Order) bool {
		rejected := earlier.Status == Rejected && tx.Now().Sub(time.Unix(earlier.UpdatedAt, 0)) < rejectionLasts
		return earlier.Status == InProgress || (c.Total <= earlier.Total && (earlier.isOpen() || rejected))
	})
	if o != nil || err != nil {
		return o, err
	}
	if !c.Orders {
		draft := &Order{Content: c.Content, PurchaseOrder: store.PurchaseOrder{CompanyID: buyer.Company.ID, BuyerID: buyer.Caller.Customer.ID, Currency: c.Currency, Total: c.Total}}
		if matches, err := match(tx, rulesFor(buyer.MemberAccess), draft); matches == nil {
			return nil, err
		}
	}
	return s.submit(tx, buyer, c.reference(), "", c.Cart)
}

// whyNot words the refusal of a cart that matches this order, for a storefront to show.
func (o *Order) whyNot(tx *store.Tx) (refusal, err error) {
	f := fault.New(fault.Invalid, fault.ApprovalRequired,
		"This order needs approval. We have sent it as purchase order %s, and will mail you when you can place it.", o.Number())
	switch o.Status {
	case InProgress:
		return errInProgress, nil
	case Rejected:
		var reasons []string
		err = tx.Model(&store.OrderComment{}).Where("order_id = ? AND is_reason", o.ID).Pluck("text", &reasons).Error
		f = fault.New(fault.Invalid, fault.OrderRejected, "%s", strings.Join(append([]string{"This order was rejected, as purchase order " + o.Number() + "."}, reasons...), " "))
	}
	return f.With("purchase_order_uid", uid.Encode(o.ID)), err
}
