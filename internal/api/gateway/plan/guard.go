package plan

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/cart"
)

// Rules are the operator's settings for the guards.
type Rules struct {
	// Guards come on top of the built-in ones.
	Guards         []Rule
	AccountMethods cart.AccountMethods
}

// OrderNeeds lists the resources that the operator's guards ask for placeOrder.
func (r Rules) OrderNeeds() (needs []string) {
	for _, rule := range r.Guards {
		if rule.Type == "Mutation" && rule.Field == "placeOrder" {
			needs = append(needs, rule.Resource)
		}
	}
	return needs
}

// Rule says that a member needs a resource for one of the shop's fields.
type Rule struct {
	Type, Field, Resource string
}

func (r Rule) String() string { return r.Type + "." + r.Field + "=" + r.Resource }

var rulePattern = regexp.MustCompile(`^\s*(\w+)\.(\w+)\s*=\s*(\S+)\s*$`)

// ParseRule reads Type.field=Resource.
func ParseRule(s string) (Rule, bool) {
	m := rulePattern.FindStringSubmatch(s)
	if m == nil {
		return Rule{}, false
	}
	return Rule{m[1], m[2], m[3]}, true
}

// builtinRules name fields that not every shop has.
var builtinRules = []Rule{
	{"Mutation", "createPaymentOrder", acl.PlaceOrder},
	{"Mutation", "createPaypalExpressToken", acl.PlaceOrder},
	{"Mutation", "createPayflowProToken", acl.PlaceOrder},
	{customerType, "orders", acl.ViewOrders},
	{"Query", "customerOrders", acl.ViewOrders},
	{"Mutation", "reorderItems", acl.ViewOrders},
	{"CancelOrderOutput", "order", acl.ViewOrders},
}

// resolveGuards turns a rule for an interface's field into one for each type that implements it.
func (s *Schema) resolveGuards(operators []Rule) map[coordinate][]string {
	rules := slices.Concat(builtinRules, operators)
	for _, f := range fieldsOf(s.sides[Shop].Mutation) {
		if placesOrder(f) {
			rules = append(rules, Rule{"Mutation", f.Name, acl.PlaceOrder})
		}
	}
	guards := map[coordinate][]string{}
	for _, r := range rules {
		if !s.HasShopField(r) {
			continue
		}
		for _, object := range s.objectsOf(s.Merged.Types[r.Type]) {
			if at := (coordinate{object.Name, r.Field}); !slices.Contains(guards[at], r.Resource) {
				guards[at] = append(guards[at], r.Resource)
			}
		}
	}
	return guards
}

// HasShopField reports whether the field that a rule names is one of the shop's.
func (s *Schema) HasShopField(r Rule) bool {
	return s.answers[Shop][coordinate{r.Type, r.Field}] && s.Merged.Types[r.Type].Kind != ast.InputObject
}

func placesOrder(f *ast.FieldDefinition) bool {
	return f.Type.Name() == orderOutputType ||
		slices.Contains([]string{"placeOrder", "setPaymentMethodAndPlaceOrder", "completeOrder"}, f.Name)
}

// Guard is a field of an operation that goes to the shop only if the caller may use it.
type Guard struct {
	// Key names the guard in Refusals, and Field is its Type.field.
	Key, Field string
	// Resources are what a member needs.
	Resources []string
	Effect    Effect
	// CartID is the cart that the Effect is on. It is "" if the field names no cart, or several.
	CartID string
	// PaymentMethod is the one that the field chooses, or "". Of several, it is one that pays on account.
	PaymentMethod string
	// PaymentNumber is the buyer's own purchase order number, which goes with that method.
	PaymentNumber string
	// Addresses are the company's addresses that the field names. EditsAddress says that it would change or delete them.
	Addresses    []int64
	EditsAddress bool

	field *ast.Field
}

// Effect is what a guarded field does to a cart.
type Effect int

// The effects.
const (
	NoEffect Effect = iota
	// ChangesAnyCart is for a field that changes a customer's cart without their token.
	ChangesAnyCart
	StartsPayment
	PlacesOrder
)

// changesAnyCart is the shop's one such field. It stores the postcode and the shipping method that it is given.
const changesAnyCart = "estimateTotals"

// IsCheckout reports whether the field orders a cart, or starts its payment.
func (g *Guard) IsCheckout() bool { return g.Effect == StartsPayment || g.Effect == PlacesOrder }

// Refusals holds the error for each Guard, by its Key, whose field must not be sent.
type Refusals map[string]error

// guardKey tells a root field's aliases apart, because their arguments may differ.
func guardKey(object *ast.Definition, f *ast.Field) string {
	if object.Name == "Mutation" {
		return object.Name + "." + f.Name + " " + f.Alias
	}
	return object.Name + "." + f.Name
}

