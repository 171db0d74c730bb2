package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/purchase"
	"rolebook/internal/remote/magento"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// follow does once what a server with an integration does every minute.
func (f *front) follow() {
	f.t.Helper()
	shop, err := magento.New(magento.Config{URL: f.shop.URL, Timeout: time.Minute})
	rig.Must(f.t, err)
	integration, err := shop.Integration(f.t.Context(), []byte(standin.Secrets))
	rig.Must(f.t, err)
	st, err := store.Open(f.t.Context(), f.DB)
	rig.Must(f.t, err)
	defer st.Close()
	services, err := app.New(f.t.Context(), st, app.Config{
		Authn: authn.Config{Provider: magento.NewProvider(shop)}, Purchases: purchase.Config{BackOffice: integration},
	})
	rig.Must(f.t, err)
	rig.Must(f.t, services.Purchases.FollowOrders(f.t.Context()))
}

// waitFiveMinutes lets the time pass after which the shop can no longer be working on a call.
func (f *front) waitFiveMinutes() {
	rig.InDatabase(f.t, f.DB, func(tx *store.Tx) error {
		rig.Must(f.t, tx.Exec("UPDATE leases SET expires_at = expires_at - 300").Error)
		return tx.Exec("UPDATE purchase_orders SET updated_at = updated_at - 300 WHERE status = 'ORDER_IN_PROGRESS'").Error
	})
}

func (f *front) spent(want string) {
	f.t.Helper()
	f.junior.GQL(`{ customer { budgets { spent { value } } } }`).Has("data.customer.budgets.0.spent.value", want)
}

func (f *front) purchaseOrder(id int) rig.Reply { return f.office.Get(orderPath, "/", id) }

func (f *front) set(change func(*standin.State)) { f.shop.With(change) }

// loseOrderReply lets the shop place the next orders, and loses its replies.
func (f *front) loseOrderReply() {
	f.intercept("placeOrder", func(_ http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		serve(httptest.NewRecorder(), r)
		panic(http.ErrAbortHandler)
	})
}

func add(c rig.Client, cart, item string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { addProductsToCart(cartId: %s, cartItems: [`+item+`]) { cart { id } } }`, cart)
}

func edit(c rig.Client, cart, field, input string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { `+field+`(input: {cart_id: %s, `+input+`}) { __typename } }`, cart)
}

func addressIn(city, more string) string {
	return `address: {firstname: "", lastname: "", street: [], country_code: "GB", city: "` + city + `", ` + more + `}`
}

const flatRate = `shipping_methods: [{carrier_code: "flat", method_code: "flat"}]`

func TestARuleAppliesInEveryCurrencyAtTheShopsRate(t *testing.T) {
	f := newFront(t, standin.V247)
	f.rule("Large", "GRAND_TOTAL", 2000, managerUID)
	f.rule("Budget", "MONTHLY_TOTAL", 9000, managerUID)
	inEuros := f.junior.With("Store", "eu")
	for _, price := range []float64{37.5, 2000} {
		f.set(func(s *standin.State) { s.Price = price })
		cart := newCart(inEuros)
		addBolt(inEuros, cart).OK()
		order(inEuros, cart).OK()
	}
	equal(t, f.sold(), []float64{30, 1600})
	f.purchaseOrder(2).Has("currency", `"EUR"`)
	f.spent("2037.5")
	equal(t, strings.Count(strings.Join(f.sent(), ""), "exchange_rates"), 1)

	// The current cart was last read in USD, and customerCart would call 1,782 EUR by that name.
	f.set(func(s *standin.State) { s.Price = 2227.5 })
	addBolt(f.junior, newCart(f.junior)).OK()
	f.junior.With("Content-Currency", "EUR").GQL(submitCart, "").Has("data.placePurchaseOrder.purchase_order.status", `"APPROVAL_REQUIRED"`)
	f.purchaseOrder(3).Has("currency", `"EUR"`).Has("total", "1782")
}

func TestAPurchaseOrderIsOrderedInItsOwnStoreAndCurrency(t *testing.T) {
	f, cart := newCheckout(t)
	pay(f.junior, cart, "checkmo").OK()
	f.junior.With("Store", "eu").GQL(submitCart, cart).OK()
	act(f.admin, "approve", 1)
	f.shop.Take()
	f.junior.GQL(orderApproved).Has("data.placeOrderForPurchaseOrder.order.total.grand_total.value", "80")
	requests, _ := f.shop.Take()
	equal(t, []string{f.shopsOrder().Currency, requests[len(requests)-1].Header.Get("Store")}, []string{"EUR", "eu"})
}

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

