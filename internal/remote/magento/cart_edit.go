package magento

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
)

// Each of these needs the token of the cart's owner. A refusal is a fault in the shop's own words.

// edit runs mutations on a cart, whose id is $id in them.
func (s *Shop) edit(ctx context.Context, caller Caller, cart, query string, variables map[string]any, data any) error {
	variables["id"] = cart
	return s.mutate(ctx, caller, query, variables, fault.InvalidInput, data)
}

// RemoveItems empties a cart. The shop has no call for that, limits aliases, and fails if updateCartItems takes the last item.
func (s *Shop) RemoveItems(ctx context.Context, caller Caller, cart string, items []Item) error {
	if len(items) == 0 {
		return nil
	}
	others := []map[string]any{}
	for _, item := range items[1:] {
		others = append(others, map[string]any{"cart_item_uid": item.UID, "quantity": 0})
	}
	const query = "mutation($id:String!,$others:[CartItemUpdateInput]!,$several:Boolean!,$last:ID){" +
		"updateCartItems(input:{cart_id:$id,cart_items:$others})@include(if:$several){cart{id}}" +
		"removeItemFromCart(input:{cart_id:$id,cart_item_uid:$last}){cart{id}}}"
	return s.edit(ctx, caller.WithoutCaptcha(), cart, query, map[string]any{"others": others, "several": len(others) > 0, "last": items[0].UID}, new(any))
}

// ItemError is the shop's reason for not taking an item.
type ItemError struct{ Code, Message string }

// AddItems adds items as another cart had them.
func (s *Shop) AddItems(ctx context.Context, caller Caller, cart string, items []Item) ([]ItemError, error) {
	inputs := make([]map[string]any, len(items))
	for i, item := range items {
		inputs[i] = item.input()
	}
	var data struct {
		Added struct{ Errors []ItemError }
	}
	const query = "mutation($id:String!,$items:[CartItemInput!]!){added:addProductsToCart(cartId:$id,cartItems:$items){errors:user_errors{code message}}}"
	err := s.edit(ctx, caller.WithoutCaptcha(), cart, query, map[string]any{"items": inputs}, &data)
	return data.Added.Errors, err
}

func (item Item) input() map[string]any {
	selected, entered := []string{}, []map[string]string{}
	for _, v := range item.Variants {
		selected = append(selected, v.UID)
	}
	for _, link := range item.Links {
		selected = append(selected, link.UID)
	}
	for _, option := range slices.Concat(item.Parts, item.Options) {
		for _, v := range option.Values {
			if v.Label == "" {
				entered = append(entered, map[string]string{"uid": v.UID, "value": v.Value})
			} else {
				selected = append(selected, v.UID)
			}
		}
	}
	return map[string]any{"sku": item.Product.SKU, "quantity": item.Quantity, "selected_options": selected, "entered_options": entered}
}

func (a Address) input() map[string]any {
	return map[string]any{
		"firstname": a.Firstname, "lastname": a.Lastname, "company": a.Company, "street": a.Street, "city": a.City, "region": a.Region.Code,
		"postcode": a.Postcode, "country_code": a.Country.Code, "telephone": a.Telephone, "save_in_address_book": false,
	}
}

// Prepare gives a cart the addresses, shipping, coupon and payment method that another had.
func (s *Shop) Prepare(ctx context.Context, caller Caller, cart string, like Cart) error {
	var declared, fields strings.Builder
	variables := map[string]any{}
	add := func(name, kind string, value any, field, input string) {
		variables[name] = value
		fmt.Fprintf(&declared, ",$%s:%s!", name, kind)
		fmt.Fprintf(&fields, "%s(input:{cart_id:$id,%s}){cart{id}}", field, input)
	}
	if len(like.Addresses) > 0 {
		to := like.Addresses[0]
		add("to", "CartAddressInput", to.input(), "setShippingAddressesOnCart", "shipping_addresses:[{address:$to}]")
		if m := to.Method; m.Code != "" {
			add("by", "ShippingMethodInput", map[string]any{"carrier_code": m.Carrier, "method_code": m.Code}, "setShippingMethodsOnCart", "shipping_methods:[$by]")
		}
	}
	if like.Billing != nil {
		add("bill", "CartAddressInput", like.Billing.input(), "setBillingAddressOnCart", "billing_address:{address:$bill}")
	}
	if len(like.Coupons) > 0 { // The shop refuses a coupon for a cart that has one.
		fields.WriteString("removeCouponFromCart(input:{cart_id:$id}){cart{id}}")
		add("coupon", "String", like.Coupons[0].Code, "applyCouponToCart", "coupon_code:$coupon")
	}
	if p := like.Payment; p.Code != "" {
		add("pay", "PaymentMethodInput", map[string]any{"code": p.Code, "purchase_order_number": p.Number}, "setPaymentMethodOnCart", "payment_method:$pay")
	}
	if len(variables) == 0 {
		return nil
	}
	return s.edit(ctx, caller.WithoutCaptcha(), cart, fmt.Sprintf("mutation($id:String!%s){%s}", &declared, &fields), variables, new(any))
}

// PlaceOrder orders a cart.
func (s *Shop) PlaceOrder(ctx context.Context, caller Caller, cart string) error {
	var data struct {
		PlaceOrder struct{ Order *struct{} }
	}
	err := s.edit(ctx, caller, cart, "mutation($id:String!){placeOrder(input:{cart_id:$id}){order{order_number}}}", map[string]any{}, &data)
	if err == nil && data.PlaceOrder.Order == nil {
		return fault.Input("The shop has refused the order. Check out in the shop to see why.")
	}
	return err
}
