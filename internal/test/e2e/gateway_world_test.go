package e2e

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

const (
	payOnAccount = "Magento_Sales::payment_account"
	viewOrders   = "Magento_Sales::view_orders"
)

// front is a demo company behind a gateway. The world's own server, with its passwords, stands for the back office.
type front struct {
	*world
	shop    *standin.Shop
	gateway *rig.Server
	// visitor has no token. The boss and the junior are the demo's administrator and buyer, and the stranger is only the shop's customer.
	visitor, boss, junior, stranger rig.Client
}

func newFront(t *testing.T, version string, flags ...string) *front {
	t.Helper()
	shop := standin.Start(t, version)
	f := &front{world: newWorld(t, "--magento-url", shop.URL), shop: shop}
	f.gateway = f.serveGateway(flags...)
	f.visitor = rig.NewClient(t, f.gateway.GatewayURL)
	// In this order, the shop's numbers mean other people in Rolebook.
	f.stranger, f.boss, f.junior = f.shopper("stranger@example.com", 0), f.shopper(adminEmail, adminID), f.shopper(buyerEmail, buyerID)
	return f
}

func (f *front) serveGateway(flags ...string) *rig.Server {
	return rig.Serve(f.t, f.DB, append(flags, "--mail-dir", f.MailDir, "--magento-url", f.shop.URL, "--gateway-listen", "127.0.0.1:0")...)
}

// shopper makes an account at the shop, and links it to a customer unless that is 0.
func (f *front) shopper(email string, customer int64) (c rig.Client) {
	var number int
	f.shop.With(func(s *standin.State) { number = s.AddCustomer(email, "default"); c = f.visitor.As(s.Token(number)) })
	if customer != 0 {
		f.link(customer, strconv.Itoa(number)).OK()
	}
	return c
}

// allow gives the junior's role exactly these resources.
func (f *front) allow(resources ...string) {
	f.people++
	f.assign(buyerID, f.role(demoCompany, fmt.Sprint("Role ", f.people), resources...))
}

func (f *front) orders() string {
	var methods []string
	f.shop.With(func(s *standin.State) {
		for _, o := range s.Orders {
			methods = append(methods, o.Method)
		}
	})
	return strings.Join(methods, ",")
}

func (f *front) trouble(fn func(http.ResponseWriter, *http.Request, http.HandlerFunc) bool) {
	f.shop.With(func(s *standin.State) { s.Trouble = fn })
}

// sent returns the operations that the shop has got since the last look.
func (f *front) sent() (queries []string) {
	requests, _ := f.shop.Take()
	for _, r := range requests {
		if r.Query != "" {
			queries = append(queries, strings.Join(strings.Fields(r.Query), ""))
		}
	}
	return queries
}

func newCart(c rig.Client) string {
	c.T.Helper()
	return c.GQL(`mutation { createEmptyCart }`).Text("data.createEmptyCart")
}

func cartOfBolt(c rig.Client) string {
	c.T.Helper()
	cart := newCart(c)
	addBolt(c, cart).OK()
	return cart
}

func pay(c rig.Client, cart, method string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { setPaymentMethodOnCart(input: {cart_id: %s, payment_method: {code: %s}}) { cart { id } } }`, cart, method)
}

func order(c rig.Client, cart string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { placeOrder(input: {cart_id: %s}) { order { order_number } } }`, cart)
}

func withVariables(c rig.Client, query, variables string, args ...any) rig.Reply {
	c.T.Helper()
	return c.Do("POST", "/graphql", `{"query": %s, "variables": `+variables+`}`, append([]any{query}, args...)...)
}

func lacks(r rig.Reply, resources ...string) rig.Reply {
	return r.Fails(200, "PERMISSION_DENIED").Has("errors.0.extensions.category", `"graphql-input"`).Has("errors.0.extensions.resources", `%s`, resources)
}