// mayGuard reports whether a field has a guard with some arguments.
func (s *Schema) mayGuard(object *ast.Definition, f *ast.Field) bool {
	takesChoice := func(a *ast.ArgumentDefinition) bool { return s.leadsToChoice(a.Type, map[string]bool{}) }
	return s.guards[coordinate{object.Name, f.Name}] != nil || (object.Name == "Mutation" &&
		(f.Name == changesAnyCart || slices.Contains(editsAddress, f.Name) || slices.ContainsFunc(f.Definition.Arguments, takesChoice)))
}

const methodInput = "PaymentMethodInput"

// leadsToChoice reports whether an input can hold a payment method, or the id of an address.
func (s *Schema) leadsToChoice(t *ast.Type, seen map[string]bool) bool {
	if isChoice := t.Name() == methodInput || slices.Contains(addressInputs, t.Name()); isChoice || seen[t.Name()] {
		return isChoice
	}
	seen[t.Name()] = true
	return slices.ContainsFunc(s.Merged.Types[t.Name()].Fields, func(f *ast.FieldDefinition) bool {
		return s.leadsToChoice(f.Type, seen)
	})
}

// guardOf returns a field's guard, or nil.
func (p *Plan) guardOf(object *ast.Definition, f *ast.Field) *Guard {
	at := coordinate{object.Name, f.Name}
	g := &Guard{Key: guardKey(object, f), Field: at.String(), Resources: p.schema.guards[at], field: f}
	if object.Name == "Mutation" && p.schema.mayGuard(object, f) {
		var in inputs
		for _, argument := range f.Definition.Arguments {
			given := argument.DefaultValue
			if a := f.Arguments.ForName(argument.Name); a != nil {
				given = a.Value
			}
			in.read(p.schema, "", argument.Name, argument.Type, p.valueOf(given))
		}
		g.PaymentNumber, g.Addresses, g.EditsAddress = in.paymentNumber, in.addresses, slices.Contains(editsAddress, f.Name)
		for _, method := range in.methods {
			if !p.schema.rules.AccountMethods.Has(g.PaymentMethod) {
				g.PaymentMethod = method
			}
		}
		if len(in.carts) == 1 {
			g.CartID = in.carts[0]
		}
		switch {
		case placesOrder(f.Definition):
			g.Effect = PlacesOrder
		case slices.Contains(g.Resources, acl.PlaceOrder):
			g.Effect = StartsPayment
		case f.Name == changesAnyCart:
			g.Effect = ChangesAnyCart
		}
	}
	if g.Resources == nil && g.Effect == NoEffect && g.Addresses == nil &&
		!p.schema.rules.AccountMethods.Has(g.PaymentMethod) {
		return nil
	}
	return g
}

// inputs is what a mutation's arguments say about paying and delivering.
type inputs struct {
	methods, carts []string
	paymentNumber  string
	addresses      []int64
}

// methodFields are the input fields that hold a payment method's code.
var methodFields = []coordinate{
	{methodInput, "code"},
	{"CreatePaymentOrderInput", "methodCode"},
	{"PaypalExpressTokenInput", "code"},
}

func (in *inputs) read(s *Schema, parent, name string, t *ast.Type, value any) {
	switch value := value.(type) {
	case nil:
	case []any:
		for _, item := range value {
			in.read(s, parent, name, t, item)
		}
	case map[string]any:
		for _, f := range s.Merged.Types[t.Name()].Fields {
			in.read(s, t.Name(), f.Name, f.Type, value[f.Name])
		}
	default: // The shop takes any scalar for a string.
		isAddressID := (slices.Contains(addressInputs, parent) && strings.HasPrefix(name, "customer_address_")) ||
			(parent == "" && (name == "id" || name == "uid"))
		if id := bookID(name, value); isAddressID && id != 0 {
			in.addresses = append(in.addresses, id)
		}
		if parent == methodInput && name == "purchase_order_number" {
			in.paymentNumber = fmt.Sprint(value)
		}
		if slices.Contains(methodFields, coordinate{parent, name}) {
			in.methods = append(in.methods, fmt.Sprint(value))
		} else if name == "cart_id" || name == "cartId" {
			in.carts = append(in.carts, fmt.Sprint(value))
		}
	}
}

// methodKeys has the types whose lists lose the methods that their reader would be refused,
// with the fields that name a method.
var methodKeys = map[string][]string{
	"AvailablePaymentMethod":  {"code"},
	"AvailableShippingMethod": {"carrier_code", "method_code"},
}

// isRewritten reports whether the shop's value of a field depends on the caller's company.
func isRewritten(object *ast.Definition, field string) bool {
	return methodKeys[object.Name] != nil || showsBook(object, field)
}
