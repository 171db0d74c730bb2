package shop

import (
	"cmp"
	"fmt"
	"html"
	"maps"
	"slices"
	"strconv"
)

type cart struct {
	owner *customer
	// ended marks a cart that was ordered. currency is the one that it was last read in.
	ended    bool
	currency string
	// quantity is that of the bolts. lines are the other products.
	quantity float64
	lines    []line
	// A coupon takes a tenth off.
	method, number, engraving, shipping, coupon string
	shipTo, billTo                              Object
}

// line is a helmet in a colour, a kit with some nuts, or a sign with a date. Each costs 10, and so does each nut.
type line struct {
	sku, choice    string
	quantity, nuts float64
}

func (l line) name() string {
	return map[string]string{"helmet": "Helmet for R&amp;D", "kit": "Kit", "sign": "Sign"}[l.sku]
}

func (l line) price() float64 { return l.quantity * 10 * max(l.nuts, 1) }

// total is in the base currency.
func (v *visit) total(c *cart) float64 {
	goods := c.quantity * v.Price
	for _, l := range c.lines {
		goods += l.price()
	}
	if c.coupon != "" {
		goods = goods * 9 / 10
	}
	return v.withTax(goods+v.shippingPrice(c)) + v.RoundingError
}

func (v *visit) shippingPrice(c *cart) float64 {
	if c.shipping == "" || c.shipping == "pickup" {
		return 0
	}
	return v.Shipping
}

func (v *visit) withTax(amount float64) float64 { return amount * (100 + v.TaxPercent) / 100 }

// money converts an amount in the base currency to the request's currency.
func (v *visit) money(base float64, label string) Object {
	return Object{"__typename": "Money", "value": v.convert(base), "currency": label}
}

func (v *visit) convert(base float64) float64 {
	if v.currency == "EUR" {
		return base * 8 / 10
	}
	return base
}

// onCart resolves a field for the cart that the argument at a path names. That switches the cart to the request's currency.
func (v *visit) onCart(resolve func(id string, c *cart, args map[string]any) any, path ...string) Resolver {
	return func(args map[string]any) (any, error) {
		id := text(args, path...)
		switch c := v.carts[id]; {
		case c == nil:
			return nil, refusal("graphql-no-such-entity", "There is no such cart.")
		case c.ended:
			return nil, refusal("graphql-no-such-entity", "The cart isn't active.")
		case c.owner != v.me:
			return nil, refusal("graphql-authorization", "That is somebody else's cart.")
		default:
			c.currency = v.currency
			return resolve(id, c, args), nil
		}
	}
}

func (v *visit) cart(id string, c *cart) Object {
	o := Object{
		"__typename": "Cart", "id": id, "total_quantity": c.quantity, "items": v.items(c),
		"prices":                  Object{"__typename": "CartPrices", "grand_total": v.money(v.total(c), c.currency)},
		"selected_payment_method": Object{"__typename": "SelectedPaymentMethod", "code": c.method, "purchase_order_number": c.number},
		"shipping_addresses":      []any{v.shippingAddress(c)},
		"billing_address":         address("BillingCartAddress", c.billTo, "Bath"),
		"available_payment_methods": []any{
			Object{"__typename": "AvailablePaymentMethod", "code": "checkmo", "title": "Check"},
			Object{"__typename": "AvailablePaymentMethod", "code": "purchaseorder", "title": "Purchase Order"},
		},
	}
	if c.coupon != "" {
		o["applied_coupons"] = []any{Object{"__typename": "AppliedCoupon", "code": c.coupon}}
	}
	if c.owner != nil {
		o["buyer"] = v.customer(c.owner)
	}
	return o
}

// address shows what the buyer has given, or else a made-up address in a city.
func address(typeName string, given Object, city string) Object {
	var region any
	if given["region"] != nil {
		region = Object{"__typename": "CartAddressRegion", "code": given["region"], "region_id": given["region_id"]}
	}
	return Object{
		"region":     region,
		"__typename": typeName, "firstname": "Shopper", "lastname": "Shop", "street": []any{"1 Main St"},
		"city": cmp.Or(text(given, "city"), city), "company": given["company"], "postcode": given["postcode"], "vat_id": given["vat_id"],
		"pickup_location_code": given["pickup_location_code"], "customer_notes": given["customer_notes"],
		"country": Object{"__typename": "CartAddressCountry", "code": "GB"},
	}
}