func TestTheShopsReplySaysWhichOrderItMade(t *testing.T) {
	f, cart := approvedCheckout(t)
	bosses := newCart(f.boss)
	addBolt(f.boss, bosses).OK()
	order(f.boss.With("Store", "eu"), bosses).OK()

	// The number is taken in the other store view, the list lags, and the client selects nothing.
	f.set(func(s *standin.State) { s.ListLags, s.Untidy = true, true })
	edit(f.junior, cart, "setShippingMethodsOnCart", flatRate).OK()
	f.sent()
	f.junior.GQL(`mutation { placeOrder(input: {cart_id: %s}) { rolebookOrder: __typename } }`, cart).
		Data(`{"placeOrder": {"rolebookOrder": "PlaceOrderOutput"}}`)
	equal(t, len(f.sent()), 2)
	f.admin.GQL(`{ company { orders { items { number status purchase_order { order { id } } } } } }`).Has("data.company.orders.items.*.status", `["placed", "placed"]`).
		Has("data.company.orders.items.*.number", `["000000001", "000000001"]`)
	f.junior.GQL(`{ customer { purchase_order(uid: "MQ==") { order { id } } } }`).Has("data.customer.purchase_order.order.id", `%s`, id(2))
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
}

func TestATotalThatCannotBeReadIsCorrectedLater(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.set(func(s *standin.State) { s.Price, s.HidesTotals = 95, true })
		serve(w, r)
	})
	order(f.junior, cart).Data(`{"placeOrder": {"order": {"order_number": "000000001"}}}`)
	f.purchaseOrder(1).Has("order", `{"number": "000000001", "total": 100}`)
	f.follow()
	f.purchaseOrder(1).Has("order", `{"number": "000000001", "total": 95}`)
}

func TestAnOlderShopsOrderIsFoundByItsNumberAndKeepsItsStatus(t *testing.T) {
	f := newFront(t, standin.V246, "--magento-integration", tempFile(t, standin.Secrets))
	f.Stop()
	f.set(func(s *standin.State) { s.Price = 100 })
	cart := newCart(f.junior)
	addBolt(f.junior, cart).OK()
	f.sent()
	order(f.junior, cart).OK()
	equal(t, len(f.sent()), 3)
	f.junior.GQL(`{ customer { purchase_order(uid: "MQ==") { order { id } } } }`).Has("data.customer.purchase_order.order.id", `%s`, id(1))
	rig.Eventually(t, "the note", func() bool { return f.shopsOrder().Comments != nil })
	equal(t, f.shopsOrder().Status, "pending")
}

func TestATelephoneOrderIsNotTakenForALostOne(t *testing.T) {
	f, cart := newCheckout(t)
	add(f.junior, cart, `{sku: "helmet", quantity: 2, selected_options: ["red"]}`).OK()
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	act(f.admin, "approve", 1)
	f.set(func(s *standin.State) { s.EndsCarts = true })

	f.intercept("placeOrder", hangUp)
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	f.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	f.waitFiveMinutes()
	f.follow()
	f.purchaseOrder(1).Has("status", `"ORDER_FAILED"`)

	// This time the shop orders, and the buyer does not come back.
	f.loseOrderReply()
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	f.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	f.follow()
	f.purchaseOrder(1).Has("order", `{"number": "000000002", "total": 120}`)
}

