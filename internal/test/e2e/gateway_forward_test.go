package e2e

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestTheShopsFieldsCostOneCallAndNoStatement(t *testing.T) {
	f := newFront(t, standin.V247)
	const query = `query Q($n: Int) { products(pageSize: $n) { page_info { page_size } } }`
	f.visitor.GQL(`{ storeConfig { store_code } }`).OK()
	f.sent()
	before := f.gateway.Metric("rolebook_db_statements_total")
	const runs = 40
	for range runs {
		f.junior.Get("/graphql?query=", url.QueryEscape(query), "&variables=", url.QueryEscape(`{"n": "2"}`)).Has("data.products.page_info.page_size", "2")
	}
	equal(t, f.gateway.Metric("rolebook_db_statements_total")-before < runs/2, true) // The mail queue and the metrics make a few.
	requests, _ := f.shop.Take()
	equal(t, len(requests), runs)
	equal(t, requests[0].Method, "GET")
	equal(t, f.gateway.Metric(`rolebook_shop_calls_total{kind="graphql",status="200"}`), runs+1)
}

func TestAMembersReplyHasTheShopsCacheIDAndIsNotStored(t *testing.T) {
	f := newFront(t, standin.V247)
	for query, want := range map[string]string{
		`{ customer { firstname } }`:                      "no-store",
		`{ customer { id } }`:                             "no-store",
		`{ customer { orders { total_count } } }`:         "no-store",
		`{ storeConfig { store_code } company { name } }`: "no-store",
	} {
		header := f.boss.Get("/graphql?query=", url.QueryEscape(query)).OK().Header
		equal(t, []any{query, header["Cache-Control"], header.Get("X-Magento-Cache-Id")}, []any{query, []string{want}, "cache-1"})
	}
}

func TestTheGatewayIsNoStricterThanTheShop(t *testing.T) {
	f := newFront(t, standin.V247)
	const size = "data.products.page_info.page_size"
	f.visitor.GQL(`{ products(pageSize: "2", search: 5) { page_info { page_size } } }`).Has(size, "2")
	f.visitor.Do("POST", "/graphql/", `{"query": "query A { products { page_info { page_size } } }", "operationName": "B", "variables": []}`).Has(size, "20")
	var many strings.Builder
	for i := range 1500 {
		fmt.Fprintf(&many, "a%d: store_code ", i)
	}
	f.visitor.GQL(`{ storeConfig { ` + many.String() + `} }`).OK()
	withVariables(f.visitor, `query($s: String) { products(search: $s) { items { sku } } }`, `{"s": %s}`, strings.Repeat("x", 2<<20)).OK()
	f.boss.GQL(`{ company { roles(pageSize: "2") { total_count } } }`).Fails(200, "GRAPHQL_VALIDATION_FAILED")
}

func TestOnlyWhatWasCheckedIsForwarded(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow()
	cart := newCart(f.junior)
	f.sent()
	const harmless, harmful = `mutation A { createEmptyCart }`, `mutation B($c: String!) { placeOrder(input: {cart_id: $c}) { ...F } } fragment F on PlaceOrderOutput { __typename }`
	f.junior.Do("POST", "/graphql", `{"query": %s, "operationName": "A", "variables": {"c": %s}}`, harmful+harmless, cart).OK()
	f.junior.Do("POST", "/graphql", `{"query": %s, "Query": %s, "variables": {"c": %s}}`, harmful, harmless, cart).OK()
	f.junior.Do("POST", "/graphql?query="+url.QueryEscape(harmful), rig.Query(harmless)).OK()
	equal(t, f.sent(), slices.Repeat([]string{"mutationA{createEmptyCart}"}, 3))
	equal(t, f.orders(), "")
}

func TestWhichHeadersReachTheShop(t *testing.T) {
	f := newFront(t, standin.V247)
	c := f.visitor.With("Cookie", "PHPSESSID="+f.junior.Token).With("Content-Currency", "EUR").With("X-ReCaptcha", "yes").
		With("X-Forwarded-For", "203.0.113.9").With("X-Original-URL", "/rest").With("X_Forwarded_For", "x").With("Idempotency-Key", "k")
	reply := c.GQL(`{ customer { firstname } }`).Has("data.customer", "null")
	requests, _ := f.shop.Take()
	equal(t, slices.Sorted(maps.Keys(requests[0].Header)), []string{"Accept-Encoding", "Content-Currency", "Content-Length", "Content-Type", "User-Agent", "X-Forwarded-For", "X-Recaptcha"})
	equal(t, requests[0].Header.Get("X-Forwarded-For"), "127.0.0.1")
	equal(t, reply.Header.Get("Set-Cookie")+c.Get("/media/a.png").Header.Get("Set-Cookie"), "")

	f.shop.Take()
	for _, own := range []string{f.admin.Token, f.office.Token, f.admin.Token[:len(f.admin.Token)-9]} {
		f.visitor.As(own).GQL(`{ storeConfig { store_code } }`).Fails(401, "TOKEN_INVALID")
	}
	requests, _ = f.shop.Take()
	equal(t, len(requests), 0)
}

