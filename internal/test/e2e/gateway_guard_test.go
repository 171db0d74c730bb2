package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestARoleDecidesWhoOrders(t *testing.T) {
	for _, version := range []string{standin.V247, standin.V249} {
		t.Run(version, func(t *testing.T) {
			f := newFront(t, version)
			f.allow()
			cart := cartOfBolt(f.junior)
			pay(f.junior, cart, "checkmo").OK()
			f.sent()
			lacks(order(f.junior, cart), placeOrder).Says("Your role does not allow checkout. Ask your company's administrator.").
				Has("data", `{"placeOrder": null}`).Has("errors.0.path", `["placeOrder"]`)
			equal(t, len(f.sent()), 0)
			equal(t, f.gateway.Metric(`rolebook_gateway_refusals_total{code="PERMISSION_DENIED",field="Mutation.placeOrder"}`), 1)

			f.allow(placeOrder)
			order(f.junior, cart).OK()
			equal(t, len(f.sent()), 2) // The cart, and the order.
			f.allow(payOnAccount)
			order(f.junior, cart).OK()
			equal(t, len(f.sent()), 2)
			equal(t, f.orders(), "checkmo,checkmo")
		})
	}
}

func TestAGuardHoldsHoweverTheFieldIsAsked(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow()
	cart := cartOfBolt(f.junior)
	for _, query := range []string{
		`mutation($c: String!) { x: placeOrder(input: {cart_id: $c}) { __typename } }`,
		`mutation($c: String!) { ...F } fragment F on Mutation { ... { placeOrder(input: {cart_id: $c}) { __typename } } }`,
		`mutation($c: String!, $on: Boolean = true) { placeOrder(input: {cart_id: $c}) @include(if: $on) { __typename } }`,
		`mutation($c: String!) { expressOrder(input: {cart_id: $c}) { __typename } }`,
		`mutation($c: String!) { setPaymentMethodAndPlaceOrder(input: {cart_id: $c, payment_method: {code: "checkmo"}}) { __typename } }`,
	} {
		lacks(withVariables(f.junior, query, `{"c": %s}`, cart), placeOrder)
	}
	lacks(order(f.visitor.With("Authorization", "bearer  "+f.junior.Token), cart), placeOrder)
	f.junior.GQL(`mutation { createEmptyCart placeOrder(input: {cart_id: %s}) @skip(if: true) { __typename } }`, cart).OK()
	equal(t, f.orders(), "")

	lacks(f.junior.GQL(`{ customerOrders { total_count } }`), viewOrders)
	lacks(f.junior.GQL(`{ cart(cart_id: %s) { buyer { firstname orders { total_count } } } }`, cart), viewOrders).
		Has("data.cart.buyer", `{"firstname": "Shopper", "orders": null}`).Has("errors.0.path", `["cart", "buyer", "orders"]`)
	lacks(f.junior.GQL(`mutation { updateCustomerV2(input: {firstname: "Jo"}) { customer { orders { total_count } } } }`), viewOrders)
	f.junior.GQL(`{ customer { firstname } }`).Data(`{"customer": {"firstname": "Jo"}}`)
}

func TestPayingOnAccount(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow(payOnAccount)
	chosen := cartOfBolt(f.junior)
	pay(f.junior, chosen, "purchaseorder").OK()
	f.allow(placeOrder)
	lacks(order(f.junior, chosen), payOnAccount)

	const both = `mutation($c: String!, $m: PaymentMethodInput = {code: "purchaseorder"}) {
		setPaymentMethodOnCart(input: {cart_id: $c, payment_method: $m}) { cart { id } } placeOrder(input: {cart_id: $c}) { __typename } createEmptyCart }`
	for _, c := range []rig.Client{f.junior, f.stranger, f.visitor} {
		cart := cartOfBolt(c)
		lacks(pay(c, cart, " CompanyCredit"), payOnAccount)
		pay(c, cart, "checkmo").OK()
		withVariables(c, both, `{"c": %s}`, cart).Has("errors.*.extensions.resources", `[[%s], [%s]]`, payOnAccount, payOnAccount).Has("data.placeOrder", "null").Text("data.createEmptyCart")
	}
	equal(t, f.orders(), "")

	// The cart is looked at after the fields before the order have run.
	withVariables(f.junior, both, `{"c": %s, "m": {"code": "checkmo"}}`, chosen).OK()
	order(f.junior, "missing").Says("There is no such cart.").Has("errors.0.path", `["placeOrder"]`)
	withVariables(f.boss, both, `{"c": %s}`, cartOfBolt(f.boss)).OK()
	equal(t, f.orders(), "checkmo,purchaseorder")
}

