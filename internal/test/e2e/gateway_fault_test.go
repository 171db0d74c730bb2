package e2e

import (
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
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
