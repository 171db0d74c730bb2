package purchase

import (
	"context"
	"slices"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/cart"
	"rolebook/internal/lib/fault"
)

// These are Adobe's cart mutations, which empty a cart that must wait, and fill a cart again from its purchase order.
// The caller must be a member. An empty cart id is their current cart.

// OrderCart submits one of the caller's carts, and orders it if it is approved. If it must wait, the cart is emptied.
func (s *Service) OrderCart(ctx context.Context, caller *authn.Caller, shop Shop, cartID string) (*Order, error) {
	cartID, err := s.cartOf(ctx, caller, shop, cartID)
	if err != nil {
		return nil, err
	}
	o, err := s.Checkout(ctx, caller, shop, s.placeOrder(shop, cartID))
	if fault.Is(err, fault.ApprovalRequired) {
		err = s.editCart(ctx, caller, shop, func(ctx context.Context) error { return emptyIfCovered(ctx, shop, cartID, o) })
		if err != nil && !fault.MayHaveRun(err) {
			s.log.Warn("a cart was submitted, and not emptied", "error", err)
			err = nil
		}
	}
	if err != nil {
		return nil, err
	}
	return s.Get(ctx, caller, o.ID)
}

// emptyIfCovered leaves alone a cart to which the buyer has added something meanwhile.
func emptyIfCovered(ctx context.Context, shop Shop, cartID string, o *Order) error {
	c, err := shop.ReadCart(ctx, cartID)
	if err != nil {
		return err
	}
	if c.Fingerprint().Lines != o.Cart.Fingerprint().Lines {
		return nil
	}
	return shop.Empty(ctx, c)
}

// OrderApproved orders one of the caller's approved purchase orders, in its
// own store and currency. It orders their current cart, which it first fills if it is empty.
func (s *Service) OrderApproved(ctx context.Context, caller *authn.Caller, shop Shop, id int64) (*Order, error) {
	if err := s.requireChosenCompany(ctx, caller); err != nil {
		return nil, err
	}
	var cartID string
	err := s.editCart(ctx, caller, shop, func(ctx context.Context) error {
		o, err := s.Get(ctx, caller, id)
		if err != nil {
			return err
		}
		if !slices.Contains(o.Actions, Place) {
			return fault.New(fault.Conflict, fault.NotApplicable, "You cannot order purchase order %s, whose status is %s. "+
				"Its buyer can, once it is approved, if it came from this shop and their role allows checkout.", o.Number(), o.Status)
		}
		shop = shop.For(o.Cart)
		if cartID, err = shop.CurrentCart(ctx); err != nil {
			return err
		}
		return o.readyCart(ctx, shop, cartID, s.config.AccountMethods)
	})
	if err != nil {
		return nil, err
	}
	attempt := s.placeOrder(shop, cartID)
	attempt.orderID = id
	if _, err := s.Checkout(ctx, caller, shop, attempt); err != nil {
		return nil, err
	}
	o, err := s.Get(ctx, caller, id)
	if err == nil && o.Status != Placed {
		return nil, errInProgress
	}
	return o, err
}

// readyCart makes a cart as it was approved.
// If it cannot fill in everything, it sends the buyer to the storefront with the reason.
func (o *Order) readyCart(ctx context.Context, shop Shop, cartID string, accountMethods cart.AccountMethods) error {
	c, err := shop.ReadCart(ctx, cartID)
	if err != nil {
		return err
	}
	c.SetPaymentMethod(c.PaymentMethod, accountMethods)
	var missing []LineError
	switch {
	case len(c.Lines) == 0:
		missing, err = o.fill(ctx, shop, cartID, true)
	case c.Fingerprint().Lines != o.Cart.Fingerprint().Lines:
		return fault.New(fault.Conflict, fault.CartNotEmpty,
			"Your cart does not hold exactly the products of purchase order %s. Correct it, or empty it first.", o.Number())
	case c.PaymentMethod == "" || c.OnAccount != o.Cart.OnAccount: // The call that submitted the cart chose its method.
		missing, err = o.prepare(ctx, shop, cartID)
	default:
		return nil
	}
	switch {
	case err != nil:
		return err
	case len(missing) > 0:
		return fault.New(fault.Conflict, fault.NotApplicable,
			"Your cart holds only part of purchase order %s. %s Finish it in the shop's checkout.", o.Number(),
			missing[0].Message)
	case o.PaysOnline, o.Cart.PaymentMethod == "":
		return fault.New(fault.Conflict, fault.NotApplicable,
			"Purchase order %s is now in your cart. Pay for it in the shop's checkout.", o.Number())
	}
	return nil
}

