package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"pgregory.net/rapid"

	"rolebook/internal/core/acl"
	"rolebook/internal/remote/magento"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// oneServer is what the gateway must look like: one server with both sides' data, and the guards as the manual states them.
type oneServer struct {
	data   standin.Data
	holds  []string
	method string
	// refusedMethod is set once choosing a method has been refused in an operation.
	refusedMethod bool
}

var errRefused = errors.New("refused")

// needs returns the resources that a field needs just now.
func (s *oneServer) needs(field string, args map[string]any) (resources []string) {
	input, _ := args["input"].(map[string]any)
	chosen, _ := input["payment_method"].(map[string]any)
	if chosen["code"] == "purchaseorder" || (chosen == nil && strings.HasSuffix(field, "Order") && s.method == "purchaseorder") {
		resources = append(resources, payOnAccount)
	}
	switch field {
	case "Mutation.placeOrder", "Mutation.expressOrder", "Mutation.setPaymentMethodAndPlaceOrder":
		return append(resources, placeOrder)
	case "Customer.orders", "Query.customerOrders":
		return []string{viewOrders}
	case "SimpleProduct.cost":
		return []string{credit}
	}
	return resources
}

func (s *oneServer) guard(field string, args map[string]any) error {
	needs := s.needs(field, args)
	input, _ := args["input"].(map[string]any)
	chosen, _ := input["payment_method"].(map[string]any)
	if slices.ContainsFunc(needs, func(r string) bool { return !slices.Contains(s.holds, r) }) || (s.refusedMethod && slices.Contains(needs, placeOrder)) {
		s.refusedMethod = s.refusedMethod || chosen["code"] == "purchaseorder"
		return errRefused
	}
	if chosen != nil {
		s.method = fmt.Sprint(chosen["code"])
	}
	return nil
}

func TestTheGatewayAnswersAsOneServerWould(t *testing.T) {
	f := newFront(t, standin.V247, "--gateway-guard", "SimpleProduct.cost="+credit)
	merged := mergedSchema(t, f)
	var roles []int64
	holdings := [][]string{{}, {placeOrder}, {viewOrders, credit}, {placeOrder, payOnAccount, viewOrders}}
	for i, holds := range holdings {
		roles = append(roles, f.role(demoCompany, fmt.Sprint("Role ", i), append(holds, acl.Contacts, acl.ViewAccount, acl.RolesEdit)...))
	}
	updateRole(f.admin, defaultRole, `permissions: [%s]`, "Magento_Company::index").OK()
	model := &oneServer{}
	for _, email := range []string{"stranger@example.com", adminEmail, buyerEmail} {
		model.data.AddCustomer(email, "default")
	}
	token := model.data.Token(3)
	_, _ = model.data.Root(token, "default", nil)["createEmptyCart"].(standin.Resolver)(nil)
	cartOfBolt(f.junior)

	rapid.Check(t, func(rt *rapid.T) {
		held := rapid.IntRange(0, len(roles)-1).Draw(rt, "role")
		f.assign(buyerID, roles[held])
		model.holds = holdings[held]
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(rt, "seed"), 0))
		drawer := standin.Drawer{Schema: merged, Arguments: standin.Drawable(), Pick: random.IntN}
		for range 60 {
			query, variables := drawer.Draw()
			root := model.data.Root(token, "default", standin.Object{
				"id": id(buyerID), "status": "ACTIVE", "role": standin.Object{"__typename": "CompanyRole", "id": id(roles[held]), "name": fmt.Sprint("Role ", held)},
			})
			model.compare(t, f, merged, query, variables, root)
		}
	})
}

func mergedSchema(t *testing.T, f *front) *ast.Schema {
	shop, err := magento.New(magento.Config{URL: f.gateway.GatewayURL, Timeout: time.Minute})
	rig.Must(t, err)
	described, err := shop.Introspect(t.Context())
	rig.Must(t, err)
	schema, _, err := magento.ParseSchema("merged", described)
	rig.Must(t, err)
	return schema
}

// compare runs an operation on both, and checks the data byte for byte, the errors' places, and which of the shop's fields ran.
func (s *oneServer) compare(t *testing.T, f *front, merged *ast.Schema, query string, variables map[string]any, root standin.Object) {
	root["company"] = standin.Object{"__typename": "Company", "name": "Example Co", "company_admin": standin.Object{
		"__typename": "Customer", "id": id(adminID), "email": adminEmail, "firstname": "Demo", "status": "ACTIVE", "colleague": true,
		"role": standin.Object{"__typename": "CompanyRole", "id": id(0), "name": "Company Administrator"},
	}}
	root["setDefaultCompanyRole"] = standin.Object{"__typename": merged.Mutation.Fields.ForName("setDefaultCompanyRole").Type.Name()}
	doc, invalid := gqlparser.LoadQueryWithRules(merged, query, nil)
	if invalid != nil {
		t.Fatalf("%v in %s", invalid, query)
	}
	var ran []string
	s.refusedMethod = false
	e := standin.Executor{Schema: merged, Before: func(o standin.Object, field string, args map[string]any) error {
		if o["colleague"] == true {
			return nil
		}
		err := s.guard(field, args)
		if err == nil {
			ran = append(ran, field)
		}
		return err
	}}
	want := e.Run(doc.Operations[0], variables, root)

	f.shop.Take()
	var got struct {
		Data   json.RawMessage
		Errors gqlerror.List
	}
	reply := withVariables(f.junior, query, "%s", variables)
	rig.Must(t, json.Unmarshal([]byte(reply.Body), &got))
	if string(got.Data) != string(want) || !slices.Equal(places(got.Errors), places(e.Errors)) {
		t.Fatalf("%s\nwith %v and %v gave\n%s\nand not\n%s\n%v", query, variables, s.holds, reply.Body, want, places(e.Errors))
	}
	_, atShop := f.shop.Take()
	guarded := func(fields []string) []string {
		return slices.DeleteFunc(fields, func(field string) bool {
			return field == "Mutation.setDefaultCompanyRole" || (!strings.HasPrefix(field, "Mutation.") && s.needs(field, nil) == nil)
		})
	}
	equal(t, append(guarded(atShop), query), append(guarded(ran), query))
}

func places(errs gqlerror.List) (all []string) {
	for _, e := range errs {
		all = append(all, fmt.Sprint(e.Path, e.Locations))
	}
	slices.Sort(all)
	return all
}
