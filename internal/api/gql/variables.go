package gql

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"

	"rolebook/internal/fault"
)

// coerce checks the variables against their types. The library panics on some nested lists.
func coerce(schema *ast.Schema, operation *ast.OperationDefinition, given map[string]any) (variables map[string]any, err error) {
	defer func() {
		if recover() != nil {
			err = fault.Input("The variables do not have the types that the operation declares.")
		}
	}()
	// A default lets a nullable variable stand where null is not allowed, and nothing later looks again.
	for _, v := range operation.VariableDefinitions {
		if value, ok := given[v.Variable]; ok && value == nil && v.DefaultValue != nil && required(v.Variable, operation.SelectionSet) {
			return nil, fault.Input("The variable $%s is null, but is used where a value is required.", v.Variable)
		}
	}
	return validator.VariableValues(schema, operation, given)
}

// required reports whether a validated selection uses the variable where null is not allowed.
func required(variable string, set ast.SelectionSet) bool {
	return slices.ContainsFunc(set, func(selection ast.Selection) bool {
		var arguments ast.ArgumentList
		var directives ast.DirectiveList
		var inner ast.SelectionSet
		switch s := selection.(type) {
		case *ast.Field:
			arguments, directives, inner = slices.Clone(s.Arguments), s.Directives, s.SelectionSet
		case *ast.InlineFragment:
			directives, inner = s.Directives, s.SelectionSet
		case *ast.FragmentSpread:
			directives, inner = s.Directives, s.Definition.SelectionSet
		}
		for _, d := range directives {
			arguments = append(arguments, d.Arguments...)
		}
		return slices.ContainsFunc(arguments, func(a *ast.Argument) bool { return requiredIn(variable, a.Value) }) || required(variable, inner)
	})
}

func requiredIn(variable string, value *ast.Value) bool {
	if value.Kind == ast.Variable {
		return value.Raw == variable && value.ExpectedType != nil && value.ExpectedType.NonNull
	}
	return slices.ContainsFunc(value.Children, func(child *ast.ChildValue) bool { return requiredIn(variable, child.Value) })
}
