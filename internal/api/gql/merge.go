package gql

import (
	"slices"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/sdl"
)

// mergeChecker finds two fields of a valid document that share a key in the reply and ask for different things.
// It stands in for the library's rule, which compares every pair and so takes a second on a thousand fields.
// Unlike that rule, it lets fields that no one object can have both of differ in their types.
type mergeChecker struct {
	// steps is how many more fields it may look at. A field of an interface is looked
	// at once for each type that shares its key, which nested interfaces multiply.
	steps int
}

// stepsPerField is far more than real queries over interfaces need.
const stepsPerField = 100

func (c *mergeChecker) check(set ast.SelectionSet) gqlerror.List {
	var keys []string
	byKey := map[string][]*ast.Field{}
	sdl.EachField(set, func(f *ast.Field) {
		if byKey[f.Alias] == nil {
			keys = append(keys, f.Alias)
		}
		byKey[f.Alias] = append(byKey[f.Alias], f)
	})
	for _, key := range keys {
		for _, fields := range byObjectType(byKey[key]) {
			if errs := c.checkGroup(key, fields); errs != nil {
				return errs
			}
		}
	}
	return nil
}

// checkGroup compares fields that can all apply to one object, and then their selections.
func (c *mergeChecker) checkGroup(key string, fields []*ast.Field) gqlerror.List {
	if c.steps -= len(fields); c.steps < 0 {
		return gqlerror.List{
			gqlerror.Wrap(
				fault.New(fault.Invalid, fault.LimitExceeded, "The query repeats too many fields over nested interfaces."),
			),
		}
	}
	var inner ast.SelectionSet
	for _, f := range fields {
		if first := fields[0]; f != first && (f.Name != first.Name || !sameArguments(f.Arguments, first.Arguments)) {
			return coded(errcode.ValidationFailed, gqlerror.ErrorPosf(f.Position,
				"Fields %q conflict because they differ in name or arguments. Give them different aliases.", key))
		}
		inner = append(inner, f.SelectionSet...)
	}
	return c.check(inner)
}

// byObjectType groups fields by the object type that they are selected on. Those of an interface join every group.
func byObjectType(fields []*ast.Field) (groups [][]*ast.Field) {
	var shared []*ast.Field
	for _, f := range fields {
		switch i := slices.IndexFunc(groups, func(g []*ast.Field) bool { return g[0].ObjectDefinition == f.ObjectDefinition }); {
		case f.ObjectDefinition.Kind != ast.Object:
			shared = append(shared, f)
		case i < 0:
			groups = append(groups, []*ast.Field{f})
		default:
			groups[i] = append(groups[i], f)
		}
	}
	if groups == nil {
		return [][]*ast.Field{shared}
	}
	for i := range groups {
		groups[i] = append(groups[i], shared...)
	}
	return groups
}

func sameArguments(a, b ast.ArgumentList) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(argument *ast.Argument) bool {
		other := b.ForName(argument.Name)
		return other == nil || !sameValue(argument.Value, other.Value)
	})
}

func sameValue(a, b *ast.Value) bool {
	if b == nil || a.Kind != b.Kind || a.Raw != b.Raw || len(a.Children) != len(b.Children) {
		return false
	}
	for i, child := range a.Children {
		other := b.Children[i].Value
		if a.Kind == ast.ObjectValue {
			other = b.Children.ForName(child.Name)
		}
		if !sameValue(child.Value, other) {
			return false
		}
	}
	return true
}
