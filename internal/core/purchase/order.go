package purchase

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// The statuses of a purchase order.
const (
	Waiting    = "APPROVAL_REQUIRED"
	Approved   = "APPROVED"
	InProgress = "ORDER_IN_PROGRESS"
	Placed     = "ORDER_PLACED"
	Failed     = "ORDER_FAILED"
	Rejected   = "REJECTED"
	Canceled   = "CANCELED"
	// AwaitsPayment is how an approved order is shown if it is to be paid online. It is not stored.
	AwaitsPayment = "APPROVED_PENDING_PAYMENT"
)

// isOpenSQL is spelled as the partial index has it.
const isOpenSQL = "status IN ('APPROVAL_REQUIRED', 'APPROVED', 'ORDER_FAILED')"

// cartColumns hold the parts of a cart that can be large.
var cartColumns = []string{"content", "address", "billing_address", "cart_copy"}

// lapseAfter is how long an order stays open in one status.
const lapseAfter = 30 * 24 * time.Hour

// The codes for an engine's order, until the engine gives one of its own.
const placedStatus, canceledStatus = "placed", "canceled"

// Order is a purchase order.
type Order struct {
	store.PurchaseOrder
	// Cart is what was requested. setCart keeps the row in step with it.
	Cart cart.Cart
	// Matches are the rules that the order must answer to.
	Matches []Match
	// Actions are what the caller could do to the order now.
	Actions []Action

	// counted is what the stored row counts against its buyer's budgets.
	counted     store.BudgetTotal
	cartChanged bool
	// calendar is that of the company. It is nil until it is needed.
	calendar *core.Calendar
	// admitted is the charge that admit has found for the order, if it is placed in this change.
	admitted   store.Charge
	admittedBy event.Actor
	// comment is the id of the comment that came with the present change, for its mail to quote.
	comment int64
	// answeredFor has the members for whom a delegate answers in the present change, for its event to name.
	answeredFor []int64
}

func newOrder(row store.PurchaseOrder) (*Order, error) {
	o := &Order{PurchaseOrder: row, Cart: cart.Cart{Currency: row.Currency, Total: row.Total}}
	o.counted = o.budgetShare()
	if row.FromShop {
		o.Cart.AtShop = &cart.AtShop{
			ID:          row.CartID,
			LinesDigest: row.LinesDigest,
			Copy:        row.CartCopy,
			PaysOnline:  row.PaysOnline,
		}
	}
	err := errors.Join(
		json.Unmarshal([]byte(row.Content), &o.Cart.Content),
		json.Unmarshal([]byte(row.Address), &o.Cart.ShipTo),
		json.Unmarshal([]byte(row.BillingAddress), &o.Cart.BillTo),
		json.Unmarshal([]byte(cmp.Or(row.Rules, "[]")), &o.Matches))
	if err != nil {
		return nil, fmt.Errorf("reading purchase order %d: %w", row.ID, err)
	}
	return o, nil
}

func (o *Order) setCart(c cart.Cart) {
	o.Cart, o.cartChanged = c, true
	o.Currency, o.Total = c.Currency, c.Total
	o.Content, o.Address, o.BillingAddress = encode(c.Content), encode(c.ShipTo), encode(c.BillTo)
	if at := c.AtShop; at != nil {
		o.FromShop, o.CartID, o.LinesDigest, o.CartCopy, o.PaysOnline = true, at.ID, at.LinesDigest, at.Copy, at.PaysOnline
	}
}

// followCart takes a cart that the order covers. The order keeps its approved prices, and follows the cart in the rest.
func (o *Order) followCart(c cart.Cart) {
	followed := o.Cart
	followed.AtShop, followed.ShippingMethod, followed.ShippingCode = c.AtShop, c.ShippingMethod, c.ShippingCode
	followed.PaymentMethod, followed.OnAccount = c.PaymentMethod, c.OnAccount
	if !reflect.DeepEqual(followed, o.Cart) {
		o.setCart(followed)
	}
}

func encode(v any) string {
	encoded, _ := json.Marshal(v) // Strings and numbers always encode.
	return string(encoded)
}

// describe writes an amount for the history and for messages.
func describe(amount money.Amount, currency string) string {
	return strings.TrimSpace(amount.String() + " " + currency)
}

// findOrders reads row by row, because each can have a megabyte.
func findOrders(query *gorm.DB) (orders []*Order, err error) {
	err = store.Each(query, func(row *store.PurchaseOrder) error {
		err := page.Spend(query.Statement.Context, len(row.Content)+len(row.CartCopy)+len(row.Rules)+len(row.Address))
		if err != nil {
			return err
		}
		o, err := newOrder(*row)
		orders = append(orders, o)
		return err
	})
	if err != nil {
		return nil, err
	}
	return orders, nil
}

func ordersByID(tx *store.Tx, ids []int64) (map[int64]*Order, error) {
	orders, err := findOrders(tx.Where("id IN ?", ids))
	byID := map[int64]*Order{}
	for _, o := range orders {
		byID[o.ID] = o
	}
	return byID, err
}

// findOrder returns nil if there is none.
func findOrder(query *gorm.DB) (*Order, error) {
	orders, err := findOrders(query)
	if len(orders) == 0 {
		return nil, err
	}
	return orders[0], nil
}

func errNoOrder(id int64) error { return fault.Missing(fault.OrderNotFound, "uid", id) }

// Number is how people name the order.
func (o *Order) Number() string { return fmt.Sprintf("%09d", o.ID) }

// ShownStatus is the status as members see it.
func (o *Order) ShownStatus() string {
	if o.Status == Approved && o.PaysOnline {
		return AwaitsPayment
	}
	return o.Status
}

