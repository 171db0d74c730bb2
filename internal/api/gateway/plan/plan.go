// Package plan says how to answer an operation on the merged schema: which fields go to which side, in which order,
// behind which guards, and how the replies make one. It is pure: it calls neither the shop nor the database.
package plan

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/sdl"
)

// maxCalls bounds the calls that one mutation can cause, since each has the limits of its side afresh.
const maxCalls = 50

// Plan is the steps of one operation. It is safe for concurrent use, but for UseAddresses.
type Plan struct {
	// Steps are in the order in which a mutation must run them. A query has one for each side at most.
	Steps    []*Step
	Mutation bool
	// Static marks a plan of unguarded shop fields alone. It is good for any variables.
	Static bool

	schema    *Schema
	operation *ast.OperationDefinition
	// variables has the defaults filled in.
	variables map[string]any
	root      *ast.Definition
	fields    []*group
	// mixed holds the fields in or below which a side's reply is not already what the client asked for.
	mixed [Introspection + 1]map[*ast.Field]bool
	// hidden holds the keys under which the gateway asks for fields of its own.
	hidden map[string]string
	// whole is the request of a Forwardable plan.
	whole *Request
	// arguments replaces the arguments of a guarded field, by its key. They use the added variables.
	arguments   map[string]ast.ArgumentList
	added       ast.VariableDefinitionList
	addedValues map[string]any
}

// Step is some root fields that one side answers in one request.
type Step struct {
	Side Side
	// Guards are in the order of their fields.
	Guards []*Guard
	// Merges marks a step of the shop's whose reply gets fields from Rolebook, or must otherwise be rewritten.
	Merges bool

	fields []*group
}

// New plans a validated operation.
func New(s *Schema, operation *ast.OperationDefinition, variables map[string]any) (*Plan, error) {
	p := &Plan{schema: s, operation: operation, Mutation: operation.Operation == ast.Mutation, root: s.Merged.Query}
	switch {
	case p.Mutation:
		p.root = s.Merged.Mutation
	case operation.Operation == ast.Subscription:
		return nil, fault.Input("The gateway does not take subscriptions.")
	}
	p.mixed[Shop] = map[*ast.Field]bool{}
	if p.Static = !p.markMixed(Shop, p.root, operation.SelectionSet); p.Static {
		p.whole, p.Steps = p.print(operation.Operation, operation.SelectionSet), []*Step{{Side: Shop}}
		return p, nil
	}
	return p.Detailed(variables)
}

// Detailed returns a plan that knows its fields, and so can be assembled. Only a Static one does not.
func (p *Plan) Detailed(variables map[string]any) (*Plan, error) {
	operation := p.operation
	p = &Plan{
		schema: p.schema, operation: operation, Mutation: p.Mutation, root: p.root,
		mixed: [...]map[*ast.Field]bool{p.mixed[Shop], {}, {}}, hidden: hiddenKeys(operation.SelectionSet),
		arguments: map[string]ast.ArgumentList{}, addedValues: map[string]any{},
	}
	p.markMixed(Rolebook, p.root, operation.SelectionSet)
	if err := p.setVariables(variables); err != nil {
		return nil, err
	}
	p.fields = p.collect(p.root, operation.SelectionSet)
	calls := 0
	for _, g := range p.fields {
		if g.name != typename {
			calls += p.add(g)
		}
	}
	if calls > maxCalls {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded,
			"Max orders and changes of side in one mutation should be %d but got %d. Send it in parts.", maxCalls, calls)
	}
	p.keepWhole()
	return p, nil
}

// add puts a root field into its step, and returns how many more calls that may cost.
func (p *Plan) add(g *group) (calls int) {
	side := Shop
	switch {
	case strings.HasPrefix(g.name, "__"):
		side = Introspection
	case p.schema.isAnswered(Rolebook, p.root, g.name):
		side = Rolebook
	}
	i := slices.IndexFunc(p.Steps, func(s *Step) bool { return s.Side == side })
	if last := len(p.Steps) - 1; p.Mutation && i >= 0 {
		i = last
		if p.Steps[last].Side != side {
			i = -1
		}
	}
	if i < 0 {
		i, p.Steps, calls = len(p.Steps), append(p.Steps, &Step{Side: side}), 1
	}
	p.extend(p.Steps[i], g)
	if guard := p.guardOf(p.root, g.fields[0]); guard != nil && guard.Effect != NoEffect {
		calls++
	}
	return calls
}

