package purchase

import (
	"context"
	"errors"
	"slices"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// Tracing finds out what became of an order for which the shop's reply was lost, or did not say enough.

// traceFor is how long Rolebook looks for the shop's order, once it knows that the cart was ordered.
const traceFor = 24 * time.Hour

// Tracer looks at a buyer's orders at the shop.
type Tracer interface {
	Trace(ctx context.Context, sent Sent) (Evidence, error)
}

// Sent is a cart that was sent to the shop to be ordered.
type Sent struct {
	cart.Cart
	At time.Time
	// Account is the buyer's id at the shop. Only the back office needs it.
	Account string
}

// Evidence is what the shop shows about a cart that was sent.
type Evidence struct {
	// NewOrders are the buyer's orders since the cart was read, oldest first and with their lines.
	NewOrders []Receipt
	// CartEnded and CartActive are both false if the Tracer cannot see the cart.
	CartEnded, CartActive bool
}

// traceOrdersOf traces the caller's orders with their own token. What fails is tried again at their next checkout.
func (s *Service) traceOrdersOf(ctx context.Context, caller *authn.Caller, shop Shop) {
	orders, err := store.Get(ctx, s.store, func(tx *store.Tx) ([]*Order, error) {
		return findOrders(tx.Where("needs_trace AND buyer_id = ?", caller.Customer.ID).Order("id + 0"))
	})
	for i := 0; i < len(orders) && err == nil; i++ {
		err = s.trace(ctx, caller, shop.For(orders[i].Cart), orders[i], false)
	}
	if err != nil {
		s.log.Warn("an order is not traced yet", "error", err)
	}
}

// traceAll traces every buyer's orders through the back office, for buyers who do not come back.
func (s *Service) traceAll(ctx context.Context) error {
	var ids []int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Model(&store.PurchaseOrder{}).Where("needs_trace").Order("id + 0").Pluck("id", &ids).Error
	})
	for i := 0; i < len(ids) && err == nil; i++ {
		var o *Order
		o, err = store.Get(ctx, s.store, func(tx *store.Tx) (*Order, error) { return findOrder(tx.Where("id = ?", ids[i])) })
		if o != nil {
			err = s.trace(ctx, theShop, s.config.BackOffice, o, false)
		}
	}
	return err
}

// trace asks the shop about an order, and records the answer. Finding nothing proves
// that no order was made only if the shop has refused it, or can no longer be working on it.
func (s *Service) trace(ctx context.Context, actor event.Actor, tracer Tracer, sent *Order, refused bool) error {
	var link store.Credential
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Where("customer_id = ?", sent.BuyerID).Find(&link).Error
	})
	if err != nil {
		return err
	}
	sentAt := time.Unix(sent.UpdatedAt, 0)
	age := s.store.Now().Sub(sentAt)
	evidence, err := tracer.Trace(ctx, Sent{Cart: sent.Cart, At: sentAt, Account: s.authn.ExternalID(&link)})
	if err != nil {
		return ignoreUntraceable(err)
	}
	return s.change(ctx, sent, func(tx *store.Tx, o *Order) error {
		if !o.NeedsTrace || (o.Status == InProgress && o.UpdatedAt != sent.UpdatedAt) {
			return nil // Another request was first, or the order has been sent again since.
		}
		receipt, err := o.receiptIn(tx, evidence)
		if err != nil {
			return err
		}
		endedItsCart, err := o.endedItsCart(tx, evidence)
		switch {
		case err != nil:
			return err
		case receipt != nil:
			return s.placeAtShop(tx, actor, o, *receipt)
		case o.Status == Placed:
			o.NeedsTrace = age < traceFor
			return o.save(tx, Placed)
		case endedItsCart:
			return s.placeAtShop(tx, actor, o, Receipt{})
		case refused || age >= leaseLength:
			return o.failUnlessInDoubt(tx, actor, evidence)
		}
		return nil
	})
}

