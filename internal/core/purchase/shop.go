package purchase

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Shop is a shop as one buyer sees it, with their own token. Where it takes a cart's id, "" is their current cart.
type Shop interface {
	// ReadCart returns a cart, and its id.
	ReadCart(ctx context.Context, cart string) (c Checkout, id string, err error)
	LatestOrders(ctx context.Context) ([]Receipt, error)
	// Empty takes all lines out of a cart.
	Empty(ctx context.Context, cart string, c Checkout) error
	// AddLines adds an order's lines to a cart, and lists those that can no longer be bought.
	AddLines(ctx context.Context, cart string, o *Order) ([]LineError, error)
	// Prepare gives a cart an order's addresses, shipping, coupon and offline payment method.
	Prepare(ctx context.Context, cart string, o *Order) error
	PlaceOrder(ctx context.Context, cart string) error
	// Needs lists the resources that a member needs to order a cart.
	Needs(Checkout) []string
	// Timeout is the longest that one call takes.
	Timeout() time.Duration
}

// LineError is the shop's reason for not taking a line.
type LineError struct{ Code, Message string }

// atShop runs one of the caller's errands at the shop in their turn. A client that leaves does not stop it half way.
func (s *Service) atShop(ctx context.Context, caller *authn.Caller, shop Shop, errand func(context.Context, *Turn) error) (err error) {
	if _, err := s.authz.CurrentAccess(ctx, caller); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx)
	busy := s.InTurn(ctx, caller, shop, func(turn *Turn) bool {
		err = errand(ctx, turn)
		return fault.MayHaveRun(err)
	})
	return cmp.Or(busy, err)
}

