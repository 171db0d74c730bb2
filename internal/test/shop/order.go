package shop

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
)

// Order is one that the shop has taken. Its amounts are in its own currency.
type Order struct {
	ID, Customer                        int
	Number, Method, Currency            string
	State, Status                       string
	Total, Invoiced, Canceled, Refunded float64
	// Parent and Child link the orders that an edit cancels and makes.
	Parent, Child int
	// ByTelephone marks an order that staff have taken, and its children.
	ByTelephone bool
	// Unlisted keeps the order out of its customer's list, as a lagging index does.
	Unlisted bool
	Lines    []OrderLine
	Comments []string
	// ShipTo is the address that the buyer gave.
	ShipTo Object

	cart *cart
}

// OrderLine has the SKU of the variant, where the cart had that of the product.
type OrderLine struct {
	SKU, Name, Engraving string
	Quantity, Nuts       float64
}

// FinalCost is what the shop has finally sold.
func (o *Order) FinalCost() float64 { return o.Total - o.Canceled - o.Refunded }

func (o *Order) setState(state string) { o.State, o.Status = state, state }

// Invoice bills a part of the order. The shop takes an invoice for paid.
func (o *Order) Invoice(amount float64) {
	o.Invoiced += amount
	o.setState("processing")
}

// Refund gives back a part of what was invoiced. Only a full refund changes the state.
func (o *Order) Refund(amount float64) {
	if o.Refunded += amount; o.Refunded == o.Total {
		o.setState("closed")
	}
}

// Cancel cancels what was not invoiced. An order with an invoice keeps its state.
func (o *Order) Cancel() {
	if o.Canceled = o.Total - o.Invoiced; o.Invoiced == 0 {
		o.setState("canceled")
	}
}

// FailPayment cancels the order, and gives the buyer their cart back.
func (o *Order) FailPayment() {
	o.Cancel()
	o.cart.ended = false
}

// Edit does what staff do to change an order: the shop cancels it, and makes a child without its comments.
func (d *Data) Edit(o *Order, total float64) *Order {
	child := d.addOrder(&Order{
		Customer: o.Customer, Method: o.Method, Currency: o.Currency, Total: total, Lines: o.Lines, Parent: o.ID, ByTelephone: o.ByTelephone,
	}, "")
	child.Number, o.Child = o.Number+"-1", child.ID
	o.Cancel()
	return child
}

// TakeByTelephone makes an order of washers for a customer, as staff do.
func (d *Data) TakeByTelephone(customer int, total float64) *Order {
	washers := []OrderLine{{SKU: "washer", Name: "Washer", Quantity: 1}}
	return d.addOrder(&Order{Customer: customer, Method: "checkmo", Currency: "USD", Total: total, Lines: washers, ByTelephone: true}, "default")
}

// addOrder counts each store view's orders apart, so two orders can have one number.
func (d *Data) addOrder(o *Order, view string) *Order {
	if d.numbers == nil {
		d.numbers = map[string]int{}
	}
	d.numbers[view]++
	d.Orders = append(d.Orders, o)
	o.ID, o.Number, o.State, o.Status = len(d.Orders), fmt.Sprintf("%09d", d.numbers[view]), "new", "pending"
	return o
}

func (v *visit) order(_ string, c *cart, _ map[string]any) any {
	if v.OutOfStock {
		reason := Object{"__typename": "PlaceOrderError", "message": "Some of the products are out of stock."}
		return Object{"__typename": "PlaceOrderOutput", "errors": []any{reason}}
	}
	o := &Order{Method: c.method, Currency: v.currency, Total: v.convert(v.total(c)), ShipTo: c.shipTo, Unlisted: v.ListLags, cart: c}
	if v.me != nil {
		o.Customer = v.me.id
	}
	if c.quantity > 0 {
		o.Lines = append(o.Lines, OrderLine{SKU: "bolt", Name: "Bolt <M8>", Quantity: c.quantity, Engraving: c.engraving})
	}
	for _, l := range c.lines {
		o.Lines = append(o.Lines, OrderLine{SKU: l.sku + "-" + l.choice, Name: l.name(), Quantity: l.quantity, Nuts: l.nuts})
	}
	v.addOrder(o, v.view)
	c.ended = v.EndsCarts
	if v.FailsAfterOrdering {
		return Object{"__typename": "PlaceOrderOutput", "errors": []any{Object{"__typename": "PlaceOrderError", "message": "A server error."}}}
	}
	return Object{"__typename": "PlaceOrderOutput", "order": v.showOrder(o), "orderV2": v.showOrder(o), "errors": []any{}}
}

func (v *visit) showOrder(o *Order) Object {
	items := []any{}
	for _, l := range o.Lines {
		items = append(items, Object{"__typename": "OrderItem", "product_sku": l.SKU, "product_name": l.Name, "quantity_ordered": l.Quantity})
	}
	shown := Object{
		"__typename": "Order", "id": base64.StdEncoding.EncodeToString([]byte(strconv.Itoa(o.ID))),
		"order_number": o.Number, "number": o.Number, "status": "Pending", "items": items,
		"total": Object{"__typename": "OrderTotal", "grand_total": Object{"__typename": "Money", "value": o.Total, "currency": o.Currency}},
	}
	if v.Untidy {
		shown["status"] = Resolver(func(map[string]any) (any, error) { return nil, errInternal })
	}
	if v.HidesTotals {
		shown["total"] = Resolver(func(map[string]any) (any, error) { return nil, errInternal })
	}
	return shown
}

// orders lists the caller's orders newest first, down to one from before the test.
func (v *visit) orders(args map[string]any) any {
	items := []any{}
	for _, o := range slices.Backward(v.Orders) {
		if v.me != nil && o.Customer == v.me.id && !o.Unlisted {
			items = append(items, v.showOrder(o))
		}
	}
	items = append(items, Object{"__typename": "Order", "order_number": "000000001", "number": "old"})
	if size, _ := strconv.Atoi(text(args, "pageSize")); size > 0 {
		items = items[:min(size, len(items))]
	}
	return Object{"__typename": "CustomerOrders", "total_count": 1, "items": items}
}