func (p *Plan) extend(s *Step, g *group) {
	s.fields = append(s.fields, g)
	if s.Side == Shop {
		for _, f := range g.fields {
			p.survey(s, p.root, f)
		}
	}
}

// survey notes the guards in and below a field of the shop's step, and whether its reply must be merged.
func (p *Plan) survey(s *Step, parent *ast.Definition, f *ast.Field) {
	if !p.mixed[Shop][f] {
		return
	}
	answered := false
	for _, object := range p.schema.objectsOf(parent) {
		if !p.schema.isAnswered(Shop, object, f.Name) {
			s.Merges = true
			continue
		}
		answered, s.Merges = true, s.Merges || isRewritten(object, f.Name)
		if g := p.guardOf(object, f); g != nil &&
			!slices.ContainsFunc(s.Guards, func(other *Guard) bool { return other.Key == g.Key }) {
			s.Guards, s.Merges = append(s.Guards, g), s.Merges || g.IsCheckout() || g.Addresses != nil
		}
	}
	if answered {
		p.eachField(p.typeOf(f), f.SelectionSet, func(parent *ast.Definition, f *ast.Field) { p.survey(s, parent, f) })
	}
}

// Checkout returns the guard of the step's field that orders a cart or starts its payment, or nil.
func (s *Step) Checkout() *Guard {
	if i := slices.IndexFunc(s.Guards, (*Guard).IsCheckout); i >= 0 {
		return s.Guards[i]
	}
	return nil
}

// CartsChanged lists the carts that the step changes whoever they belong to.
func (s *Step) CartsChanged() (ids []string) {
	for _, g := range s.Guards {
		if g.Effect == ChangesAnyCart {
			ids = append(ids, g.CartID)
		}
	}
	return ids
}

// SplitAtCheckouts cuts a step so that each checkout is alone in a step, and can be judged just before it is sent.
func (p *Plan) SplitAtCheckouts(s *Step) (parts []*Step) {
	if s.Checkout() == nil {
		return []*Step{s}
	}
	for _, g := range s.fields {
		guard := p.guardOf(p.root, g.fields[0])
		if parts == nil || (guard != nil && guard.IsCheckout()) || parts[len(parts)-1].Checkout() != nil {
			parts = append(parts, &Step{Side: s.Side})
		}
		p.extend(parts[len(parts)-1], g)
	}
	return parts
}

// Operation is the one that the plan is for.
func (p *Plan) Operation() *ast.OperationDefinition { return p.operation }

// Forwardable reports whether the shop's reply to the one step is the whole reply, if no guard refuses.
func (p *Plan) Forwardable() bool { return p.whole != nil }

// keepWhole makes the plan Forwardable if it is one step of the shop's,
// and the locations in the shop's errors would be right.
func (p *Plan) keepWhole() {
	if len(p.Steps) != 1 || p.Steps[0].Side != Shop || p.Steps[0].Merges || len(p.Steps[0].fields) != len(p.fields) {
		return
	}
	set := filter{Plan: p, side: Shop}.groups(p.root, p.fields)
	if request := p.print(p.operation.Operation, set); !request.displaced {
		p.whole = request
	}
}

// Calls reports whether the operation may run one of these root fields.
func (p *Plan) Calls(names ...string) bool {
	return p.hasRootField(func(name string) bool { return slices.Contains(names, name) })
}

// CallsOtherThan reports whether the operation may run any root field but these.
func (p *Plan) CallsOtherThan(names ...string) bool {
	return p.hasRootField(func(name string) bool { return !slices.Contains(names, name) })
}

func (p *Plan) hasRootField(match func(name string) bool) (found bool) {
	sdl.EachField(p.operation.SelectionSet, func(f *ast.Field) { found = found || match(f.Name) })
	return found
}

func (p *Plan) isCustomerQuery(g *group) bool {
	return !p.Mutation && g.name == "customer" && p.typeOf(g.fields[0]).Name == customerType
}

// asksRolebook reports whether a `customer` field has any of Rolebook's below it.
func (p *Plan) asksRolebook(g *group) bool {
	customer := p.schema.Merged.Types[customerType]
	return p.isCustomerQuery(g) &&
		slices.ContainsFunc(p.collect(customer, g.selections()), func(sub *group) bool { return !p.schema.isAnswered(Shop, customer, sub.name) })
}

func (p *Plan) typeOf(f *ast.Field) *ast.Definition {
	return p.schema.Merged.Types[f.Definition.Type.Name()]
}
