package rest

import (
	"cmp"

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
	purchase.Content
	Address   *purchase.Address `json:"shipping_address,omitempty"`
	Rules     []string          `json:"rules"`
	Order     *orderJSON        `json:"order,omitempty"`
	CreatedAt string            `json:"created_at"`
	UpdatedAt string            `json:"updated_at"`
}

type orderJSON struct {
	Number string       `json:"number"`
	Total  money.Amount `json:"total"`
}

func showPurchaseOrder(o *purchase.Order) purchaseOrderJSON {
	shown := purchaseOrderJSON{
		ID: o.ID, Number: o.Number(), Status: o.Status, CompanyID: o.CompanyID, CustomerID: o.BuyerID, Reference: o.Reference, Currency: o.Currency,
		Total: o.Total, Content: o.Content, Address: o.ShipTo, Rules: []string{}, CreatedAt: text.Time(o.CreatedAt), UpdatedAt: text.Time(o.UpdatedAt),
	}
	for _, m := range o.Matches {
		shown.Rules = append(shown.Rules, m.Name)
	}
	if o.PlacedAt != 0 {
		shown.Order = &orderJSON{o.OrderNumber, o.OrderTotal}
	}
	return shown
}

func purchaseOrderReply(o *purchase.Order, err error) (any, error) {
	if err != nil {
		return nil, err
	}
	return showPurchaseOrder(o), nil
}

// word is text, and "" for a key that is absent.
func (o object) word(key string) string { return *cmp.Or(o.text(key), new("")) }

func (o object) amount(key string) money.Amount {
	amount, err := money.Parse(o.pathTo(key), *cmp.Or(o.text(key), new("0")))
	if err != nil {
		o.fail(err)
	}
	return amount
}

func readCart(body object) purchase.Cart {
	c := purchase.Cart{Currency: body.word("currency"), Total: body.amount("total")}
	c.Shipping, c.ShippingMethod, c.PaymentMethod = body.amount("shipping"), body.word("shipping_method"), body.word("payment_method")
	for _, item := range body.objects("lines") {
		item.require("sku", "quantity", "total")
		line := purchase.Line{SKU: item.word("sku"), Name: item.word("name"), Quantity: item.amount("quantity").Float(), Total: item.amount("total")}
		for _, option := range item.objects("options") {
			line.Options = append(line.Options, purchase.Option{Label: option.word("label"), Value: option.word("value")})
			option.done()
		}
		item.done()
		c.Lines = append(c.Lines, line)
	}
	if a := body.object("shipping_address"); len(a.fields) > 0 {
		c.Address = &purchase.Address{
			Firstname: a.word("firstname"), Lastname: a.word("lastname"), Company: a.word("company"), Street: a.texts("street"), City: a.word("city"),
			Region: a.word("region"), Postcode: a.word("postcode"), Country: a.word("country"), Telephone: a.word("telephone"),
		}
		a.done()
	}
	return c
}

func (a *API) submitPurchaseOrder(r request) (any, error) {
	body := r.body().require("customer", "reference", "currency", "total", "lines")
	company, customer, reference := cmp.Or(body.integer("company_id"), new(r.caller.Company())), body.word("customer"), body.word("reference")
	cart := readCart(body)
	body.done()
	switch {
	case body.Err() != nil:
		return nil, body.Err()
	case *company == 0 && r.caller.Global():
		return nil, fault.Required("company_id")
	}
	return purchaseOrderReply(a.Purchases.Submit(r.Context(), r.caller, *company, customer, reference, cart))
}

func (a *API) getPurchaseOrder(r request) (any, error) {
	id, err := r.id("id")
	if err != nil {
		return nil, err
	}
	return purchaseOrderReply(a.Purchases.GetForEngine(r.Context(), r.caller, id))
}

func (a *API) usePurchaseOrder(r request) (any, error) {
	id, err := r.id("id")
	if err != nil {
		return nil, err
	}
	body := r.body().require("number", "total")
	number, total := body.word("number"), body.amount("total")
	body.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	return purchaseOrderReply(a.Purchases.Use(r.Context(), r.caller, id, number, total))
}

func (a *API) cancelPurchaseOrder(r request) (any, error) {
	id, err := r.id("id")
	if err != nil {
		return nil, err
	}
	return purchaseOrderReply(a.Purchases.Release(r.Context(), r.caller, id))
}
