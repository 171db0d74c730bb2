package purchase

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Attempt is a call to the shop that orders a cart, or starts its payment.
type Attempt struct {
	// CartID is "" if the call names no single cart.
	CartID string
	// PaymentMethod is the method that the call itself chooses, or "".
	PaymentMethod string
	// Needs are the resources that the operator asks of a member for this call.
	Needs []string
	// StartsPayment marks a call that orders nothing. It gets the same judgement, and uses nothing up.
	StartsPayment bool
	// Send makes the call, and returns what the shop's reply says of the order. An error is the shop's
	// refusal, unless it is of the kind Unavailable: then the call was never sent, or its reply was lost.
	Send func(context.Context) (Receipt, error)

	// orderID is the one purchase order that the cart must match, or 0 for any.
	orderID int64
}

// Checkout is the one way to order at the shop. The caller is nil for a guest. For a member it
// returns the cart's purchase order, also with the refusal of a cart that waits or was rejected.
func (s *Service) Checkout(
	ctx context.Context, caller *authn.Caller, shop Shop, attempt Attempt,
) (o *Order, err error) {
	ctx = context.WithoutCancel(ctx) // A client that leaves must not stop a checkout half way.
	shopper, err := s.shopperOf(ctx, caller, attempt)
	if err != nil {
		return nil, err
	}
	if shopper.Member == nil { // They buy for themselves, so nothing is judged or recorded.
		if _, err := s.checkPaymentMethod(ctx, shop, shopper, attempt); err != nil {
			return nil, err
		}
		_, err = attempt.Send(ctx)
		return nil, err
	}

	restricted, err := s.isRestricted(ctx, caller)
	if err != nil {
		return nil, err
	}
	s.traceOrdersOf(ctx, caller, shop)
	var lease *lease
	if restricted {
		if lease, err = s.acquireLease(ctx, shop, caller.Customer.ID, attempt.CartID); err != nil {
			return nil, err
		}
		defer func() { s.releaseLease(ctx, lease, err) }()
	}

	c, err := s.readCart(ctx, shop, attempt)
	switch {
	case err == nil && restricted:
		s.refreshRates(ctx, shop, c.Currency)
		s.recheckOnlinePayment(ctx, caller, c)
	case err != nil && !restricted && attempt.orderID == 0 && !fault.Is(err, fault.CartNotFound) && !errors.Is(err, errEmptyCart):
		// Keeping a record must not stop an order, so it is recorded from the shop's reply.
		c, err = s.unreadCart(ctx, shop, shopper, attempt, c)
	}
	if err != nil {
		return nil, err
	}

	if o, err = s.reserve(ctx, caller, c, attempt, lease); err != nil {
		return o, err
	}
	receipt, err := attempt.Send(ctx)
	if !attempt.StartsPayment {
		s.recordOutcome(ctx, caller, shop, o, receipt, err)
	}
	return o, err
}

// shopperOf refuses a caller who may not make the call with any cart.
func (s *Service) shopperOf(ctx context.Context, caller *authn.Caller, attempt Attempt) (authz.Shopper, error) {
	shopper, err := s.authz.Shopper(ctx, caller)
	if err != nil {
		return shopper, err
	}
	if shopper.Member != nil {
		if err := s.requireChosenCompany(ctx, caller); err != nil {
			return shopper, err
		}
	}
	needs := []string{acl.PlaceOrder}
	for _, resource := range attempt.Needs {
		if !slices.Contains(needs, resource) {
			needs = append(needs, resource)
		}
	}
	if s.config.AccountMethods.Has(attempt.PaymentMethod) {
		needs = append(needs, acl.PayOnAccount)
	}
	return shopper, shopper.Require(needs...)
}

// requireChosenCompany keeps an order from going to a company only because the buyer joined that one first.
func (s *Service) requireChosenCompany(ctx context.Context, caller *authn.Caller) error {
	mustChoose, err := s.authn.MustChooseCompany(ctx, caller)
	if err != nil {
		return err
	}
	if !mustChoose {
		return nil
	}
	page := s.mails.Pages().Base + "/#/me"
	return fault.New(fault.Invalid, fault.CompanyRequired,
		"You are a member of several companies. Choose the one that you buy for at %s, and order again.",
		page).With("url", page)
}

var errEmptyCart = fault.Input("The cart is empty.")

func (s *Service) readCart(ctx context.Context, shop Shop, attempt Attempt) (cart.Cart, error) {
	if attempt.CartID == "" {
		return cart.Cart{}, authz.Refusal("This order names no cart, so your company's rules cannot be applied.")
	}
	c, err := shop.ReadCart(ctx, attempt.CartID)
	if err != nil {
		return c, err
	}
	c.SetPaymentMethod(cmp.Or(attempt.PaymentMethod, c.PaymentMethod), s.config.AccountMethods)
	if len(c.Lines) == 0 {
		return c, errEmptyCart
	}
	return c, c.Check()
}

// unreadCart stands in for a cart that was read only in part, or not at all.
// Of such a cart, only the payment method can matter.
func (s *Service) unreadCart(
	ctx context.Context, shop Shop, shopper authz.Shopper, attempt Attempt, part cart.Cart,
) (_ cart.Cart, err error) {
	c := cart.Cart{Content: cart.Content{Lines: []cart.Line{}}, AtShop: &cart.AtShop{ID: attempt.CartID}}
	c.AtShop.LinesDigest = cart.Digest([]string{"unread", attempt.CartID})
	method := part.PaymentMethod
	if part.AtShop == nil {
		method, err = s.checkPaymentMethod(ctx, shop, shopper, attempt)
	} else {
		c.AtShop.Copy = part.AtShop.Copy // A trace needs it.
	}
	c.SetPaymentMethod(method, s.config.AccountMethods)
	return c, err
}

