package shop

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
)

// Drawer writes random operations that are valid on a schema.
type Drawer struct {
	Schema *ast.Schema
	// Arguments holds the fields that may be drawn, as Type.field, each with the ways to call it. A way may use $cart and $method.
	Arguments map[string][]string
	// Pick returns a number below n.
	Pick func(n int) int

	fragments []string
}

var declarations = map[string]string{
	"$yes": "Boolean = true", "$no": "Boolean = false", "$given": "Boolean!", "$cart": `String = "cart1"`, "$method": `PaymentMethodInput = {code: "purchaseorder"}`,
}

// Draw returns a document with one operation, and its variables.
func (d *Drawer) Draw() (query string, variables map[string]any) {
	d.fragments = nil
	kind, root := "query", d.Schema.Query
	if d.Pick(3) == 0 {
		kind, root = "mutation", d.Schema.Mutation
	}
	body := d.selections(root, 4) + "\n" + strings.Join(d.fragments, "\n")
	var declared []string
	for _, name := range slices.Sorted(maps.Keys(declarations)) {
		if strings.Contains(body, name) {
			declared = append(declared, name+": "+declarations[name])
		}
	}
	if declared != nil {
		kind += "(" + strings.Join(declared, ", ") + ")"
	}
	variables = map[string]any{"given": d.Pick(2) == 0}
	if d.Pick(2) == 0 {
		variables["yes"], variables["method"] = false, map[string]any{"code": "checkmo"}
	}
	return kind + " " + body, variables
}

func (d *Drawer) oneOf(choices ...string) string { return choices[d.Pick(len(choices))] }

func (d *Drawer) directive() string {
	if d.Pick(5) > 0 {
		return ""
	}
	return d.oneOf(" @skip", " @include") + "(if: " + d.oneOf("true", "false", "$yes", "$no", "$given") + ")"
}

func (d *Drawer) selections(t *ast.Definition, depth int) string {
	parts := make([]string, 1+d.Pick(4))
	for i := range parts {
		if depth > 0 && d.Pick(4) == 3 {
			parts[i] = d.fragment(t, depth-1)
		} else {
			parts[i] = d.field(t, depth-1)
		}
	}
	return "{ " + strings.Join(parts, d.oneOf(" ", "\n")) + " }"
}

func (d *Drawer) fragment(t *ast.Definition, depth int) string {
	related := slices.Concat([]*ast.Definition{t}, d.Schema.GetImplements(t), d.Schema.GetPossibleTypes(t))
	on := related[d.Pick(len(related))]
	switch d.Pick(3) {
	case 0:
		return "..." + d.directive() + " " + d.selections(t, depth)
	case 1:
		return "... on " + on.Name + d.directive() + " " + d.selections(on, depth)
	}
	body := d.selections(on, depth)
	name := fmt.Sprint("F", len(d.fragments))
	d.fragments = append(d.fragments, "fragment "+name+" on "+on.Name+" "+body)
	return "..." + name + d.directive() + d.oneOf("", "", " ..."+name)
}

func (d *Drawer) field(t *ast.Definition, depth int) string {
	fields := slices.DeleteFunc(slices.Clone(t.Fields), func(f *ast.FieldDefinition) bool {
		return d.Arguments[t.Name+"."+f.Name] == nil || (depth <= 0 && !d.Schema.Types[f.Type.Name()].IsLeafType())
	})
	i := d.Pick(len(fields) + 1)
	if i == len(fields) {
		return d.oneOf("", "kind: ") + "__typename"
	}
	f := fields[i]
	ways := d.Arguments[t.Name+"."+f.Name]
	way := d.Pick(len(ways))
	// Fields with one key must have the same name and arguments.
	written := fmt.Sprint(f.Name, way, d.oneOf("a", "b"), ": ", f.Name)
	if way == 0 && d.Pick(3) > 0 {
		written = f.Name
	}
	written += ways[way] + d.directive()
	if below := d.Schema.Types[f.Type.Name()]; !below.IsLeafType() {
		written += " " + d.selections(below, depth)
	}
	return written
}

// Drawable lists fields of the shop's and of Rolebook's for a Drawer. None of them depends on the time or on chance.
func Drawable() map[string][]string {
	const cart = "(input: {cart_id: $cart})"
	payment := []string{`(input: {cart_id: $cart, payment_method: $method})`, `(input: {cart_id: "cart1", payment_method: {code: "checkmo"}})`}
	fields := map[string][]string{
		"Query.products": {"", "(pageSize: 3)"}, "Query.cart": {"(cart_id: $cart)", `(cart_id: "none")`},
		"Mutation.placeOrder": {cart}, "Mutation.expressOrder": {cart}, "Mutation.setPaymentMethodOnCart": payment, "Mutation.setPaymentMethodAndPlaceOrder": payment,
		"Mutation.updateCustomerV2": {`(input: {firstname: "A \"b\" \u0007"})`, `(input: {firstname: """C"""})`}, "Mutation.setDefaultCompanyRole": {`(id: "MQ==")`},
	}
	for name := range strings.FieldsSeq(`Query.customer Query.customerOrders Query.broken Query.company Mutation.requestReturn
		Products.items Products.page_info SearchResultPageInfo.page_size ProductInterface.sku ProductInterface.name ProductInterface.cost
		SimpleProduct.sku SimpleProduct.cost SimpleProduct.weight BundleProduct.sku BundleProduct.cost BundleProduct.parts
		Buyer.firstname Buyer.orders Customer.id Customer.email Customer.firstname Customer.addresses Customer.orders Customer.role Customer.status
		CustomerAddress.city CustomerOrders.items CustomerOrders.total_count Order.order_number CustomerOutput.customer
		Cart.id Cart.buyer Cart.selected_payment_method SelectedPaymentMethod.code CartOutput.cart PlaceOrderOutput.order
		Company.name Company.company_admin CompanyRole.id CompanyRole.name`) {
		fields[name] = []string{""}
	}
	return fields
}