// fill adds an order's lines to a cart, and if whole is set the rest of what was approved.
// It lists what the shop did not take.
func (o *Order) fill(ctx context.Context, shop Shop, cartID string, whole bool) ([]LineError, error) {
	missing, err := shop.AddLines(ctx, cartID, o.Cart)
	if err != nil {
		return missing, err
	}
	if !whole || len(missing) > 0 {
		return missing, nil
	}
	return o.prepare(ctx, shop, cartID)
}

// prepare gives a cart all that was approved apart from the lines.
func (o *Order) prepare(ctx context.Context, shop Shop, cartID string) ([]LineError, error) {
	if o.Cart.PickupLocation == cart.UnnamedLocation {
		return []LineError{{Message: "Choose its pickup place again."}}, nil
	}
	err := shop.Prepare(ctx, cartID, o.Cart)
	if err != nil && fault.From(err).Kind == fault.Invalid {
		return []LineError{{Message: fault.From(err).Message}}, nil
	}
	return nil, err
}

// Refilled is a cart to which a purchase order's lines were added.
type Refilled struct {
	cart.Cart
	Missing []LineError
}

// AddToCart adds the lines of a purchase order that the caller may see to one of their carts, which it may empty first.
// If the caller can order the purchase order and the cart holds nothing else, the cart gets all that was approved.
func (s *Service) AddToCart(
	ctx context.Context, caller *authn.Caller, shop Shop, id int64, cartID string, replace bool,
) (r Refilled, err error) {
	o, err := s.Get(ctx, caller, id)
	if err != nil {
		return r, err
	}
	if cartID, err = s.cartOf(ctx, caller, shop, cartID); err != nil {
		return r, err
	}
	err = s.editCart(ctx, caller, shop, func(ctx context.Context) error {
		c, err := shop.ReadCart(ctx, cartID)
		if err == nil && replace {
			err = shop.Empty(ctx, c)
		}
		if err != nil {
			return err
		}
		whole := (replace || len(c.Lines) == 0) && slices.Contains(o.Actions, Place)
		if r.Missing, err = o.fill(ctx, shop, cartID, whole); err != nil {
			return err
		}
		r.Cart, err = shop.ReadCart(ctx, cartID)
		return err
	})
	return r, err
}

func (s *Service) cartOf(ctx context.Context, caller *authn.Caller, shop Shop, cartID string) (string, error) {
	if _, err := s.authz.CurrentAccess(ctx, caller); err != nil {
		return cartID, err
	}
	if cartID != "" {
		return cartID, nil
	}
	return shop.CurrentCart(ctx)
}

// editCart always takes the buyer's lease, so that a double click fills a cart once.
// A client that leaves does not stop it.
func (s *Service) editCart(
	ctx context.Context, caller *authn.Caller, shop Shop, edit func(context.Context) error,
) error {
	if _, err := s.authz.CurrentAccess(ctx, caller); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	s.traceOrdersOf(ctx, caller, shop)
	return s.withLease(ctx, shop, caller.Customer.ID, nil, func() error { return edit(ctx) })
}

func (s *Service) placeOrder(shop Shop, cartID string) Attempt {
	send := func(ctx context.Context) (Receipt, error) { return shop.PlaceOrder(ctx, cartID) }
	return Attempt{CartID: cartID, Needs: s.config.OrderNeeds, Send: send}
}
