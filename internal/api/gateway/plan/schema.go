package plan

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/lib/sdl"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
)

// Side is who answers a field.
type Side int

// The sides. Introspection is answered from the merged schema.
const (
	Shop Side = iota
	Rolebook
	Introspection
)

const customerType = "Customer"

// shopsRoots are the roots that both sides define. Accounts belong to the shop, so Rolebook's are left out.
var shopsRoots = []string{
	"customer",
	"updateCustomerV2",
	"generateCustomerToken",
	"revokeCustomerToken",
	"changeCustomerPassword",
	"requestPasswordResetEmail",
	"resetPassword",
}

// shopsTypes are those in which Rolebook shows its copy of a cart or an order.
// A storefront's code for them must not change.
var shopsTypes = strings.Fields(
	`Cart CartItemInterface SimpleCartItem SelectedCustomizableOption SelectedCustomizableOptionValue ProductInterface
	SimpleProduct CartItemPrices CartPrices SelectedPaymentMethod ShippingCartAddress BillingCartAddress CartAddressRegion
	CartAddressCountry SelectedShippingMethod CustomerOrder OrderTotal AddProductsToCartOutput CartUserInputError CartUserInputErrorType Money CurrencyEnum
	AttributeValueInterface AttributeValue`,
)

// Schema is the shop's schema with Rolebook's merged in. It is immutable.
type Schema struct {
	Merged *ast.Schema

	// sides holds the shop's schema and Rolebook's, and answers the fields that each of them answers.
	sides   [2]*ast.Schema
	answers [2]map[coordinate]bool
	// guards holds, for a field of an object type, the resources that it needs.
	guards map[coordinate][]string
	rules  Rules
}

// coordinate names a field of a type.
type coordinate struct{ typeName, field string }

func (c coordinate) String() string { return c.typeName + "." + c.field }

// Merge makes one schema of two, and changes neither. What both define belongs to the shop.
func Merge(shop, rolebook *ast.Schema, rules Rules) (*Schema, error) {
	if shop.Query == nil || shop.Query.Name != "Query" || shop.Types[customerType] == nil ||
		(shop.Mutation != nil && shop.Mutation.Name != "Mutation") {
		return nil, errors.New("it is not a Magento shop's, which has the types Query, Mutation and Customer")
	}
	s := &Schema{sides: [2]*ast.Schema{shop, rolebook}, answers: [2]map[coordinate]bool{{}, {}}, rules: rules}
	doc, err := parser.ParseSchema(validator.Prelude)
	if err != nil {
		return nil, err
	}
	for name, directive := range shop.Directives {
		if doc.Directives.ForName(name) == nil {
			doc.Directives = append(doc.Directives, directive)
		}
	}
	names := slices.Concat(slices.Collect(maps.Keys(shop.Types)), slices.Collect(maps.Keys(rolebook.Types)))
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if cmp.Or(shop.Types[name], rolebook.Types[name]).BuiltIn {
			continue
		}
		merged, err := s.mergeType(shop.Types[name], rolebook.Types[name])
		if err != nil {
			return nil, err
		}
		doc.Definitions = append(doc.Definitions, detach(merged))
	}
	if s.Merged, _, err = sdl.Load(doc); err != nil {
		return nil, err
	}
	delete(s.Merged.Directives, "defer") // gqlparser declares it for every schema, but a reply here is one document.
	s.guards = s.resolveGuards(rules.Guards)
	for at := range s.guards { // A refused field is null, and must not take the others with it.
		s.letBeNull(s.Merged.Types[at.typeName], at.field)
	}
	return s, nil
}

// mergeType returns a new definition. Either side's may be nil.
func (s *Schema) mergeType(shops, ours *ast.Definition) (*ast.Definition, error) {
	merged := *cmp.Or(shops, ours)
	merged.Fields = nil
	if shops != nil && ours != nil {
		if shops.Kind != ours.Kind {
			return nil, fmt.Errorf(
				"the shop's type %s is of the kind %s, and Rolebook's of the kind %s", merged.Name, shops.Kind, ours.Kind,
			)
		}
		merged.Types = slices.Compact(slices.Sorted(slices.Values(slices.Concat(shops.Types, ours.Types))))
		merged.EnumValues = slices.Concat(shops.EnumValues, slices.DeleteFunc(slices.Clone(ours.EnumValues),
			func(v *ast.EnumValueDefinition) bool { return shops.EnumValues.ForName(v.Name) != nil }))
	}
	if shops != nil && slices.Contains(shopsTypes, merged.Name) {
		merged.EnumValues = shops.EnumValues
	}
	for _, f := range fieldsOf(shops) {
		merged.Fields = append(merged.Fields, new(*f))
		s.answers[Shop][coordinate{merged.Name, f.Name}] = true
	}
	for _, f := range fieldsOf(ours) {
		if err := s.addOurField(&merged, f); err != nil {
			return nil, err
		}
	}
	if shops != nil && ours != nil && !isRoot(merged.Name) {
		s.relax(&merged)
	}
	return &merged, nil
}

