package magento

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/cart"
	"rolebook/internal/core/job"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// These implement purchase.BackOffice.

// restOrder is an order as REST shows it. The shop leaves out the totals that nothing has been added to.
type restOrder struct {
	ID            int64  `json:"entity_id"`
	Number        string `json:"increment_id"`
	State, Status string
	Currency      string       `json:"order_currency_code"`
	Total         money.Amount `json:"grand_total"`
	Canceled      money.Amount `json:"total_canceled"`
	Refunded      money.Amount `json:"total_refunded"`
	Invoiced      money.Amount `json:"total_invoiced"`
	// When staff edit an order, the shop cancels it and makes a child. It writes these ids as strings.
	ParentID json.Number `json:"relation_parent_id"`
	ChildID  json.Number `json:"relation_child_id"`
	Items    []struct {
		SKU, Name string
		Quantity  float64 `json:"qty_ordered"`
		ParentID  int64   `json:"parent_item_id"`
	}
	History []struct{ Comment string } `json:"status_histories"`
}

const orderFields = "entity_id,increment_id,state,status,order_currency_code,grand_total," +
	"total_canceled,total_refunded,total_invoiced,relation_parent_id,relation_child_id"

// finalCost goes by the amounts and not the state, since the shop also closes orders that were never refunded.
func (o restOrder) finalCost() money.Amount { return max(o.Total-o.Canceled-o.Refunded, 0) }

func (o restOrder) receipt() purchase.Receipt {
	r := purchase.Receipt{
		ID: uid.Encode(o.ID), Number: oneLine(o.Number), Status: oneLine(cmp.Or(o.Status, o.State)),
		Currency: oneLine(o.Currency), Total: max(o.Total, 0),
	}
	for _, item := range o.Items {
		if item.ParentID == 0 { // The others are the variant or the parts of a line.
			r.Lines = append(r.Lines, cart.Line{SKU: oneLine(item.SKU), Name: shown(item.Name), Quantity: item.Quantity})
		}
	}
	return r
}

func (i *Integration) order(ctx context.Context, id any, fields string) (o restOrder, err error) {
	err = i.call(ctx, viewOrders, fmt.Sprint("orders/", id, "?fields=", fields), nil, &o)
	return o, err
}

// Note implements purchase.BackOffice.
func (i *Integration) Note(ctx context.Context, orderID, comment string, hold bool) error {
	id, err := uid.Decode(orderID)
	if err != nil {
		return fmt.Errorf("%w: %w", job.ErrGiveUp, err)
	}
	const fields = "entity_id,state,status,status_histories[comment]"
	o, err := i.order(ctx, id, fields)
	if err != nil {
		return err
	}
	comment = withoutMarkup.Replace(comment)
	if slices.ContainsFunc(o.History, func(entry struct{ Comment string }) bool { return strings.HasPrefix(entry.Comment, comment) }) {
		return nil // The shop would add it again.
	}
	if hold {
		// The shop refuses for an order that is on hold already or past it, and for an integration without the resource.
		err := i.call(ctx, holdOrders, fmt.Sprint("orders/", id, "/hold"), struct{}{}, new(any))
		if err != nil && !errors.Is(err, errRefused) && !errors.Is(err, errNotAllowed) {
			return err
		}
		if o, err = i.order(ctx, id, fields); err != nil {
			return err
		}
		if o.State == "holded" {
			comment += " The order is on hold."
		} else {
			comment += " The order could not be put on hold."
		}
	}
	return i.call(ctx, commentOrders, fmt.Sprint("orders/", id, "/comments"), commentBody(comment, o.Status), new(any))
}

// withoutMarkup keeps a name text: the shop's back office shows some tags of a comment, such as links.
var withoutMarkup = strings.NewReplacer("<", "‹", ">", "›")

// commentBody repeats the order's status, because Magento 2.4.6 erases the status for a comment without one.
func commentBody(comment, status string) any {
	entry := map[string]any{"comment": comment, "is_customer_notified": 0, "is_visible_on_front": 0}
	return map[string]any{"statusHistory": withGiven(entry, map[string]string{"status": status})}
}

// Sale implements purchase.BackOffice.
func (i *Integration) Sale(ctx context.Context, orderID string) (purchase.Sale, error) {
	id, err := uid.Decode(orderID)
	if err != nil {
		return purchase.Sale{}, err
	}
	o, err := i.order(ctx, id, orderFields)
	if err != nil {
		return purchase.Sale{}, err
	}
	return i.saleOf(ctx, o)
}

// saleOf adds up an order, and the orders before and after it in its line of edits.
func (i *Integration) saleOf(ctx context.Context, o restOrder) (sale purchase.Sale, err error) {
	older, err := i.relatives(ctx, o, func(o restOrder) json.Number { return o.ParentID })
	if err != nil {
		return sale, err
	}
	newer, err := i.relatives(ctx, o, func(o restOrder) json.Number { return o.ChildID })
	if err != nil {
		return sale, err
	}
	edits := slices.Concat(older, []restOrder{o}, newer)
	sale.Receipt = edits[len(edits)-1].receipt()
	sale.Total = 0
	for _, edit := range edits {
		sale.Total += edit.finalCost()
		sale.OrderIDs = append(sale.OrderIDs, uid.Encode(edit.ID))
	}
	sale.Abandoned = len(edits) == 1 && o.State == "canceled" && o.Invoiced == 0
	return sale, nil
}

// relatives follows the links from an order to its parents, or to its children.
func (i *Integration) relatives(
	ctx context.Context, o restOrder, next func(restOrder) json.Number,
) (found []restOrder, err error) {
	const maxEdits = 100
	for next(o) != "" && len(found) < maxEdits {
		if o, err = i.order(ctx, next(o), orderFields); errors.Is(err, errRefused) { // An extension has deleted it.
			break
		} else if err != nil {
			return nil, err
		}
		found = append(found, o)
	}
	return found, nil
}

// EachChangedSince implements purchase.BackOffice.
func (i *Integration) EachChangedSince(ctx context.Context, since time.Time, visit func(purchase.Sale) error) error {
	changed := searchOrders(orderFields, filter{"updated_at", "gteq", text.Time(since.Unix())})
	return eachMatch(ctx, i, changed, func(o restOrder) (int64, error) {
		sale, err := i.saleOf(ctx, o)
		if err != nil {
			return 0, err
		}
		return o.ID, visit(sale)
	})
}

// Trace implements purchase.Tracer. The integration's resources show no carts.
func (i *Integration) Trace(ctx context.Context, sent purchase.Sent) (evidence purchase.Evidence, err error) {
	if sent.Account == "" {
		return evidence, purchase.ErrUntraceable
	}
	since := text.Time(sent.At.Add(-purchase.ClockSlack).Unix())
	newer := searchOrders(orderFields+",items[sku,name,qty_ordered,parent_item_id]",
		filter{"customer_id", "eq", sent.Account}, filter{"created_at", "gteq", since})
	newer.after = *cmp.Or(copyOf(sent.Cart).LastOrder, new(int64(0)))
	err = eachMatch(ctx, i, newer, func(o restOrder) (int64, error) {
		if o.ParentID == "" {
			evidence.NewOrders = append(evidence.NewOrders, o.receipt())
		}
		return o.ID, nil
	})
	return evidence, err
}

func searchOrders(fields string, filters ...filter) search {
	return search{resource: viewOrders, path: "orders", fields: fields, pageSize: 200, filters: filters}
}