func TestWhichPathsReachTheShop(t *testing.T) {
	f := newFront(t, standin.V247, "--gateway-pass", "/paypal/ipn")
	for request, want := range map[string]string{
		"GET /media/a%20b.png?w=1": "/media/a%20b.png?w=1", "GET //static/x/../a.js": "/static/a.js", "POST /paypal/ipn/": "/paypal/ipn/",
		"POST /media/a.png": "", "PUT /rest/V1/carts/mine/order": "", "GET /": "", "POST /index.php/rest/V1/carts/mine/order": "", "POST /graphql/x": "", "POST /paypal/ipnx": "",
		"GET /media/../rest/V1/orders": "", "GET /media/%2e%2e/rest/V1/orders": "", "GET /media/..%2frest/V1/orders": "", "GET /media/%252e%252e/rest": "",
		"GET /media/..%5crest": "", "GET /static/x.PHP/checkout": "", "POST /paypal/ipn/../../soap": "", "POST /paypal/ipn/..;/x": "",
	} {
		method, path, _ := strings.Cut(request, " ")
		reply, err := f.visitor.Try(method, path, "")
		rig.Must(t, err)
		requests, _ := f.shop.Take()
		if want == "" {
			equal(t, []any{request, reply.Status, len(requests)}, []any{request, 404, 0})
		} else {
			equal(t, []any{reply.Body, reply.Header["Cache-Control"]}, []any{"the page at " + want, []string{"max-age=60"}})
		}
	}
}

func TestAStorefrontMaySendCredentials(t *testing.T) {
	f := newFront(t, standin.V247, "--cors-origin", "https://shop.example")
	header := f.visitor.With("Origin", "https://shop.example").GQL(`{ storeConfig { store_code } }`).Header
	equal(t, []string{header.Get("Access-Control-Allow-Origin"), header.Get("Access-Control-Allow-Credentials")}, []string{"https://shop.example", "true"})
	contains(t, header.Get("Access-Control-Expose-Headers"), "X-Magento-Cache-Id")
	equal(t, f.visitor.With("Origin", "https://other.example").GQL(`{ __typename }`).Header.Get("Access-Control-Allow-Origin"), "")
}

func TestTheShopsReplyIsStreamed(t *testing.T) {
	f := newFront(t, standin.V247)
	f.visitor.GQL(`{ __typename }`).OK()
	seen := make(chan struct{})
	f.trouble(func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) bool {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"data":`)
		_ = http.NewResponseController(w).Flush()
		<-seen
		fmt.Fprint(w, `null}`)
		return true
	})
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Get(f.gateway.GatewayURL + "/graphql?query={broken}")
	rig.Must(t, err)
	defer response.Body.Close()
	_, err = io.ReadFull(response.Body, make([]byte, len(`{"data":`)))
	close(seen)
	rig.Must(t, err)
}

func TestBadRequestsToTheGateway(t *testing.T) {
	f := newFront(t, standin.V247)
	f.visitor.Do("POST", "/graphql", `{"query": `).Fails(400, "INVALID_INPUT")
	f.visitor.Do("POST", "/graphql", `[{"query": "{broken}"}]`).Fails(400, "INVALID_INPUT")
	f.visitor.GQL(`{ broken `).Fails(200, "GRAPHQL_PARSE_FAILED")
	f.visitor.GQL(`{ nothing }`).Fails(200, "GRAPHQL_VALIDATION_FAILED")
	f.visitor.GQL(`{ broken @skip(if: "true") }`).Fails(200, "GRAPHQL_VALIDATION_FAILED")
	f.visitor.GQL(`{ `+strings.Repeat("broken ", 10_001)+`}`).Fails(200, "LIMIT_EXCEEDED")
	f.visitor.Get("/graphql?query=mutation{createEmptyCart}").HasStatus(405)
	withVariables(f.junior, `query($b: Boolean!) { customerOrders @skip(if: $b) { total_count } }`, `{"b": "false"}`).Fails(200, "INVALID_INPUT")
	f.boss.GQL(`mutation { createEmptyCart deleteCompanyRole(id: 1.5) { success } }`).Fails(200, "GRAPHQL_VALIDATION_FAILED")
	equal(t, len(f.sent()), 0)
}
