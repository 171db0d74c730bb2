package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestEachUseIsJudgedByTodaysRules(t *testing.T) {
	f, cart := newCheckout(t)
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	f.admin.GQL(`mutation { deletePurchaseOrderApprovalRule(input: {approval_rule_uids: ["MQ=="]}) { errors { type } } }`).OK()
	order(f.junior, cart).OK()
	f.purchaseOrder(1).Has("status", `"ORDER_PLACED"`)

	f.rule("Large", "GRAND_TOTAL", 50, managerUID)
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	f.set(func(s *standin.State) { s.Price = 40 }) // Nobody has answered, and no rule catches the lower price.
	order(f.junior, cart).OK()
	equal(t, f.sold(), []float64{100, 40})
}

func TestAMemberOfTwoCompaniesChoosesOneBeforeOrdering(t *testing.T) {
	f := newFront(t, standin.V247)
	other, otherAdmin := f.company("Other Co")
	f.join(person{id: buyerID}, other)
	createRule(otherAdmin.Client, "Large", "GRAND_TOTAL", 50, managerUID).OK()
	f.set(func(s *standin.State) { s.Price = 100 })
	cart := newCart(f.junior)
	addBolt(f.junior, cart).OK()

	order(f.junior, cart).Fails(200, "COMPANY_REQUIRED").Has("errors.0.extensions.url", `%s`, f.gateway.URL+"/#/me")
	f.junior.GQL(submitCart, cart).Fails(200, "COMPANY_REQUIRED")
	f.boss.GQL(`mutation { chooseCompany(id: %s) }`, id(other)).Fails(403, "PERMISSION_DENIED")
	f.junior.GQL(`mutation { chooseCompany(id: %s) }`, id(other)).Data(`{"chooseCompany": true}`)
	actsIn(f.junior, "Other Co")
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	order(f.junior.With("X-Adobe-Company", id(demoCompany)), cart).OK()

	// With many memberships, a request reads only one of them.
	for i := range 12 {
		further, _ := f.company(fmt.Sprint("Company ", i))
		f.join(person{id: buyerID}, further)
	}
	actsIn(f.junior, "Other Co")
	f.office.Do("DELETE", rig.Path("/rest/V1/customers/", buyerID, "/companies/", other), "").OK()
	order(f.junior, cart).Fails(200, "COMPANY_REQUIRED")
}

func TestAnEmptyCartMakesNoPurchaseOrder(t *testing.T) {
	f := newFront(t, standin.V247)
	order(f.junior, newCart(f.junior)).Says("The cart is empty.")
	f.office.Get(orderPath).Has("total_count", "0")
}

func TestOrderingNowRestoresWhatWasApproved(t *testing.T) {
	f, cart := newCheckout(t)
	f.allow(payOnAccount)
	edit(f.junior, cart, "setPaymentMethodAndPlaceOrder", `payment_method: {code: "purchaseorder", purchase_order_number: "PO-7"}`).
		Fails(200, "APPROVAL_REQUIRED")
	act(f.admin, "approve", 1)
	f.junior.GQL(orderApproved).OK()
	f.junior.GQL(`{ cart(cart_id: %s) { selected_payment_method { purchase_order_number } } }`, cart).
		Has("data.cart.selected_payment_method.purchase_order_number", `"PO-7"`)
}

func TestAnApprovalCoversWhatTheApproverSaw(t *testing.T) {
	f, cart := newCheckout(t)
	f.allow(payOnAccount)
	reset := func() {
		f.set(func(s *standin.State) { s.Price, s.Shipping = 200, 0 })
		edit(f.junior, cart, "setShippingAddressesOnCart", `shipping_addresses: [{`+addressIn("York", "")+`}]`).OK()
		edit(f.junior, cart, "setShippingMethodsOnCart", flatRate).OK()
		edit(f.junior, cart, "setBillingAddressOnCart", `billing_address: {`+addressIn("Bath", "")+`}`).OK()
		pay(f.junior, cart, "checkmo").OK()
	}
	reset()
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	act(f.admin, "approve", 1)
	f.junior.GQL(`mutation { setPaymentMethodAndPlaceOrder(input: {cart_id: %s, payment_method: {code: "purchaseorder"}}) { __typename } }`, cart).
		Fails(200, "APPROVAL_REQUIRED")
	for _, change := range []func(){
		func() { pay(f.junior, cart, "purchaseorder").OK() },
		func() {
			edit(f.junior, cart, "setBillingAddressOnCart", `billing_address: {`+addressIn("Bath", `company: "Another"`)+`}`).OK()
		},
		func() {
			edit(f.junior, cart, "setShippingAddressesOnCart", `shipping_addresses: [{pickup_location_code: "depot", `+addressIn("York", "")+`}]`).OK()
		},
		func() { f.set(func(s *standin.State) { s.Price, s.Shipping = 100, 100 }) },
	} {
		reset()
		change()
		order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	}
	equal(t, f.sold(), nil)
	f.admin.GQL(`{ customer { purchase_orders(filter: {company_purchase_orders: true}) { items {
		on_account pickup_location quote { billing_address { company } } } } } }`).
		Has("data.customer.purchase_orders.items.*.on_account", "[false, false, false, true, false]").
		Has("data.customer.purchase_orders.items.*.pickup_location", `[null, "depot", null, null, null]`).
		Has("data.customer.purchase_orders.items.2.quote.billing_address.company", `"Another"`)
	mails := strings.Join(f.Mails(adminEmail), "")
	for _, shown := range []string{"Payment: On account", "Pickup at: depot", "Bill to: Shopper Shop, Another, 1 Main St, Bath, GB", "Shipping: Fixed, 100.00 USD"} {
		contains(t, mails, shown)
	}
}

