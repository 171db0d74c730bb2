package plan

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
)

// Reply is a side's answer to a Request.
type Reply struct {
	// Data is nil if the side refused the request as a whole.
	Data   json.RawMessage
	Errors gqlerror.List
	// Failure says why there is no answer at all. Each of the request's fields gets it as its error.
	Failure error
}

// Caller is what an Assembly needs to know about the caller, to fit the shop's reply to them.
type Caller interface {
	// Identity returns the caller's Customer.id, and their email at the shop.
	Identity() (id, email string, err error)
	// NewID returns a Customer.id for someone else, of whom the shop does not say who they are.
	NewID() string
	// Ask sends Rolebook a request as the caller.
	Ask(*Request) Reply
	// Methods says which of the shop's payment and shipping methods the caller may use.
	Methods() (terms core.Terms, mayPayOnAccount bool)
	AddressBook() AddressBook
}

// returnsCaller lists the shop's roots whose Customer is always the caller. Any other is told by its email.
var returnsCaller = []string{
	"customer",
	"changeCustomerPassword",
	"updateCustomer",
	"updateCustomerV2",
	"updateCustomerEmail",
}

var null = json.RawMessage("null")

func isNull(value json.RawMessage) bool { return len(value) == 0 || string(value) == "null" }

// Assembly makes one reply of the steps' replies: the one that a server with both sides' fields would give.
type Assembly struct {
	// Errors are the sides' own, and Faults those that arose here. A fault is wrapped with its path and location.
	Errors, Faults gqlerror.List

	plan    *Plan
	caller  Caller
	values  map[string]json.RawMessage
	refused Refusals
	// started is false while every side has refused its request as a whole, and nulled once a null has reached the root.
	started, nulled bool
	// rejected marks a mutation of which a side has refused a part as a whole. One server would have run none of it.
	rejected bool
	// ofCaller marks a root field whose Customer is the caller.
	ofCaller bool
	// asked holds Rolebook's replies about the caller during one step, by query.
	asked map[string]Reply
}

// Assemble begins a reply.
func (p *Plan) Assemble(caller Caller) *Assembly {
	return &Assembly{plan: p, caller: caller, values: map[string]json.RawMessage{}, started: len(p.Steps) == 0}
}

// source is one object of a side's reply, or the reason why there is none.
type source struct {
	side    Side
	values  map[string]json.RawMessage
	failure error
}

// Add takes a step's reply. For a step of which nothing was left to send, that is the zero Reply.
func (a *Assembly) Add(s *Step, refused Refusals, reply Reply) {
	a.refused, a.asked = refused, map[string]Reply{}
	a.addErrors(reply.Errors, nil, 0)
	from := a.decode(s.Side, reply.Data)
	if reply.Failure != nil {
		from.failure = reply.Failure
	}
	if reply.Data != nil || reply.Errors == nil || len(refused) > 0 {
		a.started = true
	}
	if a.plan.Mutation && reply.Data == nil && reply.Errors != nil {
		a.rejected = true
	}
	if string(reply.Data) == "null" {
		a.nulled = true
	}
	for _, g := range s.fields {
		a.ofCaller = slices.Contains(returnsCaller, g.name)
		path := ast.Path{ast.PathName(g.key)}
		if from.failure != nil && a.plan.asksRolebook(g) && refused[guardKey(a.plan.root, g.fields[0])] == nil &&
			a.isIdentified() {
			a.values[g.key] = a.object(a.plan.typeOf(g.fields[0]), g, from, path) // Rolebook's fields still answer.
		} else {
			a.values[g.key] = a.field(a.plan.root, g, from, path)
		}
		if isNull(a.values[g.key]) && g.fields[0].Definition.Type.NonNull {
			a.nulled = true
		}
	}
}

func (a *Assembly) isIdentified() bool {
	_, _, err := a.caller.Identity()
	return err == nil
}

// Stopped reports whether no further step should run.
func (a *Assembly) Stopped() bool { return a.nulled || a.rejected }

// Data returns the reply's data, or nil if it has no such key, and whether any root field has a value.
func (a *Assembly) Data() (data json.RawMessage, hasValue bool) {
	switch {
	case !a.started:
		return nil, false
	case a.nulled:
		return null, false
	}
	var object objectWriter
	for _, g := range a.plan.fields {
		value := a.values[g.key]
		if g.name == typename {
			value = quote(a.plan.root.Name)
		}
		object.add(g.key, value)
		hasValue = hasValue || !isNull(value)
	}
	return object.close(), hasValue
}

func (a *Assembly) field(object *ast.Definition, g *group, from source, path ast.Path) json.RawMessage {
	switch refusal := a.refused[guardKey(object, g.fields[0])]; {
	case g.name == typename:
		return quote(object.Name)
	case !a.plan.schema.isAnswered(from.side, object, g.name):
		if object.Fields.ForName(g.name).Type.NonNull {
			return a.fail(g, path, fault.Input(
				"%s.%s is not known for this object. Rolebook's copy of a cart or an order has only some fields.", object.Name,
				g.name,
			))
		}
		return null
	case from.side == Shop && refusal != nil:
		return a.fail(g, path, refusal)
	case from.failure != nil:
		return a.fail(g, path, from.failure)
	}
	value := a.value(from.side, object.Fields.ForName(g.name).Type, g, from.values[g.key], path)
	if from.side == Shop && a.ofCaller && showsBook(object, g.name) {
		return a.withBook(g, value)
	}
	return value
}

