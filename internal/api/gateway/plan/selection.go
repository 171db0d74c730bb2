package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/sdl"
)

const typename = "__typename"

// group is the fields of one object that share a key in the reply.
type group struct {
	key, name string
	fields    []*ast.Field
}

func (g *group) selections() (set ast.SelectionSet) {
	for _, f := range g.fields {
		set = append(set, f.SelectionSet...)
	}
	return set
}

func (p *Plan) conditionOf(fragment sdl.Part, enclosing *ast.Definition) *ast.Definition {
	return cmp.Or(p.schema.Merged.Types[fragment.Condition], enclosing)
}

// collect is the specification's CollectFields: what a selection asks of an object of this type, in order.
func (p *Plan) collect(object *ast.Definition, set ast.SelectionSet) (groups []*group) {
	byKey := map[string]*group{}
	var add func(ast.SelectionSet)
	add = func(set ast.SelectionSet) {
		for _, selection := range set {
			part := sdl.PartOf(selection)
			switch f := part.Field; {
			case !p.included(part.Directives):
			case f != nil:
				if byKey[f.Alias] == nil {
					byKey[f.Alias] = &group{key: f.Alias, name: f.Name}
					groups = append(groups, byKey[f.Alias])
				}
				byKey[f.Alias].fields = append(byKey[f.Alias].fields, f)
			case slices.Contains(p.schema.objectsOf(p.conditionOf(part, object)), object):
				add(part.Selections)
			}
		}
	}
	add(set)
	return groups
}

// eachField visits the included fields of one level, each with the type that it is selected on.
func (p *Plan) eachField(parent *ast.Definition, set ast.SelectionSet, visit func(*ast.Definition, *ast.Field)) {
	for _, selection := range set {
		switch part := sdl.PartOf(selection); {
		case !p.included(part.Directives):
		case part.Field != nil:
			visit(parent, part.Field)
		default:
			p.eachField(p.conditionOf(part, parent), part.Selections, visit)
		}
	}
}

// markMixed fills p.mixed for a side, and reports whether a selection needs any change before it can be sent there.
// It ignores directives, so that its answer holds for all variables.
func (p *Plan) markMixed(side Side, parent *ast.Definition, set ast.SelectionSet) (mixed bool) {
	for _, selection := range set {
		f, ok := selection.(*ast.Field)
		if !ok {
			inner := sdl.PartOf(selection)
			condition := p.conditionOf(inner, parent)
			mixed = p.markMixed(side, condition, inner.Selections) || !p.schema.knows(side, condition.Name) || mixed
			continue
		}
		below := len(f.SelectionSet) > 0 && !strings.HasPrefix(f.Name, "__") && p.markMixed(side, p.typeOf(f), f.SelectionSet)
		if below || slices.ContainsFunc(p.schema.objectsOf(parent), func(object *ast.Definition) bool {
			return !p.schema.isAnswered(side, object, f.Name) ||
				(side == Shop && (p.schema.mayGuard(object, f) || isRewritten(object, f.Name)))
		}) {
			p.mixed[side][f], mixed = true, true
		}
	}
	return mixed
}

// hiddenKeys picks the keys for the fields that the gateway adds. A field keeps
// its own name unless the client uses that for another, because shops limit aliases.
func hiddenKeys(set ast.SelectionSet) map[string]string {
	aliases := map[string]bool{}
	var note func(*ast.Field)
	note = func(f *ast.Field) {
		aliases[f.Alias] = aliases[f.Alias] || f.Alias != f.Name
		sdl.EachField(f.SelectionSet, note)
	}
	sdl.EachField(set, note)
	keys := map[string]string{}
	names := []string{typename, "email", "code", "carrier_code", "method_code"}
	for _, f := range receiptFields {
		names = append(names, f.Alias)
	}
	for _, name := range names {
		keys[name] = name
		for i := 0; aliases[keys[name]]; i++ {
			keys[name] = fmt.Sprint("rolebook", i, name)
		}
	}
	return keys
}