func TestEstimatingTotalsWaitsForTheCartsCheckout(t *testing.T) {
	f, cart := approvedCheckout(t)
	visitor := rig.NewClient(t, f.serveGateway("--magento-timeout", "1s").GatewayURL)
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		edit(visitor, strings.ToUpper(cart)+" ", "estimateTotals", `address: {postcode: "10001"}`).Fails(200, "ORDER_IN_PROGRESS")
		serve(w, r)
	})
	order(f.junior, cart).OK()
	edit(visitor, cart, "estimateTotals", `address: {postcode: "10001"}`).OK()
	edit(visitor, "cärt1", "estimateTotals", `address: {postcode: "10001"}`).Fails(200, "INVALID_INPUT")
}

func TestFillingACartAgainOrdersTheSameCart(t *testing.T) {
	f := newFront(t, standin.V247)
	f.admin.GQL(`mutation { createPurchaseOrderApprovalRule(input: {name: "Many", status: ENABLED, applies_to: [], approvers: ["MA=="],
		condition: {attribute: NUMBER_OF_SKUS, operator: MORE_THAN, quantity: 3}}) { uid } }`).OK()
	cart := newCart(f.junior)
	add(f.junior, cart, `{sku: "bolt", quantity: 1000000, entered_options: [{uid: "MQ==", value: "Smith & Sons"}]},
		{sku: "kit", quantity: 1, entered_options: [{uid: "nut", value: "12"}]},
		{sku: "helmet", quantity: 1, selected_options: ["red"]}`).OK()
	add(f.junior, cart, `{sku: "helmet", quantity: 1, selected_options: ["blue"]}`).OK()
	pay(f.junior, cart, "checkmo").OK()
	edit(f.junior, cart, "setShippingAddressesOnCart",
		`shipping_addresses: [{pickup_location_code: "depot", customer_notes: "Ring", `+addressIn("York", `vat_id: "GB1"`)+`}]`).OK()
	f.junior.GQL(submitCart, cart).Has("data.placePurchaseOrder.purchase_order.status", `"APPROVAL_REQUIRED"`)
	for _, shown := range []string{"1,000,000 × Bolt <M8>", "Engraving: Smith & Sons", "Helmet for R&D", "Colour: red", "Parts: 12 × Nut"} {
		contains(t, f.awaitMails(adminEmail, 1), shown)
	}
	act(f.admin, "approve", 1)
	newCart(f.junior)
	f.junior.GQL(orderApproved).OK()
	sold := f.shopsOrder()
	equal(t, []any{sold.Lines[0].Engraving, sold.Lines[1].Nuts, sold.ShipTo["pickup_location_code"], sold.ShipTo["customer_notes"], sold.ShipTo["vat_id"]},
		[]any{"Smith & Sons", 12.0, "depot", "Ring", "GB1"})
}

func TestWhatCannotBeFilledInSendsTheBuyerToTheStorefront(t *testing.T) {
	f, _ := submitted(t, "checkmo")
	f.set(func(s *standin.State) { s.CouponCaptcha = true })
	f.junior.GQL(orderApproved).Says("Your cart holds only part of purchase order 000000001. " +
		"The shop did not take its coupon: ReCaptcha validation failed, please try again Finish it in the shop's checkout.")

	f.set(func(s *standin.State) { s.CouponCaptcha = false })
	f.junior.GQL(putInCart, true).OK()
	f.set(func(s *standin.State) { s.OutOfStock = true })
	f.junior.GQL(orderApproved).Says("Some of the products are out of stock.")

	f.set(func(s *standin.State) { s.OutOfStock = false })
	cart := newCart(f.junior)
	add(f.junior, cart, `{sku: "sign", quantity: 9}`).OK()
	f.junior.GQL(submitCart, cart).OK()
	act(f.admin, "approve", 2)
	contains(t, f.junior.GQL(strings.Replace(orderApproved, "MQ==", "Mg==", 1)).Body, `Add Sign in the shop: its option \"Date\" cannot be filled in again`)
}
