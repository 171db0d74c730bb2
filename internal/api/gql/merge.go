package gql

import (
	"slices"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// checkMerging finds two fields of a valid document that share a key in the reply and ask for different things.
// It stands in for the library's rule, which compares every pair and so takes a second on a thousand fields.
// Comparing each with the first is enough here, because no field of these schemas returns an interface or a union.
func checkMerging(sets ...ast.SelectionSet) gqlerror.List {
	var groups fieldGroups
	for _, set := range sets {
		groups.add(set)
	}
	for _, key := range groups.keys {
		first := groups.fields[key][0]
		var inner []ast.SelectionSet
		for _, f := range groups.fields[key] {
			if f != first && (f.Name != first.Name || !sameArguments(f.Arguments, first.Arguments)) {
				return coded(errcode.ValidationFailed, gqlerror.ErrorPosf(f.Position,
					"Fields %q conflict because they differ in name or arguments. Give them different aliases.", key))
			}
			inner = append(inner, f.SelectionSet)
		}
		if errs := checkMerging(inner...); errs != nil {
			return errs
		}
	}
	return nil
}

// fieldGroups holds the fields of one level by their key in the reply.
type fieldGroups struct {
	keys   []string
	fields map[string][]*ast.Field
}

func (g *fieldGroups) add(set ast.SelectionSet) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			if g.fields == nil {
				g.fields = map[string][]*ast.Field{}
			}
			if g.fields[s.Alias] == nil {
				g.keys = append(g.keys, s.Alias)
			}
			g.fields[s.Alias] = append(g.fields[s.Alias], s)
		case *ast.InlineFragment:
			g.add(s.SelectionSet)
		case *ast.FragmentSpread:
			g.add(s.Definition.SelectionSet)
		}
	}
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