// checkPaymentMethod refuses an order on account by someone who may not pay so.
// It asks the shop for the cart's method only if that decides, and otherwise may return "".
func (s *Service) checkPaymentMethod(
	ctx context.Context, shop Shop, shopper authz.Shopper, attempt Attempt,
) (string, error) {
	refusal := shopper.Require(acl.PayOnAccount)
	switch {
	case refusal == nil, len(s.config.AccountMethods) == 0, attempt.PaymentMethod != "", attempt.StartsPayment:
		return attempt.PaymentMethod, nil
	case attempt.CartID == "":
		return "", authz.Refusal("This order names no cart, so it cannot be told how it is paid.").
			With("resources", []string{acl.PayOnAccount})
	}
	method, err := shop.PaymentMethod(ctx, attempt.CartID)
	if err == nil && s.config.AccountMethods.Has(method) {
		err = refusal
	}
	return method, err
}

// reserve admits a cart, and marks its purchase order as in progress, so that nothing else can use the approval.
// A new request for approval is stored, although the call is refused.
func (s *Service) reserve(
	ctx context.Context, caller *authn.Caller, c cart.Cart, attempt Attempt, lease *lease,
) (o *Order, err error) {
	r := request{Cart: c, reference: shopReference(c), orderID: attempt.orderID, startsPayment: attempt.StartsPayment}
	var refusal error
	err = s.authz.WritePurchasing(ctx, caller, authz.AnyMember, func(tx *store.Tx, buyer *authz.Access) error {
		refusal = nil
		o, err = s.admit(tx, buyer, r)
		switch {
		case o == nil || err != nil:
			return err
		case !o.isUsable():
			refusal, err = o.whyUnusable(tx)
			return err
		case attempt.StartsPayment:
			return nil
		}
		if err := lease.holdFor(tx, o); err != nil {
			return err
		}
		o.followCart(c)
		o.NeedsTrace = true
		return o.save(tx, InProgress)
	})
	if err != nil {
		return nil, err
	}
	return o, refusal
}

func shopReference(c cart.Cart) string { return "cart-" + c.AtShop.LinesDigest }

// recordOutcome stores what the shop has made of an order. Whatever it cannot learn now, a later trace finds.
func (s *Service) recordOutcome(
	ctx context.Context, caller *authn.Caller, shop Shop, o *Order, receipt Receipt, sendErr error,
) {
	var err error
	switch {
	case fault.MayHaveRun(sendErr):
	case sendErr == nil:
		err = s.change(ctx, o, func(tx *store.Tx, o *Order) error { return s.placeAtShop(tx, caller, o, receipt) })
		if err == nil && !receipt.isComplete() {
			err = s.trace(ctx, caller, shop, o, false)
		}
	case fault.From(sendErr).Kind == fault.Unavailable:
		err = s.change(ctx, o, func(tx *store.Tx, o *Order) error { return o.fail(tx, caller) })
	default: // A shop can answer with an error after it has stored the order.
		err = s.trace(ctx, caller, shop, o, true)
	}
	if err != nil {
		s.log.Warn("an order's outcome is not recorded yet", "purchase_order", o.ID, "error", err)
	}
}

// placeAtShop records the shop's order.
// Without a complete receipt, the order counts at its judged total until it is traced.
func (s *Service) placeAtShop(tx *store.Tx, actor event.Actor, o *Order, receipt Receipt) error {
	if o.Status == Placed && !o.NeedsTrace && (o.OrderID == receipt.ID || !receipt.isComplete()) {
		return nil // A trace was faster than the reply.
	}
	o.NeedsTrace = !receipt.isComplete()
	if o.NeedsTrace {
		receipt.Currency, receipt.Total = o.Currency, o.Total
	} else if o.Currency == "" { // The cart could not be read.
		recorded := o.Cart
		recorded.Currency, recorded.Total = receipt.Currency, receipt.Total
		o.setCart(recorded)
	}
	if err := o.place(tx, actor, receipt); err != nil {
		return err
	}
	if o.NeedsTrace {
		return nil
	}
	if err := s.queueNote(tx, o, holdIfDearer); err != nil {
		return err
	}
	if !o.isDearer() {
		return nil
	}
	approvers, err := o.answeredBy(tx)
	if err != nil {
		return err
	}
	return s.mailMembers(tx, o, mail.OrderDearer, approvers...)
}

// place records the engine's order, or corrects the record.
func (o *Order) place(tx *store.Tx, actor event.Actor, receipt Receipt) error {
	receipt.Status = cmp.Or(receipt.Status, placedStatus)
	if o.Status == Placed {
		return o.amend(tx, actor, receipt, Placed)
	}
	month, err := o.thisMonth(tx)
	if err != nil {
		return err
	}
	o.PlacedAt, o.PlacedMonth = tx.Now().Unix(), month
	return o.move(tx, actor, event.OrderPlaced, Placed, o.setReceipt(receipt)...)
}

// fail ends an order that the shop has not made. An approval that a person gave can be used again.
func (o *Order) fail(tx *store.Tx, actor event.Actor) error {
	if o.Status != InProgress && o.Status != Placed {
		return nil
	}
	approvers, err := o.answeredBy(tx)
	if err != nil {
		return err
	}
	if len(approvers) == 0 {
		return o.move(tx, actor, event.OrderFailed, Canceled)
	}
	return o.move(tx, actor, event.OrderFailed, Failed)
}
