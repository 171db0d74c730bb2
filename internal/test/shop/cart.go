package shop

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
)

type cart struct {
	owner    *customer
	quantity float64
	// A coupon takes a tenth off.
	method, engraving, city, shipping, coupon string
}

func (v *visit) total(c *cart) float64 {
	if c.coupon != "" {
		return c.quantity * v.Price * 9 / 10
	}
	return c.quantity * v.Price
}

// onCart resolves a field for the cart that the argument at a path names.
func (v *visit) onCart(resolve func(id string, c *cart, args map[string]any) any, path ...string) Resolver {
	return func(args map[string]any) (any, error) {
		id := text(args, path...)
		switch c := v.carts[id]; {
		case c == nil:
			return nil, refusal("graphql-no-such-entity", "There is no such cart.")
		case c.owner != v.me:
			return nil, refusal("graphql-authorization", "That is somebody else's cart.")
		default:
			return resolve(id, c, args), nil
		}
	}
}

func (v *visit) cart(id string, c *cart) Object {
	o := Object{"__typename": "Cart", "id": id, "total_quantity": c.quantity, "selected_payment_method": Object{"__typename": "SelectedPaymentMethod", "code": c.method}}
	bolts := Object{
		"__typename": "SimpleCartItem", "uid": "MQ==", "quantity": c.quantity, "product": Object{"__typename": "SimpleProduct", "sku": "bolt", "name": "Bolt <M8>"},
		"prices": Object{"__typename": "CartItemPrices", "row_total_including_tax": dollars(c.quantity * v.Price)},
		"customizable_options": []any{Object{"__typename": "SelectedCustomizableOption", "label": "Engraving", "values": []any{
			Object{"__typename": "SelectedCustomizableOptionValue", "customizable_option_value_uid": "MQ==", "label": "", "value": cmp.Or(c.engraving, v.Engraving)},
		}}},
	}
	if o["items"] = []any{}; c.quantity > 0 {
		o["items"] = []any{bolts}
	}
	o["prices"] = Object{"__typename": "CartPrices", "grand_total": dollars(v.total(c))}
	address := Object{
		"__typename": "ShippingCartAddress", "firstname": "Shopper", "lastname": "Shop", "street": []any{"1 Main St"}, "city": cmp.Or(c.city, v.City),
		"country": Object{"__typename": "CartAddressCountry", "code": "GB"},
	}
	if c.shipping != "" {
		address["selected_shipping_method"] = Object{
			"__typename": "SelectedShippingMethod", "carrier_code": c.shipping, "method_code": c.shipping, "method_title": "Fixed", "price_incl_tax": dollars(0),
		}
	}
	o["shipping_addresses"], o["billing_address"] = []any{address}, address
	if c.coupon != "" {
		o["applied_coupons"] = []any{Object{"__typename": "AppliedCoupon", "code": c.coupon}}
	}
	o["available_payment_methods"] = []any{
		Object{"__typename": "AvailablePaymentMethod", "code": "checkmo", "title": "Check"},
		Object{"__typename": "AvailablePaymentMethod", "code": "purchaseorder", "title": "Purchase Order"},
	}
	if c.owner != nil {
		o["buyer"] = v.customer(c.owner)
	}
	return o
}

func dollars(value float64) Object {
	return Object{"__typename": "Money", "value": value, "currency": "USD"}
}

func (v *visit) newCart() string {
	if v.carts == nil {
		v.carts = map[string]*cart{}
	}
	id := fmt.Sprint("cart", len(v.carts)+1)
	if v.carts[id] = (&cart{owner: v.me}); v.me != nil {
		v.me.cart = id
	}
	return id
}

// order leaves the cart as it is, as when calls overlap at a real shop, so only the gateway can stop a second order.
func (v *visit) order(_ string, c *cart, _ map[string]any) any {
	if v.OutOfStock {
		return nil
	}
	v.Orders = append(v.Orders, &Order{Method: c.method, State: "new", Total: v.total(c)})
	number := fmt.Sprintf("%09d", len(v.Orders))
	placed := Object{
		"__typename": "Order", "id": base64.StdEncoding.EncodeToString(fmt.Append(nil, len(v.Orders))), "order_number": number, "number": number,
		"status": "Pending", "total": Object{"__typename": "OrderTotal", "grand_total": dollars(v.total(c))},
	}
	if v.me != nil {
		v.me.orders = slices.Insert(v.me.orders, 0, any(placed))
	}
	if v.EmptiesCarts {
		c.quantity = 0
	}
	return Object{"__typename": "PlaceOrderOutput", "order": placed}
}

// add takes the first item. Without any, it adds one bolt.
func (v *visit) add(id string, c *cart, args map[string]any) any {
	refused := []any{}
	if quantity, _ := strconv.ParseFloat(text(args, "cartItems", "quantity"), 64); v.OutOfStock && quantity > 0 {
		refused = append(refused, Object{"__typename": "CartUserInputError", "code": "NOT_SALABLE", "message": "Bolts are out of stock."})
	} else {
		c.quantity, c.engraving = c.quantity+cmp.Or(quantity, 1), text(args, "cartItems", "entered_options", "value")
	}
	return Object{"__typename": "AddProductsToCartOutput", "cart": v.cart(id, c), "user_errors": refused}
}

func (v *visit) cartFields() Object {
	edit := func(change func(c *cart, input any)) Resolver {
		return v.onCart(func(id string, c *cart, args map[string]any) any {
			change(c, args["input"])
			return Object{"__typename": "CartOutput", "cart": v.cart(id, c)}
		}, "input", "cart_id")
	}
	return Object{
		"cart": v.onCart(func(id string, c *cart, _ map[string]any) any { return v.cart(id, c) }, "cart_id"),
		"customerCart": v.signedIn(func(map[string]any) any {
			if v.me.cart == "" {
				v.newCart()
			}
			return v.cart(v.me.cart, v.carts[v.me.cart])
		}),
		"createEmptyCart":   Resolver(func(map[string]any) (any, error) { return v.newCart(), nil }),
		"addProductsToCart": v.onCart(v.add, "cartId"),
		"updateCartItems": Resolver(func(map[string]any) (any, error) {
			return nil, refusal("graphql-input", "That would leave the cart empty.")
		}),
		"removeItemFromCart":         edit(func(c *cart, _ any) { c.quantity = 0 }),
		"setShippingAddressesOnCart": edit(func(c *cart, in any) { c.city, c.shipping = text(in, "shipping_addresses", "address", "city"), "" }),
		"setShippingMethodsOnCart":   edit(func(c *cart, in any) { c.shipping = text(in, "shipping_methods", "method_code") }),
		"setBillingAddressOnCart":    edit(func(*cart, any) {}),
		"applyCouponToCart":          edit(func(c *cart, in any) { c.coupon = text(in, "coupon_code") }),
		"removeCouponFromCart":       edit(func(c *cart, _ any) { c.coupon = "" }),
		"setPaymentMethodOnCart":     edit(func(c *cart, in any) { c.method = text(in, "payment_method", "code") }),
		"setPaymentMethodAndPlaceOrder": v.onCart(func(id string, c *cart, args map[string]any) any {
			c.method = text(args, "input", "payment_method", "code")
			return v.order(id, c, args)
		}, "input", "cart_id"),
		"placeOrder":         v.onCart(v.order, "input", "cart_id"),
		"expressOrder":       v.onCart(v.order, "input", "cart_id"),
		"createPaymentOrder": v.onCart(func(string, *cart, map[string]any) any { return true }, "cartId"),
	}
}