// OrderCart submits one of the caller's carts, and orders it if it is approved at once. If it must wait, the cart is emptied.
func (s *Service) OrderCart(ctx context.Context, caller *authn.Caller, shop Shop, cart string) (o *Order, err error) {
	err = s.atShop(ctx, caller, shop, func(ctx context.Context, turn *Turn) error {
		c, cart, err := shop.ReadCart(ctx, cart)
		if err != nil {
			return err
		}
		if o, err = s.order(ctx, caller, shop, cart, c, turn); !fault.Is(err, fault.ApprovalRequired) {
			return err
		}
		if err := shop.Empty(ctx, cart, c); fault.MayHaveRun(err) {
			return err
		} else if err != nil {
			s.log.Warn("a cart was submitted, and not emptied", "error", err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return s.reread(ctx, caller, o.ID)
}

// OrderApproved orders one of the caller's approved purchase orders from their current cart, which it first fills if it is empty.
func (s *Service) OrderApproved(ctx context.Context, caller *authn.Caller, shop Shop, id int64) (o *Order, err error) {
	err = s.atShop(ctx, caller, shop, func(ctx context.Context, turn *Turn) error {
		if o, err = s.Get(ctx, caller, id); err != nil {
			return err
		} else if !slices.Contains(o.Actions, Place) {
			return fault.New(fault.Conflict, fault.NotApplicable,
				"You cannot order purchase order %s, whose status is %s. Its buyer can, once it is approved, if it came from this shop and their role allows checkout.", o.Number(), o.Status)
		}
		c, cart, err := o.readyCart(ctx, shop)
		if err == nil {
			o, err = s.order(ctx, caller, shop, cart, c, turn)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if o, err = s.reread(ctx, caller, o.ID); err == nil && o.Status != Placed {
		return nil, errInProgress
	}
	return o, err
}

// readyCart returns the buyer's cart once it matches the order.
func (o *Order) readyCart(ctx context.Context, shop Shop) (c Checkout, cart string, err error) {
	if c, cart, err = shop.ReadCart(ctx, ""); err != nil {
		return c, cart, err
	}
	switch {
	case len(c.Lines) == 0:
		if err := o.fill(ctx, shop, cart); err != nil {
			return c, cart, err
		}
		if c, cart, err = shop.ReadCart(ctx, cart); err != nil {
			return c, cart, err
		}
	case !strings.Contains(o.Reference, digest(c.LinesKey)):
		return c, cart, fault.New(fault.Conflict, fault.CartNotEmpty, "Your cart holds other things than purchase order %s. Order them or empty it first.", o.Number())
	}
	if difference := o.differenceFrom(c); difference != "" {
		err = fault.New(fault.Conflict, fault.NotApplicable,
			"Your cart differs from purchase order %s: %s. Check out in the shop to ask for approval again.", o.Number(), difference)
	}
	return c, cart, err
}

// fill refuses to go on with an order that the buyer must finish in the storefront.
func (o *Order) fill(ctx context.Context, shop Shop, cart string) error {
	missing, err := shop.AddLines(ctx, cart, o)
	if err != nil {
		return err
	} else if len(missing) > 0 {
		return fault.New(fault.Conflict, fault.NotApplicable, "Your cart holds only part of purchase order %s. %s", o.Number(), missing[0].Message)
	}
	if err := shop.Prepare(ctx, cart, o); err != nil || !o.PaysOnline {
		return err
	}
	return fault.New(fault.Conflict, fault.NotApplicable, "Purchase order %s is now in your cart. Pay for it in the shop's checkout.", o.Number())
}

// differenceFrom is "" for a cart that matches.
func (o *Order) differenceFrom(c Checkout) string {
	switch {
	case c.Currency != o.Currency:
		return fmt.Sprintf("it is in %s, not %s", c.Currency, o.Currency)
	case !strings.Contains(o.Reference, digest(c.LinesKey)):
		return "it has other lines, options or quantities"
	case o.Reference != c.reference():
		return "it goes to another address"
	case c.Total > o.Total:
		return fmt.Sprintf("it costs %s %s, and %s was approved", c.Total, c.Currency, o.Total)
	}
	return ""
}

// order judges a cart and orders it. With a refusal, it returns the purchase order too.
func (s *Service) order(ctx context.Context, caller *authn.Caller, shop Shop, cart string, c Checkout, turn *Turn) (*Order, error) {
	err := s.authz.Read(ctx, caller, func(_ *store.Tx, access *authz.Access) error { return access.Require(shop.Needs(c)...) })
	if err != nil {
		return nil, err
	}
	c.Orders, c.Turn = true, turn
	v, err := s.Judge(ctx, caller, c)
	if err != nil {
		return nil, err
	} else if v.Refusal != nil {
		return v.Order, v.Refusal
	}
	if err = shop.PlaceOrder(ctx, cart); !fault.MayHaveRun(err) {
		s.Settle(ctx, caller, shop, err != nil)
	}
	return v.Order, err
}

// reread returns a buyer's order as it is now, even if their role does not let them list it.
func (s *Service) reread(ctx context.Context, caller *authn.Caller, id int64) (o *Order, err error) {
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		o, err = loadAmong(tx, tx.Model(&store.PurchaseOrder{}), access, id)
		return err
	})
	return o, err
}

// Refilled is a cart to which a purchase order's lines were added.
type Refilled struct {
	Cart
	ID      string
	Missing []LineError
}

// AddToCart adds the lines of a purchase order that the caller may see to one of their carts, which it may empty first.
// If the caller can order it and the cart holds nothing else, the cart gets all that was approved, or it would need a new approval.
func (s *Service) AddToCart(ctx context.Context, caller *authn.Caller, shop Shop, id int64, cart string, replace bool) (r Refilled, err error) {
	o, err := s.Get(ctx, caller, id)
	if err != nil {
		return r, err
	}
	err = s.atShop(ctx, caller, shop, func(ctx context.Context, _ *Turn) error {
		c, cart, err := shop.ReadCart(ctx, cart)
		if err == nil && replace {
			err = shop.Empty(ctx, cart, c)
		}
		if err != nil {
			return err
		}
		if r.Missing, err = shop.AddLines(ctx, cart, o); err != nil {
			return err
		}
		if (replace || len(c.Lines) == 0) && len(r.Missing) == 0 && slices.Contains(o.Actions, Place) {
			if err := shop.Prepare(ctx, cart, o); err != nil {
				return err
			}
		}
		c, r.ID, err = shop.ReadCart(ctx, cart)
		r.Cart = c.Cart
		return err
	})
	return r, err
}