func (s *Schema) addOurField(merged *ast.Definition, f *ast.FieldDefinition) error {
	at, shops := coordinate{merged.Name, f.Name}, merged.Fields.ForName(f.Name)
	switch {
	case isRoot(merged.Name) && slices.Contains(shopsRoots, f.Name):
	case shops == nil:
		merged.Fields = append(merged.Fields, new(*f))
		s.answers[Rolebook][at] = true
	case isRoot(merged.Name):
		return fmt.Errorf(
			"the shop defines %s, which is one of Rolebook's own fields: turn off the extension that adds it", at,
		)
	case at == coordinate{customerType, "id"}: // The shop numbers its customers differently, and in older versions not at all.
		*shops = *f
		s.answers[Shop][at], s.answers[Rolebook][at] = false, true
	default:
		s.answers[Rolebook][at] = shops.Type.String() == f.Type.String() ||
			(slices.Contains(shopsTypes, merged.Name) && shops.Type.Name() == f.Type.Name())
	}
	return nil
}

// relax lets a field be null if an object of its type can come from a side that does not answer it.
func (s *Schema) relax(merged *ast.Definition) {
	for _, f := range merged.Fields {
		at := coordinate{merged.Name, f.Name}
		if at != (coordinate{customerType, "id"}) &&
			(!s.answers[Shop][at] || (!s.answers[Rolebook][at] && merged.Kind != ast.InputObject && !slices.Contains(shopsTypes, merged.Name))) {
			s.letBeNull(merged, f.Name)
		}
	}
}

// letBeNull makes a field nullable, unless an interface forbids that.
func (s *Schema) letBeNull(t *ast.Definition, field string) {
	if !slices.ContainsFunc(t.Interfaces, func(name string) bool { return s.sides[Shop].Types[name].Fields.ForName(field) != nil }) {
		f := t.Fields.ForName(field)
		f.Type = new(*f.Type)
		f.Type.NonNull = false
	}
}

// detach gives a definition its own copies of all directives, because validating a schema writes to them.
func detach(d *ast.Definition) *ast.Definition {
	d.Directives, d.EnumValues = copies(d.Directives), copies(d.EnumValues)
	for _, v := range d.EnumValues {
		v.Directives = copies(v.Directives)
	}
	for _, f := range d.Fields {
		f.Directives, f.Arguments = copies(f.Directives), copies(f.Arguments)
		for _, a := range f.Arguments {
			a.Directives = copies(a.Directives)
		}
	}
	return d
}

func copies[List ~[]*T, T any](list List) List {
	list = slices.Clone(list)
	for i, item := range list {
		list[i] = new(*item)
	}
	return list
}

// fieldsOf leaves out the fields of introspection, which gqlparser adds to every Query.
func fieldsOf(d *ast.Definition) ast.FieldList {
	if d == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(d.Fields), func(f *ast.FieldDefinition) bool {
		return strings.HasPrefix(f.Name, "__")
	})
}

func isRoot(typeName string) bool { return typeName == "Query" || typeName == "Mutation" }

// objectsOf lists the object types that a value of this type can have.
func (s *Schema) objectsOf(d *ast.Definition) []*ast.Definition {
	if d.Kind == ast.Object {
		return []*ast.Definition{d}
	}
	return slices.DeleteFunc(slices.Clone(s.Merged.GetPossibleTypes(d)), func(t *ast.Definition) bool {
		return t.Kind != ast.Object
	})
}

// knows reports whether a side's own schema has the type, and so whether a query to it may name the type.
func (s *Schema) knows(side Side, typeName string) bool {
	return side == Introspection || s.sides[side].Types[typeName] != nil
}

func (s *Schema) isAnswered(side Side, object *ast.Definition, field string) bool {
	return side == Introspection || field == typename || s.answers[side][coordinate{object.Name, field}]
}