func TestStatesAtTheGateway(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow(placeOrder)
	order(f.stranger, cartOfBolt(f.stranger)).OK()
	order(f.visitor, cartOfBolt(f.visitor)).OK()
	cart := cartOfBolt(f.junior)

	f.setStatus(3)
	lacks(order(f.junior, cart), placeOrder).Says("Your company cannot buy at present. Ask the shop.")
	lacks(order(f.boss, cartOfBolt(f.boss)), placeOrder)
	for _, status := range []int{0, 2} {
		f.setStatus(status)
		order(f.junior, cart).OK()
		lacks(pay(f.junior, cart, "purchaseorder"), payOnAccount)
		companyOf(f.junior).Fails(200, "NO_COMPANY")
	}
	f.setStatus(1)
	order(f.junior.With("X-Adobe-Company", id(99)), cart).Fails(200, "PERMISSION_DENIED")

	f.setActive(buyerID, demoCompany, 0)
	lacks(order(f.junior, cart), placeOrder).Says("Your company account is inactive. Ask your company's administrator.")
	f.junior.GQL(`{ customer { id role { name } } }`).Data(`{"customer": {"id": %s, "role": null}}`, id(buyerID))
	f.setActive(buyerID, demoCompany, 1)
	order(f.junior, cart).Fails(401, "TOKEN_REVOKED")
	equal(t, strings.Count(f.orders(), ","), 3)
}

func TestAGuardSeesWhatAnEarlierFieldHasChanged(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow(placeOrder, acl.RolesEdit)
	role := f.junior.GQL(`{ customer { role { id } } }`).Text("data.customer.role.id")
	lacks(f.junior.GQL(`mutation { a: placeOrder(input: {cart_id: %s}) { __typename }
		updateCompanyRole(input: {id: %s, revoke: [%s]}) { role { version } }
		b: placeOrder(input: {cart_id: "cart1"}) { __typename } }`, cartOfBolt(f.junior), role, placeOrder), placeOrder).
		Has("data", `{"a": {"__typename": "PlaceOrderOutput"}, "updateCompanyRole": {"role": {"version": 2}}, "b": null}`)
}

func TestTheOperatorsGuards(t *testing.T) {
	f := newFront(t, standin.V247, "--gateway-account-payment", "invoice", "--gateway-guard", "Mutation.requestReturn="+credit,
		"--gateway-guard", "ProductInterface.cost=Acme::missing", "--gateway-guard", "Query.typo="+credit)
	f.allow()
	lacks(f.junior.GQL(`mutation { requestReturn }`), credit)
	f.boss.GQL(`mutation { requestReturn }`).OK()
	lacks(f.boss.GQL(`{ products { items { ... on SimpleProduct { cost } } } }`), "Acme::missing")
	lacks(pay(f.junior, newCart(f.junior), "invoice"), payOnAccount)
	pay(f.junior, newCart(f.junior), "purchaseorder").OK()
	contains(t, f.gateway.Log.String(), `so it guards nothing","guard":"Query.typo=`)
	contains(t, f.gateway.Log.String(), `so no member may use the field","guard":"ProductInterface.cost=`)
}

func TestGuardsFailClosed(t *testing.T) {
	f := newFront(t, standin.V247)
	cart := cartOfBolt(f.junior)
	f.shop.With(func(s *standin.State) { f.junior = f.visitor.As(s.Token(3)) }) // The shop has yet to say whose this token is.
	order(f.visitor.As("junk"), cart).Fails(401, "TOKEN_INVALID")
	order(f.visitor.With("Authorization", "OAuth "+f.junior.Token), cart).Fails(401, "TOKEN_INVALID")
	f.trouble(func(w http.ResponseWriter, r *http.Request, _ http.HandlerFunc) bool {
		if r.URL.Path != "/graphql" {
			w.WriteHeader(http.StatusBadGateway)
		}
		return r.URL.Path != "/graphql"
	})
	order(f.junior, cart).Fails(503, "SERVICE_UNAVAILABLE")
	f.trouble(nil)
	rig.Exec(t, f.DB, "ALTER TABLE credentials RENAME TO gone")
	order(f.junior, cart).HasStatus(500)
	f.junior.GQL(`{ customer { firstname } }`).OK()
	_, ran := f.shop.Take()
	equal(t, slices.Contains(ran, "Mutation.placeOrder"), false)
}

const chooseAndOrder = `mutation { setPaymentMethodOnCart(input: {cart_id: "cart1", payment_method: {code: "braintree"}}) { __typename }
	placeOrder(input: {cart_id: "cart1"}) { __typename } }`

func TestNoOrderFollowsAChoiceThatTheShopRejectsAsAWhole(t *testing.T) {
	f := newFront(t, standin.V247)
	newCart(f.visitor)
	f.sent()
	var rejected atomic.Bool
	f.trouble(func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) bool {
		if rejected.Swap(true) {
			return false
		}
		fmt.Fprint(w, `{"errors": [{"message": "A variable is not valid."}]}`)
		return true
	})
	f.visitor.GQL(chooseAndOrder).Is(200, `{"errors": [{"message": "A variable is not valid."}]}`)
	equal(t, len(f.sent()), 0)
}

func TestNoOrderFollowsAChoiceThatTheOperatorsGuardRefuses(t *testing.T) {
	f := newFront(t, standin.V247, "--gateway-guard", "Mutation.setPaymentMethodOnCart="+credit, "--gateway-guard", "Cart.total_quantity="+credit)
	newCart(f.junior)
	f.junior.GQL(chooseAndOrder).Has("data", `{"setPaymentMethodOnCart": null, "placeOrder": null}`)
	lacks(f.junior.GQL(`{ cart(cart_id: "cart1") { id total_quantity } }`), credit).Has("data.cart", `{"id": "cart1", "total_quantity": null}`)
}