// value copies what needs no change, without reading it.
func (a *Assembly) value(side Side, t *ast.Type, g *group, raw json.RawMessage, path ast.Path) json.RawMessage {
	if isNull(raw) ||
		!slices.ContainsFunc(g.fields, func(f *ast.Field) bool { return a.plan.mixed[side][f] && len(f.SelectionSet) > 0 }) {
		return raw
	}
	if t.Elem != nil {
		return a.list(side, t.Elem, g, raw, path)
	}
	from, declared := a.decode(side, raw), a.plan.schema.Merged.Types[t.Name()]
	object := declared
	if declared.Kind != ast.Object {
		object = a.plan.schema.Merged.Types[unquote(from.values[a.plan.hidden[typename]])]
	}
	if from.failure != nil || !slices.Contains(a.plan.schema.objectsOf(declared), object) {
		return a.fail(g, path, errShape)
	}
	return a.object(object, g, from, path)
}

func (a *Assembly) list(side Side, t *ast.Type, g *group, raw json.RawMessage, path ast.Path) json.RawMessage {
	var items []json.RawMessage
	if json.Unmarshal(raw, &items) != nil {
		return a.fail(g, path, errShape)
	}
	if methodKeys[t.Name()] != nil && len(items) > 0 {
		items = a.allowedMethods(t.Name(), items)
	}
	written := make([][]byte, len(items))
	for i, item := range items {
		if written[i] = a.value(side, t, g, item, child(path, ast.PathIndex(i))); isNull(written[i]) && t.NonNull {
			return null
		}
	}
	return slices.Concat([]byte("["), bytes.Join(written, []byte(",")), []byte("]"))
}

// allowedMethods leaves out the payment or shipping methods that the caller would be refused.
func (a *Assembly) allowedMethods(typeName string, items []json.RawMessage) []json.RawMessage {
	terms, mayPayOnAccount := a.caller.Methods()
	return slices.DeleteFunc(items, func(item json.RawMessage) bool {
		var parts []string
		values := a.decode(Shop, item).values
		for _, key := range methodKeys[typeName] {
			parts = append(parts, unquote(values[a.plan.hidden[key]]))
		}
		code := strings.Join(parts, "_")
		if typeName == "AvailableShippingMethod" {
			return !terms.AllowsShipping(parts[0], code)
		}
		const costsNothing = "free"
		return (!terms.AllowsPayment(code) && code != costsNothing) ||
			(a.plan.schema.rules.AccountMethods.Has(code) && !mayPayOnAccount)
	})
}

// object writes an object's fields in the order asked. A null where the schema allows none makes the object null.
func (a *Assembly) object(object *ast.Definition, parent *group, from source, path ast.Path) json.RawMessage {
	groups := a.plan.collect(object, parent.selections())
	var added map[string]json.RawMessage
	if from.side == Shop && object.Name == customerType {
		if added = a.rolebooksFields(object, groups, from, path); added == nil {
			return null
		}
	}
	var written objectWriter
	for _, g := range groups {
		value, ok := added[g.key]
		if !ok {
			value = a.field(object, g, from, child(path, ast.PathName(g.key)))
		}
		if isNull(value) && g.name != typename && object.Fields.ForName(g.name).Type.NonNull {
			return null
		}
		written.add(g.key, value)
	}
	return written.close()
}

// rolebooksFields answers the fields of a Customer from the shop that the shop does not have.
// It returns nil if the Customer must be null.
func (a *Assembly) rolebooksFields(
	customer *ast.Definition, groups []*group, shops source, path ast.Path,
) map[string]json.RawMessage {
	values := map[string]json.RawMessage{}
	groups = slices.DeleteFunc(slices.Clone(groups), func(g *group) bool {
		return a.plan.schema.isAnswered(Shop, customer, g.name)
	})
	if len(groups) == 0 {
		return values
	}
	email := unquote(shops.values[a.plan.hidden["email"]])
	id, callersEmail, err := a.caller.Identity()
	isCaller := a.ofCaller || (err == nil && email != "" && email == callersEmail)
	if !isCaller {
		id, err = a.caller.NewID(), nil
	}
	ours := source{side: Rolebook, failure: err}
	others := slices.DeleteFunc(slices.Clone(groups), func(g *group) bool { return g.name == "id" })
	if isCaller && err == nil && len(others) > 0 {
		var ok bool
		if ours, ok = a.askAboutCaller(others, path); !ok {
			return nil
		}
	}
	for _, g := range groups {
		if g.name == "id" && err == nil {
			values[g.key] = quote(id)
		} else {
			values[g.key] = a.field(customer, g, ours, child(path, ast.PathName(g.key)))
		}
	}
	return values
}

// askAboutCaller returns Rolebook's `customer`. It reports false if an error has made that null.
func (a *Assembly) askAboutCaller(groups []*group, path ast.Path) (source, bool) {
	request := a.plan.customerRequest(groups)
	reply, asked := a.asked[request.Query]
	if !asked {
		reply = a.caller.Ask(request)
		a.asked[request.Query] = reply
	}
	if reply.Failure != nil {
		return source{side: Rolebook, failure: reply.Failure}, true
	}
	a.addErrors(reply.Errors, path, 1)
	customer := a.decode(Rolebook, reply.Data).values["customer"]
	return a.decode(Rolebook, customer), !isNull(customer)
}

var errShape = fault.New(fault.Unavailable, fault.ServiceUnavailable,
	"The shop's reply does not fit its schema. Try again shortly.")

func (a *Assembly) decode(side Side, raw json.RawMessage) source {
	s := source{side: side}
	// PHP writes an empty object as [].
	if !isNull(raw) && string(raw) != "[]" && json.Unmarshal(raw, &s.values) != nil {
		s.failure = errShape
	}
	return s
}
