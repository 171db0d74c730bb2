package e2e

import (
	"net/http"
	"net/http/httptest"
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