// isOpen reports whether the order can still be cancelled.
func (o *Order) isOpen() bool { return o.Status == Waiting || o.isUsable() }

// isUsable reports whether the order has an approval that is not used up.
func (o *Order) isUsable() bool { return o.Status == Approved || o.Status == Failed }

func (o *Order) isStuck(now time.Time) bool {
	return o.Status == InProgress && now.Sub(time.Unix(o.UpdatedAt, 0)) >= stuckAfter
}

func (o *Order) hasLapsed(now time.Time) bool {
	return o.isOpen() && now.Sub(time.Unix(o.UpdatedAt, 0)) >= lapseAfter
}

func (o *Order) notApplicable(what string) *fault.Error {
	return fault.New(fault.Conflict, fault.NotApplicable, "Purchase order %s cannot be %s: its status is %s.", o.Number(),
		what, o.Status)
}

// isDearer reports whether a placed order cost more than was judged.
func (o *Order) isDearer() bool { return o.OrderCurrency != o.Currency || o.OrderTotal > o.Total }

// change runs fn on an order as it is now, with its company locked. It does nothing if the order is gone.
func (s *Service) change(ctx context.Context, stale *Order, fn func(*store.Tx, *Order) error) error {
	return s.store.WriteTx(ctx, store.Lock{Company: stale.CompanyID}, func(tx *store.Tx) error {
		o, err := findOrder(tx.Where("id = ?", stale.ID))
		if o == nil {
			return err
		}
		return fn(tx, o)
	})
}

// save is the one way in which an order's status and amounts are stored. It keeps the budgets and the ledger in step.
func (o *Order) save(tx *store.Tx, status string) error {
	if o.Status == InProgress && status != InProgress {
		if err := tx.ExecQueued("DELETE FROM leases WHERE order_id = $1", o.ID); err != nil {
			return err
		}
	}
	entry, err := o.updateCharge(tx, status)
	if err != nil {
		return err
	}
	isNewlyApproved := status == Approved && (o.ID == 0 || o.Status == Waiting)
	if isNewlyApproved {
		o.ApprovedAt = tx.Now().Unix()
		if o.BudgetMonth, err = o.thisMonth(tx); err != nil {
			return err
		}
	}
	if status != o.Status {
		o.Status, o.UpdatedAt, o.Notices, o.Asked = status, tx.Now().Unix(), 0, "[]"
	}
	o.NeedsTrace = o.NeedsTrace && (status == InProgress || status == Placed)

	var written *gorm.DB
	switch {
	case o.ID == 0:
		written = tx.Create(&o.PurchaseOrder)
	case o.cartChanged:
		written = tx.Queued().Select("*").UpdateColumns(&o.PurchaseOrder)
	default: // The cart can have a megabyte.
		written = tx.Queued().Select("*").Omit(cartColumns...).UpdateColumns(&o.PurchaseOrder)
	}
	if written.Error != nil {
		return fmt.Errorf("storing a purchase order: %w", written.Error)
	}
	o.cartChanged = false
	if isNewlyApproved {
		if err := o.joinTeams(tx); err != nil {
			return err
		}
	}
	if err := o.postCharge(tx, entry); err != nil {
		return err
	}
	return o.updateBudgetTotals(tx)
}

// setReceipt takes over what an engine says of its order, and returns the changes for the history.
func (o *Order) setReceipt(r Receipt) event.Changes {
	var before string
	if o.OrderCurrency != "" {
		before = describe(o.OrderTotal, o.OrderCurrency)
	}
	changes := event.Changes{}.With("order", o.OrderNumber, r.Number).With("total", before, describe(r.Total, r.Currency))
	o.OrderID, o.OrderNumber, o.OrderStatus, o.OrderCurrency, o.OrderTotal = r.ID, r.Number, r.Status, r.Currency, r.Total
	return changes
}

func (o *Order) hasReceipt(r Receipt) bool {
	return o.OrderID == r.ID && o.OrderStatus == r.Status && o.OrderCurrency == r.Currency && o.OrderTotal == r.Total
}

// amend corrects the record of an order that was placed.
// The status is Placed, or Canceled if nothing is left of the order.
func (o *Order) amend(tx *store.Tx, actor event.Actor, r Receipt, status string) error {
	changes := o.setReceipt(r)
	switch {
	case status == Canceled:
		return o.move(tx, actor, event.OrderCancelled, Canceled,
			changes.With("reason", "", "the order was cancelled or refunded")...)
	case len(changes) > 0 || o.Status == Canceled:
		return o.move(tx, actor, event.OrderAmended, Placed, changes...)
	}
	return o.save(tx, Placed)
}

// move is save with its event.
func (o *Order) move(tx *store.Tx, actor event.Actor, t event.Type, status string, changes ...event.Change) error {
	changes = event.Changes(changes).With("status", o.Status, status)
	if err := o.save(tx, status); err != nil {
		return err
	}
	return o.record(tx, actor, t, changes)
}

func (o *Order) record(tx *store.Tx, actor event.Actor, t event.Type, changes event.Changes) error {
	for _, member := range slices.Compact(slices.Sorted(slices.Values(o.answeredFor))) {
		changes = changes.With(AnsweredForField, "", uid.Encode(member))
	}
	return event.Record(tx, actor, event.Event{Type: t, Company: o.CompanyID, SubjectID: o.ID, Changes: changes})
}

// Anonymize takes a customer's addresses out of their orders. Their name and comments go with their account.
func Anonymize(tx *store.Tx, customer int64) error {
	return tx.Model(&store.PurchaseOrder{}).Where("buyer_id = ?", customer).UpdateColumns(
		map[string]any{"address": "null", "billing_address": "null", "cart_copy": ""}).Error
}
