package e2e

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// newCheckout has a rule for orders above 50 USD, and a cart of the junior's with one bolt at 100.
func newCheckout(t *testing.T, flags ...string) (f *front, cart string) {
	f = newFront(t, standin.V247, flags...)
	f.rule("Large", "GRAND_TOTAL", 50, managerUID)
	f.shop.With(func(s *standin.State) { s.Price = 100 })
	cart = newCart(f.junior)
	addBolt(f.junior, cart).OK()
	return f, cart
}

func approvedCheckout(t *testing.T, flags ...string) (f *front, cart string) {
	f, cart = newCheckout(t, flags...)
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	equal(t, act(f.admin, "approve", 1), "APPROVED")
	return f, cart
}

func addBolt(c rig.Client, cart string) rig.Reply {
	return c.GQL(`mutation { addProductsToCart(cartId: %s, cartItems: []) { cart { id } } }`, cart)
}

func (f *front) sold() (totals []float64) {
	f.shop.With(func(s *standin.State) {
		for _, o := range s.Orders {
			totals = append(totals, o.Total)
		}
	})
	return totals
}

// intercept lets fn answer the shop's calls that hold a text.
func (f *front) intercept(text string, fn func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc)) {
	f.trouble(func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) bool {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		found := bytes.Contains(body, []byte(text))
		if found {
			fn(w, r, serve)
		}
		return found
	})
}

func TestPlaceOrderWaitsForItsApproval(t *testing.T) {
	f, cart := newCheckout(t)
	for range 2 {
		order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED").Has("errors.0.extensions.purchase_order_uid", `"MQ=="`).Has("errors.0.extensions.category", `"graphql-input"`)
	}
	equal(t, act(f.admin, "approve", 1), "APPROVED")
	f.shop.With(func(s *standin.State) { s.Price = 90 })
	f.sent()
	order(f.junior, cart).OK()
	equal(t, len(f.sent()), 2)
	f.office.Get(orderPath, "/1").Has("status", `"ORDER_PLACED"`).Has("order", `{"number": "000000001", "total": 90}`)
	f.junior.GQL(`{ customer { purchase_order(uid: "MQ==") { quote { items { product { sku } } } } } }`).Has("data.customer.purchase_order.quote.items.*.product.sku", `["bolt"]`)

	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	f.admin.GQL(`mutation { rejectPurchaseOrders(input: {purchase_order_uids: ["Mg=="], reason: "We have enough."}) { errors { type } } }`).OK()
	order(f.junior, cart).Fails(200, "ORDER_REJECTED").Says("This order was rejected, as purchase order 000000002. We have enough.")
	equal(t, f.sold(), []float64{90})
}

func TestOnlyWhatWasApprovedIsOrdered(t *testing.T) {
	f, cart := approvedCheckout(t)
	for _, change := range []func(*standin.State){
		func(s *standin.State) { s.City = "Elsewhere" },
		func(s *standin.State) { s.City, s.Engraving = "", "Mine,\nall mine" },
		func(s *standin.State) { s.Engraving, s.Price = "", 100.01 },
	} {
		f.shop.With(change)
		order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	}
	f.office.Get(orderPath, "/1").Has("status", `"CANCELED"`)

	// An item that is added in the same operation counts, and so does every other field that orders.
	f.shop.With(func(s *standin.State) { s.Price = 30 })
	f.junior.GQL(`mutation { addProductsToCart(cartId: %s, cartItems: []) { cart { id } } expressOrder(input: {cart_id: %s}) { order { order_number } } }`, cart, cart).
		Has("errors.*.extensions.code", `["APPROVAL_REQUIRED"]`)
	equal(t, f.sold(), nil)
}

func TestFourPressesOnTwoServersOrderOnce(t *testing.T) {
	f, cart := approvedCheckout(t)
	buyers := []rig.Client{f.junior, rig.NewClient(t, f.serveGateway().GatewayURL).As(f.junior.Token)}
	equal(t, together(t, 4, func(i int) (rig.Client, string) {
		return buyers[i%2], rig.Query(`mutation { placeOrder(input: {cart_id: %s}) { order { order_number } } }`, cart)
	}), map[string]int{"": 1, "APPROVAL_REQUIRED": 3})
	equal(t, f.sold(), []float64{100})
}

func TestACartCannotChangeDuringCheckout(t *testing.T) {
	f, cart := approvedCheckout(t, "--magento-timeout", "10s")
	elsewhere := rig.NewClient(t, f.serveGateway("--magento-timeout", "1s").GatewayURL).As(f.junior.Token)
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		addBolt(elsewhere, cart).Fails(200, "ORDER_IN_PROGRESS")
		serve(w, r)
	})
	order(f.junior, cart).OK()
	addBolt(elsewhere, cart).OK()
	equal(t, f.sold(), []float64{100})
}

