package sdl

import "github.com/vektah/gqlparser/v2/ast"

// Part is a field, an inline fragment or a spread of a validated query, for code that treats the three alike.
type Part struct {
	// Field is nil for a fragment.
	Field *ast.Field
	// Spread is the named fragment that a spread stands for, or nil.
	Spread *ast.FragmentDefinition
	// Condition is a fragment's type, or "" for the enclosing type.
	Condition  string
	Arguments  ast.ArgumentList
	Directives ast.DirectiveList
	Selections ast.SelectionSet
}

// PartOf reads one selection.
func PartOf(selection ast.Selection) Part {
	switch s := selection.(type) {
	case *ast.Field:
		return Part{Field: s, Arguments: s.Arguments, Directives: s.Directives, Selections: s.SelectionSet}
	case *ast.FragmentSpread:
		d := s.Definition
		return Part{Spread: d, Condition: d.TypeCondition, Directives: s.Directives, Selections: d.SelectionSet}
	}
	inline, _ := selection.(*ast.InlineFragment)
	return Part{Condition: inline.TypeCondition, Directives: inline.Directives, Selections: inline.SelectionSet}
}

// EachField visits the fields of one level, also inside fragments, and whatever their directives.
func EachField(set ast.SelectionSet, visit func(*ast.Field)) {
	for _, selection := range set {
		if part := PartOf(selection); part.Field != nil {
			visit(part.Field)
		} else {
			EachField(part.Selections, visit)
		}
	}
}
