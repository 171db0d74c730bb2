package plan_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"

	"rolebook/graph"
	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/gql"
	"rolebook/internal/core"
	"rolebook/internal/test/shop"
)

type nobody struct{}

func (nobody) Identity() (string, string, error) { return "1", "a@example.com", nil }
func (nobody) NewID() string                     { return "2" }
func (nobody) Methods() (core.Terms, bool)       { return core.Terms{}, false }
func (nobody) AddressBook() plan.AddressBook     { return plan.AddressBook{} }
func (nobody) Ask(*plan.Request) plan.Reply      { return plan.Reply{Failure: errors.New("down")} }

// FuzzPlan checks that whatever a side is sent is valid there, that no refused field is in it, and that any reply assembles to JSON.
func FuzzPlan(f *testing.F) {
	sides := []*ast.Schema{shop.Schema(""), graph.NewExecutableSchema(graph.Config{}).Schema()}
	schema, err := plan.Merge(sides[plan.Shop], sides[plan.Rolebook], plan.Rules{AccountMethods: []string{"purchaseorder"}})
	if err != nil {
		f.Fatal(err)
	}
	sides = append(sides, schema.Merged)
	drawer := shop.Drawer{Schema: schema.Merged, Arguments: shop.Drawable(), Pick: rand.New(rand.NewPCG(1, 1)).IntN}
	for range 100 {
		query, _ := drawer.Draw()
		f.Add(query, `{"customer": {"email": "a@example.com"}, "cart": {"buyer": {"__typename": "Cart"}}, "products": {"items": 1}}`)
	}
	f.Add(`{ __schema { types { name } } email: __typename customer { email: id } }`, `[]`)
	limits := gql.RoleAPILimits
	documents := gql.NewDocuments(schema.Merged, &limits)
	guarded := []string{"placeOrder", "expressOrder", "setPaymentMethodAndPlaceOrder", "orders", "customerOrders"}

	f.Fuzz(func(t *testing.T, query, data string) {
		_, operation, invalid := documents.Operation(&gql.Params{Query: query})
		if invalid != nil || !utf8.ValidString(query) || !json.Valid([]byte(data)) {
			return
		}
		variables := map[string]any{"given": true}
		p, err := plan.New(schema, operation, variables)
		if err == nil {
			p, err = p.Detailed(variables)
		}
		if err != nil {
			return
		}
		assembly := p.Assemble(nobody{})
		for _, step := range p.Steps {
			refused := plan.Refusals{}
			for _, guard := range step.Guards {
				refused[guard.Key] = errors.New("refused")
			}
			assembly.Add(step, refused, plan.Reply{Data: json.RawMessage(strings.TrimSpace(data))})
			request := p.Request(step, refused)
			if request == nil {
				continue
			}
			doc, errs := gqlparser.LoadQueryWithRules(sides[step.Side], request.Query, nil)
			if errs != nil {
				t.Fatalf("side %d is sent %s: %v", step.Side, request.Query, errs)
			}
			var observers validator.Events
			observers.OnField(func(_ *validator.Walker, field *ast.Field) {
				if slices.Contains(guarded, field.Name) {
					t.Fatalf("%s is sent in %s", field.Name, request.Query)
				}
			})
			validator.Walk(sides[step.Side], doc, &observers)
		}
		if whole, _ := assembly.Data(); whole != nil && !json.Valid(whole) {
			t.Fatalf("the reply is %s", whole)
		}
	})
}