func TestAnItemOnItsWayHoldsCheckoutBack(t *testing.T) {
	f, cart := approvedCheckout(t, "--magento-timeout", "1s")
	f.intercept("addProductsToCart", hangUp)
	addBolt(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	order(f.junior, cart).Fails(200, "ORDER_IN_PROGRESS")
	f.junior.GQL(`mutation { revokeCustomerToken { result } }`).OK()
	equal(t, f.sold(), nil)
}

func TestALostReplyIsSettledByTheNextRequest(t *testing.T) {
	f, cart := approvedCheckout(t, "--magento-timeout", "1s")
	f.intercept("placeOrder", hangUp)
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	order(f.junior, cart).Fails(200, "ORDER_IN_PROGRESS")

	// After five minutes it has failed, and its approval can be used again. This time the shop orders.
	rig.Exec(t, f.DB, "UPDATE purchase_orders SET updated_at = updated_at - 300")
	f.intercept("placeOrder", func(_ http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		serve(httptest.NewRecorder(), r)
		panic(http.ErrAbortHandler)
	})
	order(f.junior, cart).Has("errors.0.extensions.may_have_run", "true")
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	f.office.Get(orderPath, "/1").Has("status", `"ORDER_PLACED"`)
	equal(t, f.sold(), []float64{100})
}

func TestAServerKilledInMidOrderOrdersOnce(t *testing.T) {
	f, cart := approvedCheckout(t)
	doomed := rig.Spawn(t, f.DB, "--magento-url", f.shop.URL, "--gateway-listen", "127.0.0.1:0").Ready()
	kill := sync.OnceFunc(doomed.Kill)
	f.intercept("placeOrder", func(_ http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		serve(httptest.NewRecorder(), r)
		kill()
	})
	_, err := rig.NewClient(t, doomed.GatewayURL).As(f.junior.Token).Try("POST", "/graphql", rig.Query(`mutation { placeOrder(input: {cart_id: %s}) { __typename } }`, cart))
	equal(t, err != nil, true)
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	f.office.Get(orderPath, "/1").Has("status", `"ORDER_PLACED"`)
	equal(t, f.sold(), []float64{100})
}

func TestAnOrderThatTheShopRefusesOrMakesDearer(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.shop.With(func(s *standin.State) { s.OutOfStock = true })
	order(f.junior, cart).Has("data.placeOrder.order", "null")
	bosses := newCart(f.boss)
	addBolt(f.boss, bosses).OK()
	order(f.boss, bosses).Has("data.placeOrder.order", "null")
	f.office.Get(orderPath).Has("items.*.status", `["ORDER_FAILED", "CANCELED"]`)

	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.shop.With(func(s *standin.State) { s.OutOfStock, s.Price = false, 120 })
		serve(w, r)
	})
	order(f.junior, cart).OK()
	f.office.Get(orderPath, "/1").Has("order.total", "120")
	rig.Eventually(t, "the approver's mail", func() bool {
		return strings.Contains(strings.Join(f.Mails(adminEmail), ""), "cost more than was approved")
	})
}

func TestAnUnreadableCartStopsOnlyThoseWhomARuleBinds(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.intercept("shipping_addresses", func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) { w.WriteHeader(http.StatusBadGateway) })
	order(f.junior, cart).Fails(503, "SERVICE_UNAVAILABLE")
	bosses := newCart(f.boss)
	addBolt(f.boss, bosses).OK()
	order(f.boss.With("Store", "eu"), bosses).OK()
	equal(t, f.sold(), []float64{80})
	f.purchaseOrder(2).Has("currency", `"EUR"`).Has("order", `{"number": "000000001", "total": 80}`)
}

func TestStartingAPaymentIsJudgedAndUsesNothingUp(t *testing.T) {
	f, cart := newCheckout(t)
	const pay = `mutation { createPaymentOrder(cartId: %s) }`
	f.junior.GQL(pay, cart).Fails(200, "APPROVAL_REQUIRED")
	equal(t, act(f.admin, "approve", 1), "APPROVED")
	f.junior.GQL(pay, cart).OK()
	f.office.Get(orderPath).Has("items.*.status", `["APPROVED"]`)
}

func hangUp(http.ResponseWriter, *http.Request, http.HandlerFunc) { panic(http.ErrAbortHandler) }

func TestALostOrderDoesNotTakeTheNextOnesReceipt(t *testing.T) {
	f, _ := newCheckout(t)
	cart := newCart(f.boss)
	addBolt(f.boss, cart).OK()
	f.intercept("placeOrder", hangUp)
	order(f.boss, cart).Has("errors.0.extensions.may_have_run", "true")
	f.trouble(nil)
	addBolt(f.boss, cart).OK()
	order(f.boss, cart).OK()
	f.office.Get(orderPath, "/1").Has("status", `"ORDER_IN_PROGRESS"`)
	f.office.Get(orderPath, "/2").Has("order.total", "200")
}

func TestAMemberWhomNoRuleBindsCannotOrderACartTwiceAtOnce(t *testing.T) {
	f, _ := newCheckout(t)
	cart := newCart(f.boss)
	addBolt(f.boss, cart).OK()
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.trouble(nil)
		order(f.boss, cart).Fails(200, "ORDER_IN_PROGRESS")
		serve(w, r)
	})
	order(f.boss, cart).OK()
	equal(t, f.sold(), []float64{100})
}
