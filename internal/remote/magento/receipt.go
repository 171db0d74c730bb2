package magento

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/core/cart"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/uid"
)

// receiptFields leaves out the status, which an order may lack and which is only a label here.
const receiptFields = "id number total{grand_total{value currency}}"

// order is one of a customer's orders, as GraphQL shows it.
type order struct {
	ID, Number string
	Total      struct {
		GrandTotal Money `json:"grand_total"`
	}
	Items []struct {
		SKU      string  `json:"product_sku"`
		Name     string  `json:"product_name"`
		Quantity float64 `json:"quantity_ordered"`
	}
}

func (o order) receipt() purchase.Receipt {
	r := purchase.Receipt{ID: oneLine(o.ID), Number: oneLine(o.Number), Total: o.Total.GrandTotal.amount()}
	if o.Total.GrandTotal.Value != nil {
		r.Currency, _ = money.Currency(o.Total.GrandTotal.Currency) // An unknown one counts as unread.
	}
	for _, item := range o.Items {
		r.Lines = append(r.Lines, cart.Line{SKU: oneLine(item.SKU), Name: shown(item.Name), Quantity: item.Quantity})
	}
	return r
}

// number is the id as REST has it, or 0.
func (o order) number() int64 {
	id, _ := uid.Decode(o.ID)
	return id
}

// orderList is a customer with their latest orders. Orders is nil if the shop could not list them.
type orderList struct{ Orders *struct{ Items []order } }

func (l orderList) lastID() *int64 {
	if l.Orders == nil {
		return nil
	}
	var last int64
	for _, o := range l.Orders.Items {
		last = max(last, o.number())
	}
	return &last
}

// ReceiptOf reads the shop's reply to a mutation that orders, and returns the shop's reason if that shows no order.
// The output is the field's value, with "order", "orderV2" and "errors" as far as the shop has them.
func ReceiptOf(output json.RawMessage, errs gqlerror.List) (purchase.Receipt, error) {
	var placed struct {
		Order struct {
			Number string `json:"order_number"`
		}
		OrderV2 order
		Errors  gqlerror.List
	}
	if json.Unmarshal(output, &placed) != nil {
		placed.OrderV2.Total.GrandTotal.Value = nil // The rest is read as far as it goes.
	}
	receipt := placed.OrderV2.receipt()
	if receipt.Number = cmp.Or(receipt.Number, oneLine(placed.Order.Number)); receipt.Number != "" {
		return receipt, nil
	}
	for _, reason := range slices.Concat(errs, placed.Errors) {
		if reason != nil {
			return receipt, fault.Input("%s", reason.Message)
		}
	}
	return receipt, fault.Input("The shop has refused the order. Check out in the shop to see why.")
}

// PlaceOrder implements purchase.Shop.
func (b Buyer) PlaceOrder(ctx context.Context, cartID string) (purchase.Receipt, error) {
	reply, err := b.send(ctx, b.caller, cartID, b.shop.queries.Load().placeOrder, map[string]any{})
	if err != nil {
		return purchase.Receipt{}, err
	}
	var data struct{ PlaceOrder json.RawMessage }
	_ = json.Unmarshal(reply.Data, &data) // Without data, the errors say why.
	return ReceiptOf(data.PlaceOrder, reply.Errors)
}

// Trace implements purchase.Tracer.
func (b Buyer) Trace(ctx context.Context, sent purchase.Sent) (evidence purchase.Evidence, err error) {
	var data struct {
		Cart     *struct{}
		Customer orderList
	}
	orders := fmt.Sprintf(latestOrders, 20, receiptFields+" items{product_sku product_name quantity_ordered}")
	query := "query($id:String!,$named:Boolean!){cart(cart_id:$id)@include(if:$named){id} " + orders + "}"
	variables := map[string]any{"id": sent.AtShop.ID, "named": sent.AtShop.ID != ""}
	err = b.query(ctx, query, variables, &data, func(e *gqlerror.Error) bool {
		ended := rootOf(e) == "cart" && e.Extensions["category"] == noSuchEntity
		evidence.CartEnded = evidence.CartEnded || ended
		return ended ||
			(rootOf(e) == "customer" && len(e.Path) > 3) // One order that cannot be shown must not hide the others.
	})
	if err != nil {
		return evidence, err
	}
	if data.Customer.Orders == nil {
		return evidence, nil
	}
	evidence.CartActive = data.Cart != nil
	// Without the last order from before the checkout, only the newest can be taken for new.
	before := *cmp.Or(copyOf(sent.Cart).LastOrder, new(*data.Customer.lastID()-1))
	listed := data.Customer.Orders.Items
	slices.SortFunc(listed, func(a, b order) int { return cmp.Compare(a.number(), b.number()) })
	for _, o := range listed {
		if o.number() > max(before, 0) {
			evidence.NewOrders = append(evidence.NewOrders, o.receipt())
		}
	}
	return evidence, nil
}