func TestALostOrderThatTheShopHasChangedIsNeverOrderedAgain(t *testing.T) {
	for name, change := range map[string]func(*standin.Order){
		"a gift":        func(o *standin.Order) { o.Lines = append(o.Lines, o.Lines[0]) },
		"another price": func(o *standin.Order) { o.Total = 90 },
	} {
		t.Run(name, func(t *testing.T) {
			f, cart := approvedCheckout(t)
			f.set(func(s *standin.State) { s.EndsCarts = true })
			f.loseOrderReply()
			order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
			f.trouble(nil)
			f.set(func(s *standin.State) { change(s.Orders[0]) })
			f.waitFiveMinutes()
			f.follow()
			f.purchaseOrder(1).Has("status", `"ORDER_IN_PROGRESS"`)
			f.junior.GQL(orderApproved).Fails(200, "OPERATION_NOT_APPLICABLE")
			f.purchaseOrder(1).Has("order.number", `"000000001"`)
		})
	}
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

func TestACartThatHasEndedWasOrdered(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.set(func(s *standin.State) { s.EndsCarts, s.ListLags = true, true })
	f.loseOrderReply()
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	f.set(func(s *standin.State) { s.TakeByTelephone(3, 5) })
	next := newCart(f.junior)
	f.purchaseOrder(1).Has("status", `"ORDER_PLACED"`).Has("order", `{"number": "", "total": 100}`)
	f.set(func(s *standin.State) { s.Orders[0].Unlisted = false })
	addBolt(f.junior, next).OK()
	f.purchaseOrder(1).Has("order", `{"number": "000000001", "total": 100}`)
}

func TestALostOrderIsNotPlacedByALaterOrderOfItsCart(t *testing.T) {
	f, _ := newCheckout(t)
	f.set(func(s *standin.State) { s.EndsCarts = true })
	cart := newCart(f.boss)
	addBolt(f.boss, cart).OK()
	f.intercept("placeOrder", hangUp)
	order(f.boss, cart).Has("errors.0.extensions.may_have_run", "true")
	f.trouble(nil)
	addBolt(f.boss, cart).OK()
	order(f.boss, cart).OK()
	f.waitFiveMinutes()
	order(f.boss, cart).Says("The cart isn't active.").Has("errors.0.extensions.category", `"graphql-no-such-entity"`)
	f.office.Get(orderPath).Has("items.*.status", `["CANCELED", "ORDER_PLACED"]`)
}

func TestAnOrderThatTheShopStoredBeforeItsErrorIsPlaced(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.set(func(s *standin.State) { s.FailsAfterOrdering = true })
	order(f.junior, cart).Has("data.placeOrder.order", "null")
	f.purchaseOrder(1).Has("status", `"ORDER_PLACED"`)
}

func TestATotalIsRoundedAndNeverBelowZero(t *testing.T) {
	f, cart := newCheckout(t)
	for i, total := range []float64{-0.01, 1.4e-14} {
		f.set(func(s *standin.State) { s.Price, s.RoundingError = 0, total })
		order(f.junior, cart).OK()
		f.follow()
		f.purchaseOrder(i+1).Has("status", `"ORDER_PLACED"`).Has("order.total", "0")
	}
}

func TestAnOrderCountsAtWhatItFinallyCost(t *testing.T) {
	f := newFront(t, standin.V247, "--magento-integration", tempFile(t, standin.Secrets))
	f.rule("Budget", "MONTHLY_TOTAL", 5000, managerUID)
	f.set(func(s *standin.State) { s.Price, s.TaxPercent = 1000, 10 })
	cart := newCart(f.junior)
	addBolt(f.junior, cart).OK()
	order(f.junior, cart).OK()
	for _, step := range []struct {
		change                func(*standin.State)
		spent, number, status string
	}{
		{func(s *standin.State) { s.Edit(s.Orders[0], 1200) }, "1200", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].Invoice(1000); s.Orders[1].Cancel() }, "1000", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].Refund(220) }, "780", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].State, s.Orders[1].Status = "closed", "closed" }, "780", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].Refund(780) }, "0", "000000001-1", "CANCELED"},
	} {
		f.set(step.change)
		f.follow()
		f.spent(step.spent)
		f.purchaseOrder(1).Has("status", `%s`, step.status).Has("order.number", `%s`, step.number).Has("order.total", step.spent)
	}
	f.Stop() // It has no integration, and would only put the note off.
	rig.Exec(t, f.DB, "UPDATE jobs SET due_at = 0")
	rig.Eventually(t, "the comment on the child", func() (commented bool) {
		f.set(func(s *standin.State) { commented = len(s.Orders[1].Comments) == 1 })
		return commented
	})
}

func TestAFailedCardGivesTheApprovalBack(t *testing.T) {
	f, cart := newCheckout(t, "--magento-integration", tempFile(t, standin.Secrets))
	f.set(func(s *standin.State) { s.EndsCarts = true })
	pay(f.junior, cart, "braintree").OK()
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	act(f.admin, "approve", 1)
	order(f.junior, cart).OK()
	f.set(func(s *standin.State) { s.Orders[0].FailPayment() })
	pay(f.junior, cart, "checkmo").OK()
	order(f.junior, cart).OK()
	f.purchaseOrder(1).Has("order.number", `"000000002"`)

	f.set(func(s *standin.State) { s.Orders[1].Cancel() }) // This one was not paid online.
	f.follow()
	f.purchaseOrder(1).Has("status", `"CANCELED"`)
}

func TestTheCommentSaysWhenAnOrderCouldNotBeHeld(t *testing.T) {
	f, cart := approvedCheckout(t, "--magento-integration", tempFile(t, standin.Secrets))
	f.Stop()
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.set(func(s *standin.State) { s.Price, s.MayNotHold = 120, true })
		serve(w, r)
	})
	order(f.junior, cart).OK()
	rig.Eventually(t, "the note", func() bool { return f.shopsOrder().Comments != nil })
	contains(t, f.shopsOrder().Comments[0], "Only 100 USD was approved. The order could not be put on hold.")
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

func TestLinkingFindsMoreMembersThanAShopsPageHolds(t *testing.T) {
	f := newFront(t, standin.V247)
	people := "email,first name,last name\n"
	f.set(func(s *standin.State) {
		s.LimitsPages = true
		for i := range 45 {
			email := fmt.Sprintf("p%d@example.com", i)
			s.AddCustomer(email, "default")
			people += email + ",A,B\n"
		}
	})
	f.Run("", "import", namedFile(t, "people.csv", people), "--company", "1", "--link",
		"--magento-url", f.shop.URL, "--magento-integration", tempFile(t, standin.Secrets))
	var linked int64
	rig.Reading(t, f.DB, func(tx *store.Tx) error {
		return tx.Table("credentials").Where("external_id <> ''").Count(&linked).Error
	})
	equal(t, linked, 47)
}
