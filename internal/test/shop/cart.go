package shop

import (
	"fmt"
	"slices"
)

type cart struct {
	owner    *customer
	quantity float64
	method   string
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
		"__typename": "SimpleCartItem", "quantity": c.quantity, "product": Object{"__typename": "SimpleProduct", "sku": "bolt", "name": "Bolt <M8>"},
		"prices": Object{"__typename": "CartItemPrices", "row_total_including_tax": dollars(c.quantity * v.Price)},
		"customizable_options": []any{Object{"__typename": "SelectedCustomizableOption", "label": "Engraving", "values": []any{
			Object{"__typename": "SelectedCustomizableOptionValue", "customizable_option_value_uid": "MQ==", "label": "", "value": v.Engraving},
		}}},
	}
	if o["items"] = []any{}; c.quantity > 0 {
		o["items"] = []any{bolts}
	}
	o["prices"] = Object{"__typename": "CartPrices", "grand_total": dollars(c.quantity * v.Price)}
	o["shipping_addresses"] = []any{Object{
		"__typename": "ShippingCartAddress", "firstname": "Shopper", "lastname": "Shop", "street": []any{"1 Main St"}, "city": v.City,
		"country": Object{"__typename": "CartAddressCountry", "code": "GB"},
	}}
	if c.owner != nil {
		o["buyer"] = v.customer(c.owner)
	}
	return o
}

func dollars(value float64) Object {
	return Object{"__typename": "Money", "value": value, "currency": "USD"}
}

func (v *visit) cartFields() Object {
	output := func(id string, c *cart) Object { return Object{"__typename": "CartOutput", "cart": v.cart(id, c)} }
	order := func(_ string, c *cart, _ map[string]any) any {
		if v.OutOfStock {
			return nil
		}
		// The cart stays, as when calls overlap at a real shop, so only the gateway can stop a second order.
		v.Orders, v.Sold = append(v.Orders, c.method), append(v.Sold, c.quantity*v.Price)
		number := fmt.Sprintf("%09d", len(v.Orders))
		placed := Object{
			"__typename": "Order", "order_number": number, "number": number, "status": "Pending",
			"total": Object{"__typename": "OrderTotal", "grand_total": dollars(c.quantity * v.Price)},
		}
		if v.me != nil {
			v.me.orders = slices.Insert(v.me.orders, 0, any(placed))
		}
		return Object{"__typename": "PlaceOrderOutput", "order": placed}
	}
	return Object{
		"cart": v.onCart(func(id string, c *cart, _ map[string]any) any { return v.cart(id, c) }, "cart_id"),
		"createEmptyCart": Resolver(func(map[string]any) (any, error) {
			if v.carts == nil {
				v.carts = map[string]*cart{}
			}
			id := fmt.Sprint("cart", len(v.carts)+1)
			v.carts[id] = &cart{owner: v.me}
			return id, nil
		}),
		"addProductsToCart": v.onCart(func(id string, c *cart, _ map[string]any) any { c.quantity++; return output(id, c) }, "cartId"),
		"setPaymentMethodOnCart": v.onCart(func(id string, c *cart, args map[string]any) any {
			c.method = text(args, "input", "payment_method", "code")
			return output(id, c)
		}, "input", "cart_id"),
		"setPaymentMethodAndPlaceOrder": v.onCart(func(id string, c *cart, args map[string]any) any {
			c.method = text(args, "input", "payment_method", "code")
			return order(id, c, args)
		}, "input", "cart_id"),
		"placeOrder":   v.onCart(order, "input", "cart_id"),
		"expressOrder": v.onCart(order, "input", "cart_id"),
	}
}
