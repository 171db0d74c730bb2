package plan

import (
	"encoding/json"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/fault"
)

// setVariables fills in the defaults. It checks only what planning depends on, or what would
// stop an operation halfway: the rest is for each side to judge, and the shop is the laxer one.
func (p *Plan) setVariables(given map[string]any) error {
	p.variables = make(map[string]any, len(p.operation.VariableDefinitions))
	for _, v := range p.operation.VariableDefinitions {
		value, ok := given[v.Variable]
		if !ok {
			value = p.valueOf(v.DefaultValue)
		}
		_, isBool := value.(bool)
		switch p.variables[v.Variable] = value; {
		case value == nil && v.Type.NonNull:
			return fault.Input("Variable $%s: must be defined.", v.Variable)
		case value != nil && !isBool && v.Type.NamedType == "Boolean":
			return fault.Input("Variable $%s: must be of type Boolean.", v.Variable)
		}
	}
	return nil
}

// valueOf evaluates an argument. Numbers stay as they were written.
func (p *Plan) valueOf(v *ast.Value) any {
	if v == nil {
		return nil
	}
	switch v.Kind { //nolint:exhaustive // The other kinds are text.
	case ast.NullValue:
		return nil
	case ast.Variable:
		return p.variables[v.Raw]
	case ast.BooleanValue:
		return v.Raw == "true"
	case ast.IntValue, ast.FloatValue:
		return json.Number(v.Raw)
	case ast.ListValue:
		list := make([]any, len(v.Children))
		for i, child := range v.Children {
			list[i] = p.valueOf(child.Value)
		}
		return list
	case ast.ObjectValue:
		object := make(map[string]any, len(v.Children))
		for _, child := range v.Children {
			object[child.Name] = p.valueOf(child.Value)
		}
		return object
	}
	return v.Raw
}

// included applies @skip and @include.
func (p *Plan) included(directives ast.DirectiveList) bool {
	return !slices.ContainsFunc(directives, func(d *ast.Directive) bool {
		return isCondition(d) && (p.valueOf(d.Arguments.ForName("if").Value) == true) == (d.Name == "skip")
	})
}

func isCondition(d *ast.Directive) bool { return d.Name == "skip" || d.Name == "include" }
