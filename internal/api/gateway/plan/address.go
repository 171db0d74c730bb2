package plan

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/uid"
)

// A company's addresses appear among a buyer's own, under ids that no shop reaches.
// Before a mutation goes to the shop, each such id is replaced by its address.

// FirstBookID is added to an address's id in the book, to give its id at the gateway.
const FirstBookID = 1_000_000_000

// BookAddress is a company's address in the shop's terms.
type BookAddress struct {
	ID int64
	// Shown has the fields of a CustomerAddress, and Input those of a CartAddressInput.
	Shown, Input map[string]any
}

// AddressBook is what a caller finds among their own addresses.
type AddressBook struct {
	Addresses []BookAddress
	// Exclusive says that deliveries go only to these, so the caller's own default does not count.
	Exclusive bool
}

// addressFields are the fields of a Customer that the book adds to.
var addressFields = []string{"addresses", "default_shipping", "default_billing"}

func showsBook(object *ast.Definition, field string) bool {
	return object.Name == customerType && slices.Contains(addressFields, field)
}

// withBook adds the company's addresses to the shop's value of one of the addressFields.
func (a *Assembly) withBook(g *group, shops json.RawMessage) json.RawMessage {
	book := a.caller.AddressBook()
	if g.name != "addresses" {
		i := slices.IndexFunc(book.Addresses, func(address BookAddress) bool { return address.Shown[g.name] == true })
		hasOwn := !isNull(shops) && unquote(shops) != "0"
		if i < 0 || (hasOwn && (!book.Exclusive || g.name == "default_billing")) {
			return shops
		}
		return quote(strconv.FormatInt(book.Addresses[i].ID, 10))
	}
	var items []json.RawMessage
	if len(book.Addresses) == 0 || (!isNull(shops) && json.Unmarshal(shops, &items) != nil) {
		return shops
	}
	written := make([][]byte, 0, len(items)+len(book.Addresses))
	for _, item := range items {
		written = append(written, item)
	}
	for _, address := range book.Addresses {
		written = append(written, a.render(g, address.Shown))
	}
	return slices.Concat([]byte("["), bytes.Join(written, []byte(",")), []byte("]"))
}

// render writes the selected fields of an object that the shop does not have. A field without a value is null or empty.
func (a *Assembly) render(parent *group, values map[string]any) json.RawMessage {
	object := a.plan.typeOf(parent.fields[0])
	var written objectWriter
	for _, g := range a.plan.collect(object, parent.selections()) {
		value := values[g.name]
		switch inner, isObject := value.(map[string]any); {
		case g.name == typename:
			value = object.Name
		case isObject:
			value = a.render(g, inner)
		case value == nil && g.fields[0].Definition.Type.Elem != nil:
			value = []any{}
		}
		encoded, _ := json.Marshal(value) // Strings and numbers always encode.
		written.add(g.key, encoded)
	}
	return written.close()
}

// addressInputs are the input types that take an address, or the id of one.
var addressInputs = []string{"ShippingAddressInput", "BillingAddressInput"}

// editsAddress lists the shop's mutations of a customer's own address.
var editsAddress = []string{
	"updateCustomerAddress",
	"deleteCustomerAddress",
	"updateCustomerAddressV2",
	"deleteCustomerAddressV2",
}

// bookID returns the value of an id or uid argument if that names a company's address, and otherwise 0.
func bookID(name string, value any) int64 {
	id, _ := strconv.ParseInt(fmt.Sprint(value), 10, 64)
	if name == "uid" || name == "customer_address_uid" {
		id, _ = uid.Decode(fmt.Sprint(value))
	}
	if id <= FirstBookID {
		return 0
	}
	return id
}

// UseAddresses makes a guarded field go to the shop with addresses in place of their ids.
// It reports false if the book lacks one. Only one goroutine may use the plan.
func (p *Plan) UseAddresses(g *Guard, book AddressBook) (found bool) {
	byID := map[int64]map[string]any{}
	for _, address := range book.Addresses {
		byID[address.ID] = address.Input
	}
	if slices.ContainsFunc(g.Addresses, func(id int64) bool { return byID[id] == nil }) {
		return false
	}
	var arguments ast.ArgumentList
	for _, given := range g.field.Arguments {
		name, t := fmt.Sprint("rolebookAddress", len(p.added)), g.field.Definition.Arguments.ForName(given.Name).Type
		p.added = append(p.added, &ast.VariableDefinition{Variable: name, Type: t})
		p.addedValues[name] = p.substitute(t, p.valueOf(given.Value), byID)
		arguments = append(arguments, &ast.Argument{Name: given.Name, Value: &ast.Value{Kind: ast.Variable, Raw: name}})
	}
	p.arguments[g.Key] = arguments
	return true
}

// substitute copies an input value, with addresses in place of their ids.
// It leaves out nulls, and fields that the type lacks.
func (p *Plan) substitute(t *ast.Type, value any, byID map[int64]map[string]any) any {
	switch value := value.(type) {
	case []any:
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = p.substitute(t, item, byID)
		}
		return items
	case map[string]any:
		object, fields := map[string]any{}, p.schema.Merged.Types[t.Name()].Fields
		for _, f := range fields {
			isID := slices.Contains(addressInputs, t.Name()) && strings.HasPrefix(f.Name, "customer_address_")
			switch id := bookID(f.Name, value[f.Name]); {
			case isID && id != 0:
				object["address"] = p.substitute(fields.ForName("address").Type, byID[id], nil)
			case value[f.Name] != nil && object[f.Name] == nil:
				object[f.Name] = p.substitute(f.Type, value[f.Name], byID)
			}
		}
		return object
	}
	return value
}
