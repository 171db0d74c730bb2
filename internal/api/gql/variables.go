package gql

import (
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"

	"rolebook/internal/fault"
)

var errVariablesTooLarge = fault.New(fault.Invalid, fault.LimitExceeded,
	"Max bytes of variables, counted at each use, should be %d but got more.", maxVariableBytes)

// coerce checks the variables against their types. The library panics on some nested lists.
func coerce(schema *ast.Schema, operation *ast.OperationDefinition, given map[string]any) (variables map[string]any, err error) {
	defer func() {
		if recover() != nil {
			err = fault.Input("The variables do not have the types that the operation declares.")
		}
	}()
	if variables, err = validator.VariableValues(schema, operation, given); err != nil || len(variables) == 0 {
		return variables, err
	}
	uses := variableUses{values: variables}
	uses.inSelections(operation.SelectionSet)
	return variables, uses.err
}

// variableUses looks at each place where a validated operation uses a variable.
type variableUses struct {
	values map[string]any
	// bytes counts a value at every use, since gqlgen decodes it anew there.
	bytes int
	err   error
}

func (u *variableUses) inSelections(set ast.SelectionSet) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			u.inArguments(s.Arguments, s.Directives)
			u.inSelections(s.SelectionSet)
		case *ast.InlineFragment:
			u.inArguments(nil, s.Directives)
			u.inSelections(s.SelectionSet)
		case *ast.FragmentSpread:
			u.inArguments(nil, s.Directives)
			u.inSelections(s.Definition.SelectionSet)
		}
	}
}

func (u *variableUses) inArguments(arguments ast.ArgumentList, directives ast.DirectiveList) {
	for _, argument := range arguments {
		u.inValue(argument.Value)
	}
	for _, directive := range directives {
		u.inArguments(directive.Arguments, nil)
	}
}

func (u *variableUses) inValue(use *ast.Value) {
	for _, child := range use.Children {
		u.inValue(child.Value)
	}
	if use.Kind != ast.Variable || u.err != nil {
		return
	}
	value, given := u.values[use.Raw]
	switch u.bytes += variableBytes(value); {
	// A default lets a nullable variable stand where null is not allowed, and nothing later looks again.
	case given && value == nil && use.ExpectedType != nil && use.ExpectedType.NonNull:
		u.err = fault.Input("The variable $%s is null, but is used where a value is required.", use.Raw)
	case u.bytes > maxVariableBytes:
		u.err = errVariablesTooLarge
	}
}

func variableBytes(value any) int {
	n := nodeBytes
	switch value := value.(type) {
	case string:
		n += len(value)
	case []any:
		for _, item := range value {
			n += variableBytes(item)
		}
	case map[string]any:
		for _, field := range value {
			n += variableBytes(field)
		}
	}
	return n
}