func (v *visit) shippingAddress(c *cart) Object {
	a := address("ShippingCartAddress", c.shipTo, v.City)
	a["available_shipping_methods"] = []any{
		Object{"__typename": "AvailableShippingMethod", "carrier_code": "flat", "method_code": "flat"},
		Object{"__typename": "AvailableShippingMethod", "carrier_code": "ups", "method_code": "air"},
	}
	if c.shipping != "" {
		method := Object{
			"__typename": "SelectedShippingMethod", "carrier_code": c.shipping, "method_code": c.shipping, "method_title": "Fixed",
			"price_incl_tax": v.money(v.withTax(v.shippingPrice(c)), c.currency),
		}
		if v.Untidy {
			method["method_title"] = Resolver(func(map[string]any) (any, error) { return nil, errInternal })
		}
		a["selected_shipping_method"] = method
	}
	return a
}

func (v *visit) items(c *cart) []any {
	item := func(typeName, sku, name string, quantity, price float64, options ...any) Object {
		return Object{
			"__typename": typeName, "uid": sku, "quantity": quantity, "customizable_options": append([]any{}, options...),
			"product": Object{"__typename": "SimpleProduct", "sku": sku, "name": name},
			"prices":  Object{"__typename": "CartItemPrices", "row_total_including_tax": v.money(v.withTax(price), c.currency)},
		}
	}
	// The shop shows typed text as HTML.
	option := func(label, kind, typed string) Object {
		value := Object{"__typename": "SelectedCustomizableOptionValue", "customizable_option_value_uid": "MQ==", "label": "", "value": html.EscapeString(typed)}
		return Object{"__typename": "SelectedCustomizableOption", "label": label, "type": kind, "values": []any{value}}
	}
	items := []any{}
	if c.quantity > 0 {
		engraving := option("Engraving", "field", cmp.Or(c.engraving, v.Engraving))
		items = append(items, item("SimpleCartItem", "bolt", "Bolt <M8>", c.quantity, c.quantity*v.Price, engraving))
	}
	for _, l := range c.lines {
		shown := item("SimpleCartItem", l.sku, l.name(), l.quantity, l.price())
		switch l.sku {
		case "helmet":
			shown["__typename"], shown["configurable_options"] = "ConfigurableCartItem", []any{Object{
				"__typename": "SelectedConfigurableOption", "configurable_product_option_value_uid": l.choice, "option_label": "Colour", "value_label": l.choice,
			}}
		case "kit": // A part's id says nothing of the chosen quantity.
			nuts := Object{"__typename": "SelectedBundleOptionValue", "uid": "nut", "label": "Nut", "quantity": l.nuts}
			shown["__typename"] = "BundleCartItem"
			shown["bundle_options"] = []any{Object{"__typename": "SelectedBundleOption", "label": "Parts", "values": []any{nuts}}}
		case "sign":
			shown["customizable_options"] = []any{option("Date", "date", "Mar 5, 2027")}
		}
		items = append(items, shown)
	}
	return items
}

func (v *visit) newCart() string {
	if v.carts == nil {
		v.carts = map[string]*cart{}
	}
	id := fmt.Sprint("cart", len(v.carts)+1)
	if v.carts[id] = (&cart{owner: v.me, currency: v.currency}); v.me != nil {
		v.me.cart = id
	}
	return id
}

// add takes products. Without any, it adds one bolt.
func (v *visit) add(id string, c *cart, args map[string]any) any {
	refused := []any{}
	inputs, _ := args["cartItems"].([]any)
	if len(inputs) == 0 {
		c.quantity, c.engraving = c.quantity+1, ""
	}
	before := len(c.lines)
	for _, input := range inputs {
		sku, typed := text(input, "sku"), text(input, "entered_options", "value")
		quantity, _ := strconv.ParseFloat(text(input, "quantity"), 64)
		l := line{sku: sku, quantity: quantity}
		switch selected, _ := at(input, "selected_options").([]any); {
		case v.OutOfStock:
			refused = append(refused, Object{"__typename": "CartUserInputError", "code": "NOT_SALABLE", "message": "Bolts are out of stock."})
			continue
		case sku == "helmet":
			l.choice = fmt.Sprint(selected[0])
		case sku == "kit":
			l.nuts, _ = strconv.ParseFloat(cmp.Or(typed, "1"), 64)
		case sku != "sign":
			c.quantity, c.engraving = c.quantity+quantity, typed
			continue
		}
		// Within one call, the shop merges the lines of one SKU into the first.
		if i := slices.IndexFunc(c.lines[before:], func(other line) bool { return other.sku == sku }); i >= 0 {
			c.lines[before+i].quantity += quantity
			continue
		}
		c.lines = append(c.lines, l)
	}
	return Object{"__typename": "AddProductsToCartOutput", "cart": v.cart(id, c), "user_errors": refused}
}

