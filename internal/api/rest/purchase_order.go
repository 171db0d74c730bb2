package rest

import (
	"cmp"

	"rolebook/internal/core/cart"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
)

type purchaseOrderJSON struct {
	ID         int64        `json:"id"`
	Number     string       `json:"number"`
	Status     string       `json:"status"`
	CompanyID  int64        `json:"company_id"`
	CustomerID int64        `json:"customer_id"`
	Reference  string       `json:"reference"`
	Currency   string       `json:"currency"`
	Total      money.Amount `json:"total"`
	cart.Content
	ShipTo    *cart.Address `json:"shipping_address,omitempty"`
	BillTo    *cart.Address `json:"billing_address,omitempty"`
	Rules     []string      `json:"rules"`
	Order     *orderJSON    `json:"order,omitempty"`
	CreatedAt string        `json:"created_at"`
	UpdatedAt string        `json:"updated_at"`
}

type orderJSON struct {
	Number   string       `json:"number"`
	Total    money.Amount `json:"total"`
	Currency string       `json:"currency,omitempty"`
}

func showPurchaseOrder(o *purchase.Order) purchaseOrderJSON {
	shown := purchaseOrderJSON{
		ID: o.ID, Number: o.Number(), Status: o.Status, CompanyID: o.CompanyID, CustomerID: o.BuyerID, Reference: o.Reference,
		Currency: o.Currency, Total: o.Total, Content: o.Cart.Content, ShipTo: o.Cart.ShipTo, BillTo: o.Cart.BillTo,
		Rules: []string{}, CreatedAt: text.Time(o.CreatedAt), UpdatedAt: text.Time(o.UpdatedAt),
	}
	for _, m := range o.Matches {
		shown.Rules = append(shown.Rules, m.Name)
	}
	if o.PlacedAt != 0 {
		shown.Order = &orderJSON{Number: o.OrderNumber, Total: o.OrderTotal}
		if o.OrderCurrency != o.Currency {
			shown.Order.Currency = o.OrderCurrency
		}
	}
	return shown
}

var purchaseOrderReply = showing(showPurchaseOrder)

// word is text, and "" for a key that is absent.
func (o object) word(key string) string { return *cmp.Or(o.text(key), new("")) }

func (o object) amount(key string) money.Amount { return o.number(key, money.Parse) }

// number is 0 for a key that is absent.
func (o object) number(key string, parse func(field, s string) (money.Amount, error)) money.Amount {
	amount, err := parse(o.pathTo(key), *cmp.Or(o.text(key), new("0")))
	if err != nil {
		o.fail(err)
	}
	return amount
}

func readCart(body object) cart.Cart {
	c := cart.Cart{
		Currency: body.word("currency"), Total: body.amount("total"),
		ShipTo: readAddress(body.object("shipping_address")), BillTo: readAddress(body.object("billing_address")),
		Content: cart.Content{
			Shipping: body.amount("shipping"), ShippingMethod: body.word("shipping_method"),
			PickupLocation: body.word("pickup_location"), PaymentMethod: body.word("payment_method"),
			IsVirtual: *cmp.Or(body.boolean("is_virtual"), new(false)),
		},
	}
	for _, item := range body.objects("lines") {
		item.require("quantity", "total")
		line := cart.Line{
			SKU: item.word("sku"), Name: item.word("name"),
			Quantity: item.amount("quantity").Float(), Total: item.number("total", money.ParseSigned),
		}
		for _, option := range item.objects("options") {
			line.Options = append(line.Options, cart.Option{Label: option.word("label"), Value: option.word("value")})
			option.done()
		}
		item.done()
		c.Lines = append(c.Lines, line)
	}
	return c
}

func readAddress(a object) *cart.Address {
	if len(a.fields) == 0 {
		return nil
	}
	defer a.done()
	return &cart.Address{
		Firstname: a.word("firstname"), Lastname: a.word("lastname"), Company: a.word("company"),
		Street: a.texts("street"), City: a.word("city"), Region: a.word("region"), Postcode: a.word("postcode"),
		Country: a.word("country"), Telephone: a.word("telephone"), VatID: a.word("vat_id"),
	}
}

func (a *API) submitPurchaseOrder(r request) (any, error) {
	body := r.body().require("customer", "reference", "currency", "total", "lines")
	company := cmp.Or(body.integer("company_id"), new(r.caller.Company()))
	customer, reference := body.word("customer"), body.word("reference")
	requested := readCart(body)
	body.done()
	switch {
	case body.Err() != nil:
		return nil, body.Err()
	case *company == 0 && r.caller.Global():
		return nil, fault.Required("company_id")
	}
	return purchaseOrderReply(a.Purchases.Submit(r.Context(), r.caller, *company, customer, reference, requested))
}

func (a *API) usePurchaseOrder(r request, id int64) (any, error) {
	body := r.body().require("number", "total")
	number, total := body.word("number"), body.amount("total")
	body.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	return purchaseOrderReply(a.Purchases.Use(r.Context(), r.caller, id, number, total))
}

func (a *API) setPurchaseOrderTotal(r request, id int64) (any, error) {
	body := r.body().require("total")
	total := body.amount("total")
	body.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	return purchaseOrderReply(a.Purchases.SetTotal(r.Context(), r.caller, id, total))
}
