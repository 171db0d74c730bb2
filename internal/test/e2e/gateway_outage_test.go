package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// shopOutages are the ways in which a shop fails after it has run a request, by what the error must say.
var shopOutages = map[string]http.HandlerFunc{
	"status 503 and an HTML page": func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusServiceUnavailable)
		fmt.Fprint(w, "<html>Maintenance</html>")
	},
	"status 302 and nothing": func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Location", "/graphql")
		w.WriteHeader(http.StatusFound)
	},
	"status 504 and other JSON": func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusGatewayTimeout)
		fmt.Fprint(w, `{"message": "Timed out"}`)
	},
	"connection to the shop broke": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	"did not answer within 1s":     func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body); <-r.Context().Done() },
}

func TestWhenTheShopFails(t *testing.T) {
	for says, outage := range shopOutages {
		t.Run(says, func(t *testing.T) {
			f := newFront(t, standin.V247, "--magento-timeout", "1s")
			cart := newCart(f.boss)
			pay(f.boss, cart, "checkmo").OK()
			companyOf(f.boss).OK()
			f.trouble(func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) bool {
				serve(httptest.NewRecorder(), r)
				outage(w, r)
				return true
			})
			reply := f.visitor.GQL(`{ storeConfig { store_code } }`).Fails(503, "SERVICE_UNAVAILABLE").Has("errors.0.path", `["storeConfig"]`)
			contains(t, reply.Body, says)
			f.boss.GQL(`{ customer { firstname status } company { name } }`).Fails(200, "SERVICE_UNAVAILABLE").
				Has("data", `{"customer": {"firstname": null, "status": "ACTIVE"}, "company": {"name": "Example Co"}}`)

			reply = f.boss.With("Idempotency-Key", "1").GQL(`mutation { a: placeOrder(input: {cart_id: %s}) { __typename }
				updateCompanyRole(input: {id: "MQ==", name: "New"}) { role { name } } b: placeOrder(input: {cart_id: %s}) { __typename } }`, cart, cart)
			contains(t, reply.Text("errors.0.message"), "may have run")
			contains(t, reply.Has("data.updateCompanyRole.role.name", `"New"`).Text("errors.1.message"), "was not sent")
			equal(t, f.orders(), "checkmo")
		})
	}
}

func TestAMutationsReplyThatBreaksOffIsLost(t *testing.T) {
	f := newFront(t, standin.V247)
	newCart(f.visitor)
	f.trouble(func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) bool {
		w.Header().Set("Content-Length", "99")
		fmt.Fprint(w, `{"data":`)
		return true
	})
	f.visitor.GQL(`mutation { createEmptyCart }`).Fails(503, "SERVICE_UNAVAILABLE").Has("errors.0.extensions.may_have_run", "true")
}

func TestAShopThatIsDownHasRunNothing(t *testing.T) {
	f := newFront(t, standin.V247)
	newCart(f.visitor)
	f.shop.Close()
	rig.Eventually(t, "the closed connections", func() bool {
		return f.visitor.GQL(`mutation { createEmptyCart }`).Fails(503, "SERVICE_UNAVAILABLE").Text("errors.0.message") == "The shop cannot be reached. Try again shortly."
	})
	f.visitor.Get("/media/a.png").HasStatus(503)
}
