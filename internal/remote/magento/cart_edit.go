package magento

import (
	"context"
	"fmt"
	"html"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/core/cart"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
)

// edit runs mutations on a cart, whose id is $id in them.
func (b Buyer) edit(ctx context.Context, cartID, query string, variables map[string]any, data any) error {
	variables["id"] = cartID
	return b.shop.mutate(ctx, b.caller.withoutCaptcha(), query, variables, fault.InvalidInput, data)
}

// Empty implements purchase.Shop.
// The shop has no call for that, limits aliases, and fails if updateCartItems takes the last item.
func (b Buyer) Empty(ctx context.Context, c cart.Cart) error {
	items := copyOf(c).Items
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
	variables := map[string]any{"others": others, "several": len(others) > 0, "last": items[0].UID}
	return b.edit(ctx, c.AtShop.ID, query, variables, new(any))
}

// unrestorable are the types of option whose value the shop shows in a form that it does not take back.
var unrestorable = []string{"date", "date_time", "time", "file"}

// AddLines implements purchase.Shop.
func (b Buyer) AddLines(ctx context.Context, cartID string, like cart.Cart) (missing []purchase.LineError, err error) {
	// Within one call the shop merges the lines of one SKU, whatever their options.
	// So the nth line of each SKU goes in the nth call.
	var calls [][]map[string]any
	linesOf := map[string]int{}
	for _, item := range copyOf(like).Items {
		i := slices.IndexFunc(item.Options, func(o Option) bool { return slices.Contains(unrestorable, o.Type) })
		if i < 0 {
			n := linesOf[item.Product.SKU]
			if n == len(calls) {
				calls = append(calls, nil)
			}
			calls[n] = append(calls[n], item.input())
			linesOf[item.Product.SKU]++
			continue
		}
		message := fmt.Sprintf("Add %s in the shop: its option %q cannot be filled in again from here.",
			shown(item.Product.Name), shown(item.Options[i].Label))
		missing = append(missing, purchase.LineError{Message: message})
	}
	const query = "mutation($id:String!,$items:[CartItemInput!]!){" +
		"added:addProductsToCart(cartId:$id,cartItems:$items){errors:user_errors{code message}}}"
	for _, items := range calls {
		var data struct {
			Added struct{ Errors []purchase.LineError }
		}
		if err := b.edit(ctx, cartID, query, map[string]any{"items": items}, &data); err != nil {
			return missing, err
		}
		missing = append(missing, data.Added.Errors...)
	}
	return missing, nil
}

func (item Item) input() map[string]any {
	selected, entered := item.variantsAndLinks(), []map[string]string{}
	for _, option := range slices.Concat(item.Parts, item.Options) {
		for _, v := range option.Values {
			switch {
			case v.Quantity > 0 && len(option.Values) == 1: // A bundle part's id has its default quantity, and not the chosen one.
				entered = append(entered, map[string]string{"uid": v.UID, "value": formatQuantity(v.Quantity)})
			case v.Label == "": // The shop shows typed text as HTML.
				entered = append(entered, map[string]string{"uid": v.UID, "value": html.UnescapeString(v.Value)})
			default:
				selected = append(selected, v.UID)
			}
		}
	}
	return map[string]any{
		"sku":              item.Product.SKU,
		"quantity":         item.Quantity,
		"selected_options": selected,
		"entered_options":  entered,
	}
}

func (a Address) input() map[string]any {
	input := map[string]any{
		"firstname": a.Firstname, "lastname": a.Lastname, "company": a.Company, "street": a.Street, "city": a.City,
		"region": a.Region.Code, "postcode": a.Postcode, "country_code": a.Country.Code, "telephone": a.Telephone,
		"save_in_address_book": false,
	}
	return withGiven(input, map[string]string{
		"middlename": a.Middlename, "prefix": a.Prefix, "suffix": a.Suffix, "fax": a.Fax, "vat_id": a.VatID,
	})
}

// withGiven adds the values that are not empty. Not every shop has those fields.
func withGiven(input map[string]any, values map[string]string) map[string]any {
	for name, value := range values {
		if value != "" {
			input[name] = value
		}
	}
	return input
}

// Prepare implements purchase.Shop.
func (b Buyer) Prepare(ctx context.Context, cartID string, like cart.Cart) error {
	var declared, fields strings.Builder
	variables := map[string]any{}
	add := func(name, kind string, value any, field, input string) {
		variables[name] = value
		fmt.Fprintf(&declared, ",$%s:%s!", name, kind)
		fmt.Fprintf(&fields, "%s(input:{cart_id:$id,%s}){cart{id}}", field, input)
	}
	old := copyOf(like)
	if len(old.Addresses) > 0 {
		to := old.Addresses[0]
		address := withGiven(map[string]any{"address": to.input()},
			map[string]string{"pickup_location_code": to.PickupLocation, "customer_notes": to.Notes})
		add("to", "ShippingAddressInput", address, "setShippingAddressesOnCart", "shipping_addresses:[$to]")
		if to.Method.Code != "" {
			method := map[string]any{"carrier_code": to.Method.Carrier, "method_code": to.Method.Code}
			add("by", "ShippingMethodInput", method, "setShippingMethodsOnCart", "shipping_methods:[$by]")
		}
	}
	if old.Billing != nil {
		add("bill", "CartAddressInput", old.Billing.input(), "setBillingAddressOnCart", "billing_address:{address:$bill}")
	}
	if len(old.Coupons) > 0 { // The shop refuses a coupon for a cart that has one.
		fields.WriteString("removeCouponFromCart(input:{cart_id:$id}){cart{id}}")
		add("coupon", "String", old.Coupons[0].Code, "applyCouponToCart", "coupon_code:$coupon")
	}
	if like.PaymentMethod != "" && like.AtShop != nil && !like.AtShop.PaysOnline {
		method := map[string]any{"code": like.PaymentMethod, "purchase_order_number": old.Payment.Number}
		add("pay", "PaymentMethodInput", method, "setPaymentMethodOnCart", "payment_method:$pay")
	}
	if len(variables) == 0 {
		return nil
	}
	reply, err := b.send(
		ctx, b.caller.withoutCaptcha(), cartID, fmt.Sprintf("mutation($id:String!%s){%s}", &declared, &fields), variables,
	)
	if err != nil {
		return err
	}
	if len(reply.Errors) == 0 {
		return nil
	}
	return fault.Input("The shop did not take its %s: %s", parts[rootOf(reply.Errors[0])], reply.Errors[0].Message)
}

// parts names what each field of Prepare sets.
var parts = map[ast.PathName]string{
	"setShippingAddressesOnCart": "shipping address", "setShippingMethodsOnCart": "shipping method",
	"setBillingAddressOnCart": "billing address", "setPaymentMethodOnCart": "payment method",
	"removeCouponFromCart": "coupon", "applyCouponToCart": "coupon", "": "details",
}

// send is edit for a mutation whose errors need a closer look.
func (b Buyer) send(
	ctx context.Context, caller Caller, cartID, query string, variables map[string]any,
) (*Reply, error) {
	variables["id"] = cartID
	return b.shop.Ask(ctx, Call{Query: query, Variables: variables, Mutation: true, Caller: caller})
}
