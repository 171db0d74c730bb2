package plan

import (
	"encoding/json"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/sdl"
)

// Request is an operation for one side.
// It names only that side's fields, and the fragments and variables that those use.
type Request struct {
	Query, Name string

	variables []string
	added     map[string]any
	// displaced says that some field is not where the client had it.
	displaced bool
}

// Variables picks the request's variables from those that the client gave.
func (r *Request) Variables(given map[string]json.RawMessage) map[string]any {
	picked := make(map[string]any, len(r.variables))
	for _, name := range r.variables {
		if value, ok := r.added[name]; ok {
			picked[name] = value
		} else if value, ok := given[name]; ok {
			picked[name] = value
		}
	}
	return picked
}

// Request returns what to send for a step, without the refused fields. It is nil if nothing is left.
func (p *Plan) Request(s *Step, refused Refusals) *Request {
	if p.whole != nil && s == p.Steps[0] && len(refused) == 0 {
		return p.whole
	}
	f := filter{p, s.Side, refused, true}
	if set := f.groups(p.root, s.fields); len(set) > 0 {
		return p.print(p.operation.Operation, set)
	}
	return nil
}

// customerRequest asks Rolebook for these fields of the caller.
func (p *Plan) customerRequest(groups []*group) *Request {
	set := filter{p, Rolebook, nil, true}.groups(p.schema.Merged.Types[customerType], groups)
	return p.print(ast.Query, ast.SelectionSet{&ast.Field{Alias: "customer", Name: "customer", SelectionSet: set}})
}

// filter cuts a selection down to what one side may be sent. What needs no change stays as it is, with its fragments.
type filter struct {
	*Plan
	side    Side
	refused Refusals
	// assembled says that the reply will be taken apart, so that fields can be added for that.
	assembled bool
}

func (f filter) groups(object *ast.Definition, groups []*group) (set ast.SelectionSet) {
	for _, g := range groups {
		for _, field := range g.fields {
			set = append(set, f.field(object, field)...)
		}
	}
	return set
}

func (f filter) selections(parent *ast.Definition, set ast.SelectionSet) (kept ast.SelectionSet) {
	for _, selection := range set {
		switch part := sdl.PartOf(selection); {
		case !f.included(part.Directives):
		case part.Field != nil:
			kept = append(kept, f.field(parent, part.Field)...)
		default:
			kept = append(kept, f.fragment(parent, part)...)
		}
	}
	return kept
}

// field returns the field as it is sent: whole, for some of an interface's types only, or not at all.
func (f filter) field(parent *ast.Definition, field *ast.Field) (set ast.SelectionSet) {
	objects := f.schema.objectsOf(parent)
	sent := slices.DeleteFunc(slices.Clone(objects), func(object *ast.Definition) bool {
		return !f.schema.isAnswered(f.side, object, field.Name) || f.refused[guardKey(object, field)] != nil
	})
	if len(sent) == 0 {
		return nil
	}
	copied := *field
	if replaced := f.arguments[guardKey(parent, field)]; replaced != nil {
		copied.Arguments = replaced
	}
	copied.Directives = slices.DeleteFunc(slices.Clone(field.Directives), isCondition)
	if f.mixed[f.side][field] && len(field.SelectionSet) > 0 {
		copied.SelectionSet = f.below(f.typeOf(field), field.SelectionSet)
	}
	if len(sent) == len(objects) {
		return ast.SelectionSet{&copied}
	}
	for _, object := range sent {
		set = append(set, &ast.InlineFragment{TypeCondition: object.Name, SelectionSet: ast.SelectionSet{&copied}})
	}
	return set
}

// below filters a field's selection, and adds what assembling the reply needs:
// an object's type, who a customer is, a payment method's code, and which order was made.
func (f filter) below(t *ast.Definition, set ast.SelectionSet) ast.SelectionSet {
	kept := f.selections(t, set)
	hidden := func(name string) *ast.Field { return &ast.Field{Alias: f.hidden[name], Name: name} }
	customer := f.schema.Merged.Types[customerType]
	if f.assembled && f.side == Shop && slices.Contains(f.schema.objectsOf(t), customer) &&
		f.schema.isAnswered(Shop, customer, "email") &&
		slices.ContainsFunc(f.collect(customer, set), func(g *group) bool { return !f.schema.isAnswered(Shop, customer, g.name) }) {
		kept = append(kept,
			f.fragment(t, sdl.Part{Condition: customerType, Selections: ast.SelectionSet{hidden("email")}})...)
	}
	if f.assembled && f.side == Shop {
		for _, key := range methodKeys[t.Name] {
			kept = append(kept, hidden(key))
		}
		kept = append(kept, f.receiptSelection(t)...)
	}
	switch {
	case f.assembled && (len(kept) == 0 || t.Kind != ast.Object):
		return append(kept, hidden(typename))
	case len(kept) == 0: // The client has skipped every field, and must get an empty object.
		skipped := hidden(typename)
		skipped.Directives = ast.DirectiveList{
			{Name: "skip", Arguments: ast.ArgumentList{{Name: "if", Value: &ast.Value{Kind: ast.BooleanValue, Raw: "true"}}}},
		}
		return ast.SelectionSet{skipped}
	}
	return kept
}

// fragment returns a fragment inline.
// One on a type that the side does not know becomes one for each of that type's objects.
func (f filter) fragment(parent *ast.Definition, inner sdl.Part) (set ast.SelectionSet) {
	condition, possible := f.conditionOf(inner, parent), f.schema.objectsOf(parent)
	conditions := slices.DeleteFunc(f.schema.objectsOf(condition), func(object *ast.Definition) bool {
		return !slices.Contains(possible, object) || !f.schema.knows(f.side, object.Name)
	})
	if len(conditions) > 0 && f.schema.knows(f.side, condition.Name) {
		conditions = []*ast.Definition{condition}
	}
	for _, c := range conditions {
		switch kept := f.selections(c, inner.Selections); {
		case c == parent:
			set = append(set, kept...)
		case len(kept) > 0:
			set = append(set, &ast.InlineFragment{TypeCondition: c.Name, SelectionSet: kept})
		}
	}
	return set
}
