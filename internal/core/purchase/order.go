package purchase

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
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

// lapseAfter is how long an order stays open in one status.
const lapseAfter = 30 * 24 * time.Hour

// Order is a purchase order.
type Order struct {
	store.PurchaseOrder
	Content
	ShipTo *Address
	// Matches are the rules that it must answer to.
	Matches []Match
	// Actions are what the caller could do to it now.
	Actions []Action
}

func newOrder(row store.PurchaseOrder) (*Order, error) {
	o := &Order{PurchaseOrder: row}
	err := errors.Join(
		json.Unmarshal([]byte(row.Content), &o.Content), json.Unmarshal([]byte(row.Address), &o.ShipTo),
		json.Unmarshal([]byte(cmp.Or(row.Rules, "[]")), &o.Matches))
	if err != nil {
		return nil, fmt.Errorf("reading purchase order %d: %w", row.ID, err)
	}
	return o, nil
}

// findOrders reads row by row, because each can have a megabyte.
func findOrders(query *gorm.DB) (orders []*Order, err error) {
	rows, err := query.Model(&store.PurchaseOrder{}).Rows()
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		var row store.PurchaseOrder
		if err := query.ScanRows(rows, &row); err != nil {
			return nil, err
		}
		if err := page.Spend(query.Statement.Context, len(row.Content)+len(row.Refill)+len(row.Rules)+len(row.Address)); err != nil {
			return nil, err
		}
		o, err := newOrder(row)
		if err != nil {
			return nil, err
		}
		orders = append(orders, o)
	}
	return orders, rows.Err()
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

func (o *Order) hasLapsed(now time.Time) bool {
	return o.isOpen() && now.Sub(time.Unix(o.UpdatedAt, 0)) >= lapseAfter
}

func (o *Order) notApplicable(what string) *fault.Error {
	return fault.New(fault.Conflict, fault.NotApplicable, "Purchase order %s cannot be %s: its status is %s.", o.Number(), what, o.Status)
}

// setStatus is the one way in which a stored order's status changes. It stores the whole order, and keeps the budgets in step.
func (o *Order) setStatus(tx *store.Tx, status string) error {
	before := counted(&o.PurchaseOrder)
	if o.Status == Waiting && status == Approved {
		o.BudgetMonth = monthOf(tx.Now())
	}
	if status != o.Status {
		o.Status, o.UpdatedAt, o.Notices = status, tx.Now().Unix(), 0
	}
	if err := tx.Select("*").Omit("content", "address", "refill").UpdateColumns(&o.PurchaseOrder).Error; err != nil {
		return fmt.Errorf("storing purchase order %d: %w", o.ID, err)
	}
	return count(tx, &o.PurchaseOrder, before)
}

// move is setStatus with its event.
func (o *Order) move(tx *store.Tx, actor event.Actor, t event.Type, status string, changes ...event.Change) error {
	changes = event.Changes(changes).With("status", o.Status, status)
	if err := o.setStatus(tx, status); err != nil {
		return err
	}
	return o.record(tx, actor, t, changes)
}

func (o *Order) record(tx *store.Tx, actor event.Actor, t event.Type, changes event.Changes) error {
	return event.Record(tx, actor, event.Event{Type: t, Company: o.CompanyID, SubjectID: o.ID, Changes: changes})
}

func (o *Order) cancel(tx *store.Tx, actor event.Actor, why string) error {
	return o.move(tx, actor, event.OrderCancelled, Canceled, event.Changes{}.With("reason", "", why)...)
}

// CancelOpen cancels the open orders of a buyer who loses their access to a locked company.
func CancelOpen(tx *store.Tx, actor event.Actor, company, buyer int64) error {
	orders, err := findOrders(tx.Where("buyer_id = ? AND company_id = ?", buyer, company).Where(isOpenSQL).Order("id"))
	if err != nil {
		return err
	}
	for _, o := range orders {
		if err := o.cancel(tx, actor, "the buyer has no access"); err != nil {
			return err
		}
	}
	return nil
}

// Anonymize takes a customer's address out of their orders. Their name and comments go with their account.
func Anonymize(tx *store.Tx, customer int64) error {
	return tx.Model(&store.PurchaseOrder{}).Where("buyer_id = ?", customer).UpdateColumns(map[string]any{"address": "null", "refill": ""}).Error
}
