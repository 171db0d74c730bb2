package e2e

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/vektah/gqlparser/v2/ast"

	standin "rolebook/internal/test/shop"

	"rolebook/internal/test/rig"
)

// introspectionIs has the shop describe its schema with these replacements in the JSON.
func (f *front) introspectionIs(pairs ...string) {
	f.trouble(func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) bool {
		reply := httptest.NewRecorder()
		serve(reply, r)
		w.WriteHeader(reply.Code)
		_, _ = strings.NewReplacer(pairs...).WriteString(w, reply.Body.String())
		return true
	})
}

func TestAnInvalidSchemaIsServedAsFarAsItCanBe(t *testing.T) {
	f := newFront(t, standin.V247)
	f.shop.With(func(s *standin.State) {
		s.Schema = standin.Schema(`extend type SimpleProduct { digit: String, twin: String, hollow(by: Hollow): Hollowed } input Hollow { inner: Int } type Hollowed { inner: Int }`)
		s.Schema.Types["SimpleProduct"].Fields.ForName("name").Type = ast.NamedType("Int", nil)
		bundle := s.Schema.Types["BundleProduct"]
		bundle.Fields = slices.DeleteFunc(bundle.Fields, func(f *ast.FieldDefinition) bool { return f.Name == "name" })
	})
	f.introspectionIs(`"digit"`, `"3d-view"`, `"twin"`, `"sku"`, `"inner"`, `"__inner"`)
	g := f.serveGateway()
	rig.NewClient(t, g.GatewayURL).GQL(`{ products { items { sku ... on SimpleProduct { name } } } }`).OK().Has("data.products.items.0.name", `"Bolt <M8>"`)
	for _, flaw := range []string{"SimpleProduct.name is of the type Int", "BundleProduct lacks ProductInterface.name", "3d-view", "SimpleProduct.sku is left", "SimpleProduct.hollow is left"} {
		rig.Eventually(t, flaw, func() bool { return strings.Contains(g.Log.String(), flaw) })
	}
}

func TestTheShopGetsVariablesInTheirOrder(t *testing.T) {
	f := newFront(t, standin.V247)
	var got string
	f.trouble(func(_ http.ResponseWriter, r *http.Request, _ http.HandlerFunc) bool {
		body, _ := io.ReadAll(r.Body)
		f.shop.With(func(*standin.State) { got += string(body) })
		r.Body = io.NopCloser(bytes.NewReader(body))
		return false
	})
	withVariables(f.visitor, `mutation($in: CustomerCreateInput!) { createCustomerV2(input: $in) { __typename } }`,
		`{"in": {"password": "x", "lastname": "b", "firstname": "a", "email": "c"}}`).OK()
	f.shop.With(func(*standin.State) { contains(t, got, `{"password":"x","lastname":"b","firstname":"a","email":"c"}`) })
}

func TestAURLThatWouldBeTooLongGoesByPOST(t *testing.T) {
	f := newFront(t, standin.V247)
	f.sent()
	f.visitor.Get("/graphql?query=", url.QueryEscape("{"+repeat(260, "a#:storeConfig{store_code},")+"}")).OK()
	requests, _ := f.shop.Take()
	equal(t, requests[0].Method, "POST")
}

func TestAByteOrderMarkBeforeTheShopsJSONIsSkipped(t *testing.T) {
	f := newFront(t, standin.V247)
	f.trouble(func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) bool {
		fmt.Fprint(w, "\ufeff\ufeff")
		return false
	})
	f.visitor.GQL(`{ storeConfig { store_code } }`).Data(`{"storeConfig": {"store_code": "default"}}`)
	f.boss.GQL(`{ storeConfig { store_code } company { name } }`).OK()
}

func TestAQueryIsSentAgainOnAClosedConnection(t *testing.T) {
	f := newFront(t, standin.V247)
	for operation, status := range map[string]int{`{ storeConfig { store_code } }`: 200, `mutation { createEmptyCart }`: 503} {
		f.visitor.GQL(operation).OK()
		var closed atomic.Bool
		f.trouble(func(http.ResponseWriter, *http.Request, http.HandlerFunc) bool {
			if !closed.Swap(true) {
				panic(http.ErrAbortHandler)
			}
			return false
		})
		f.visitor.GQL(operation).HasStatus(status)
	}
}

func TestABadVariableForTheShopStopsTheWholeMutation(t *testing.T) {
	f := newFront(t, standin.V247)
	const both = `mutation($in: CustomerUpdateInput!) { createCompanyRole(input: {name: "New", permissions: []}) { __typename } updateCustomerV2(input: $in) { __typename } }`
	unchanged := f.unchanged()
	for _, bad := range []string{`{"firstname": {"a": 1}}`, `{"firstname": ["a"]}`, `{"nickname": "a"}`, `"a"`, `null`} {
		contains(t, withVariables(f.boss, both, `{"in": `+bad+`}`).Text("errors.0.message"), "$in")
	}
	unchanged()
	withVariables(f.boss, both, `{"in": {"firstname": 2}}`).OK()
}

func TestHeadersForOneConnectionStopAtTheGateway(t *testing.T) {
	f := newFront(t, standin.V247)
	f.sent()
	f.trouble(func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) bool {
		w.Header().Set("Connection", "x-back")
		w.Header().Set("X-Back", "1")
		return false
	})
	reply := f.visitor.With("Connection", "keep-alive, x-hop").With("X-Hop", "1").With("X-Kept", "1").GQL(`{ storeConfig { store_code } }`).OK()
	requests, _ := f.shop.Take()
	equal(t, []string{requests[0].Header.Get("X-Hop"), requests[0].Header.Get("X-Kept"), reply.Header.Get("X-Back")}, []string{"", "1", ""})
	failsInOneLine(t, rig.Run("", "serve", "--db", f.DB, "--magento-url", "http://stage:secret@127.0.0.1:1"), "cannot have a password")
}