func (c *cart) remove(uid string) {
	if c.lines = slices.DeleteFunc(c.lines, func(l line) bool { return l.sku == uid }); uid == "bolt" {
		c.quantity = 0
	}
}

func (c *cart) setShippingAddress(input any) {
	given, _ := at(input, "shipping_addresses", "address").(map[string]any)
	c.shipTo, c.shipping = Object{}, ""
	maps.Copy(c.shipTo, given)
	for _, field := range []string{"pickup_location_code", "customer_notes"} {
		c.shipTo[field] = at(input, "shipping_addresses", field)
	}
}

func (c *cart) setPaymentMethod(input any) {
	c.method, c.number = text(input, "payment_method", "code"), text(input, "payment_method", "purchase_order_number")
}

// estimateTotals needs no token, and stores the postcode that it is given.
func (v *visit) estimateTotals(args map[string]any) (any, error) {
	id := text(args, "input", "cart_id")
	c := v.carts[id]
	if c == nil {
		return nil, refusal("graphql-no-such-entity", "There is no such cart.")
	}
	if c.shipTo == nil {
		c.shipTo = Object{}
	}
	c.shipTo["postcode"] = text(args, "input", "address", "postcode")
	return Object{"__typename": "CartOutput", "cart": v.cart(id, c)}, nil
}

func (v *visit) cartFields() Object {
	edit := func(change func(c *cart, input any)) Resolver {
		return v.onCart(func(id string, c *cart, args map[string]any) any {
			change(c, args["input"])
			return Object{"__typename": "CartOutput", "cart": v.cart(id, c)}
		}, "input", "cart_id")
	}
	fields := Object{
		"cart": v.onCart(func(id string, c *cart, _ map[string]any) any { return v.cart(id, c) }, "cart_id"),
		// customerCart converts the total to the request's currency, and labels it with the stored one.
		"customerCart": v.signedIn(func(map[string]any) any {
			if v.me.cart == "" || v.carts[v.me.cart].ended {
				v.newCart()
			}
			return v.cart(v.me.cart, v.carts[v.me.cart])
		}),
		"createEmptyCart":   Resolver(func(map[string]any) (any, error) { return v.newCart(), nil }),
		"addProductsToCart": v.onCart(v.add, "cartId"),
		"updateCartItems": edit(func(c *cart, in any) {
			items, _ := at(in, "cart_items").([]any)
			for _, item := range items {
				c.remove(text(item, "cart_item_uid"))
			}
		}),
		"removeItemFromCart":         edit(func(c *cart, in any) { c.remove(text(in, "cart_item_uid")) }),
		"setShippingAddressesOnCart": edit((*cart).setShippingAddress),
		"setShippingMethodsOnCart":   edit(func(c *cart, in any) { c.shipping = text(in, "shipping_methods", "method_code") }),
		"setBillingAddressOnCart":    edit(func(c *cart, in any) { c.billTo, _ = at(in, "billing_address", "address").(map[string]any) }),
		"applyCouponToCart":          edit(func(c *cart, in any) { c.coupon = text(in, "coupon_code") }),
		"removeCouponFromCart":       edit(func(c *cart, _ any) { c.coupon = "" }),
		"setPaymentMethodOnCart":     edit((*cart).setPaymentMethod),
		"estimateTotals":             Resolver(v.estimateTotals),
		"setPaymentMethodAndPlaceOrder": v.onCart(func(id string, c *cart, args map[string]any) any {
			c.setPaymentMethod(args["input"])
			return v.order(id, c, args)
		}, "input", "cart_id"),
		"placeOrder":         v.onCart(v.order, "input", "cart_id"),
		"expressOrder":       v.onCart(v.order, "input", "cart_id"),
		"createPaymentOrder": v.onCart(func(string, *cart, map[string]any) any { return true }, "cartId"),
	}
	if v.CouponCaptcha {
		fields["applyCouponToCart"] = Resolver(func(map[string]any) (any, error) {
			return nil, refusal("graphql-input", "ReCaptcha validation failed, please try again")
		})
	}
	return fields
}