// failUnlessInDoubt leaves an order in progress if its cart cannot be seen, and the buyer has a new order with some of
// its products. An extension may have changed that order, so only the buyer's own trace can tell.
func (o *Order) failUnlessInDoubt(tx *store.Tx, actor event.Actor, evidence Evidence) error {
	unexplained, err := o.unexplainedOrders(tx, evidence)
	if err != nil {
		return err
	}
	if !evidence.CartActive && !evidence.CartEnded && slices.ContainsFunc(unexplained, o.sharesAProductWith) {
		return nil
	}
	return o.fail(tx, actor)
}

// sharesAProductWith is true of any order if the cart could not be read.
func (o *Order) sharesAProductWith(receipt Receipt) bool {
	for _, line := range o.Cart.Lines {
		if slices.ContainsFunc(receipt.Lines, func(other cart.Line) bool { return isSameProduct(line, other) }) {
			return true
		}
	}
	return len(o.Cart.Lines) == 0
}

// endedItsCart reports whether the order's cart is no longer active,
// and no other checkout of that cart can be the reason.
func (o *Order) endedItsCart(tx *store.Tx, evidence Evidence) (bool, error) {
	if !evidence.CartEnded || o.Status != InProgress {
		return false, nil
	}
	others := tx.Model(&store.PurchaseOrder{}).Where("buyer_id = ? AND cart_id = ? AND id <> ?", o.BuyerID, o.CartID, o.ID)
	another, err := store.Exists(others.Where("(status = ? OR (status = ? AND id > ?))", Placed, InProgress, o.ID))
	return !another, err
}

// ErrUntraceable is a Tracer's answer about an order that it cannot look for.
var ErrUntraceable = errors.New("the order cannot be traced in this way")

func ignoreUntraceable(err error) error {
	if errors.Is(err, ErrUntraceable) {
		return nil
	}
	return err
}

// unexplainedOrders are the buyer's new orders that no other purchase order has.
func (o *Order) unexplainedOrders(tx *store.Tx, evidence Evidence) (receipts []Receipt, err error) {
	for _, receipt := range evidence.NewOrders {
		taken, err := store.Exists(
			tx.Model(&store.PurchaseOrder{}).Where("order_id <> '' AND order_id = ? AND id <> ?", receipt.ID, o.ID),
		)
		if err != nil {
			return nil, err
		}
		if !taken {
			receipts = append(receipts, receipt)
		}
	}
	return receipts, nil
}

// receiptIn returns the shop's order that this one became, or nil. One with the judged total is the likeliest.
func (o *Order) receiptIn(tx *store.Tx, evidence Evidence) (found *Receipt, err error) {
	receipts, err := o.unexplainedOrders(tx, evidence)
	for _, receipt := range receipts {
		if o.couldBe(receipt, evidence) && (found == nil || (found.Total != o.Total && receipt.Total == o.Total)) {
			found = &receipt
		}
	}
	return found, err
}

// couldBe asks for more likeness while it is not known that the cart was ordered,
// since staff also take orders by telephone.
func (o *Order) couldBe(receipt Receipt, evidence Evidence) bool {
	wasOrdered := evidence.CartEnded || o.Status == Placed
	sameProducts, sameTotal := haveSameProducts(o.Cart.Lines, receipt.Lines), receipt.Total == o.Total
	switch {
	case o.OrderNumber != "":
		return receipt.Number == o.OrderNumber
	case len(o.Cart.Lines) == 0: // The cart could not be read.
		return wasOrdered
	case wasOrdered:
		return sameProducts || sameTotal
	}
	return sameProducts && sameTotal
}

// isSameProduct also goes by names, because a cart has a product's own SKU where an order has its variant's.
func isSameProduct(a, b cart.Line) bool { return a.SKU == b.SKU || a.Label() == b.Label() }

func haveSameProducts(inCart, inOrder []cart.Line) bool {
	unmatched := slices.Clone(inOrder)
	for _, line := range inCart {
		i := slices.IndexFunc(unmatched, func(other cart.Line) bool {
			return other.Quantity == line.Quantity && isSameProduct(line, other)
		})
		if i < 0 {
			return false
		}
		unmatched = slices.Delete(unmatched, i, i+1)
	}
	return len(unmatched) == 0
}
