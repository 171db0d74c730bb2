package gql

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/sdl"
)

// coerce checks the variables against their types. The library panics on some nested lists.
func (l *Limits) coerce(
	schema *ast.Schema, operation *ast.OperationDefinition, given map[string]any,
) (variables map[string]any, err error) {
	defer func() {
		if recover() != nil {
			err = fault.Input("The variables do not have the types that the operation declares.")
		}
	}()
	for _, v := range operation.VariableDefinitions {
		if value, ok := given[v.Variable]; ok {
			given[v.Variable] = respell(schema, v.Type, value)
		}
	}
	if variables, err = validator.VariableValues(schema, operation, given); err != nil {
		return nil, badVariable(operation, gqlerror.WrapIfUnwrapped(err))
	}
	walk := argumentWalk{limits: l, variables: variables}
	walk.inSelections(operation.SelectionSet)
	return variables, walk.err
}

// respell mends what clients write for lack of types: 5.0 for an integer, and [] for an empty input object.
func respell(schema *ast.Schema, typ *ast.Type, value any) any {
	definition := schema.Types[typ.Name()]
	switch value := value.(type) {
	case json.Number:
		if definition.Name == "Int" || definition.Name == "ID" {
			return httpx.WholeNumber(value)
		}
	case []any:
		if typ.Elem == nil && definition.Kind == ast.InputObject && len(value) == 0 {
			return map[string]any{}
		}
		for i := 0; i < len(value) && typ.Elem != nil; i++ {
			value[i] = respell(schema, typ.Elem, value[i])
		}
	case map[string]any:
		for _, field := range definition.Fields {
			if given, ok := value[field.Name]; ok {
				value[field.Name] = respell(schema, field.Type, given)
			}
		}
	}
	return value
}

// badVariable words the library's complaint, which names neither the variable nor its type, and speaks of Go's.
func badVariable(operation *ast.OperationDefinition, complaint *gqlerror.Error) error {
	problem := complaint.Message
	if strings.HasPrefix(problem, "cannot use ") {
		problem = "must be of type " + problem[strings.LastIndex(problem, " ")+1:]
	}
	path := complaint.Path[min(1, len(complaint.Path)):]
	shown := gqlerror.Errorf("Variable $%s: %s.", path, problem)
	if len(path) > 0 {
		if v := operation.VariableDefinitions.ForName(path[:1].String()); v != nil {
			shown.Locations = []gqlerror.Location{{Line: v.Position.Line, Column: v.Position.Column}}
		}
	}
	return shown
}

// argumentWalk looks at the arguments of a validated operation, now that its variables are known.
type argumentWalk struct {
	limits    *Limits
	variables map[string]any
	// bytes counts a value at every use, since gqlgen decodes it anew there.
	bytes int
	err   error
}

func (w *argumentWalk) inSelections(set ast.SelectionSet) {
	for _, selection := range set {
		part := sdl.PartOf(selection)
		w.inArguments(part.Arguments, part.Directives)
		w.inSelections(part.Selections)
	}
}

func (w *argumentWalk) inArguments(arguments ast.ArgumentList, directives ast.DirectiveList) {
	for _, argument := range arguments {
		w.inValue(argument.Value)
	}
	for _, directive := range directives {
		w.inArguments(directive.Arguments, nil)
	}
}

func (w *argumentWalk) inValue(use *ast.Value) {
	for _, child := range use.Children {
		w.inValue(child.Value)
	}
	switch {
	case w.err != nil:
	case use.Kind == ast.ListValue && use.Definition != nil && use.Definition.Kind == ast.InputObject:
		w.countObjects(len(use.Children))
	case use.Kind == ast.Variable:
		value, given := w.variables[use.Raw]
		w.measure(value)
		// A default lets a nullable variable stand where null is not allowed, and nothing later looks again.
		if given && value == nil && use.ExpectedType != nil && use.ExpectedType.NonNull {
			w.err = fault.Input("The variable $%s is null, but is used where a value is required.", use.Raw)
		}
	}
}

func (w *argumentWalk) measure(value any) {
	w.bytes += nodeBytes
	switch value := value.(type) {
	case string:
		w.bytes += len(value)
	case []any:
		objects := 0
		for _, item := range value {
			if _, isObject := item.(map[string]any); isObject || item == nil {
				objects++
			}
			w.measure(item)
		}
		w.countObjects(objects)
	case map[string]any:
		for _, field := range value {
			w.measure(field)
		}
	}
	if w.bytes > w.limits.VariableBytes && w.err == nil {
		w.err = fault.New(fault.Invalid, fault.LimitExceeded,
			"Max bytes of variables, counted at each use, should be %d but got more.", w.limits.VariableBytes)
	}
}

// countObjects keeps a list of input objects short,
// because a field's arguments are decoded for each item that has the field.
func (w *argumentWalk) countObjects(n int) {
	if n > w.limits.InputObjects && w.err == nil {
		w.err = overLimit("input objects in a list", w.limits.InputObjects, n)
	}
}

// CheckShapes refuses the variables that even Magento would, which takes any scalar for another.
func CheckShapes(schema *ast.Schema, operation *ast.OperationDefinition, given map[string]any) error {
	for _, v := range operation.VariableDefinitions {
		if value, ok := given[v.Variable]; ok || v.DefaultValue == nil {
			if err := checkShape(schema, "$"+v.Variable, v.Type, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkShape(schema *ast.Schema, path string, typ *ast.Type, value any) error {
	definition := schema.Types[typ.Name()]
	list, isList := value.([]any)
	object, isObject := value.(map[string]any)
	fits := true
	switch {
	case value == nil:
		fits = !typ.NonNull
	case typ.Elem != nil && !isList:
		return checkShape(schema, path, typ.Elem, value)
	case typ.Elem != nil:
		for i, item := range list {
			if err := checkShape(schema, fmt.Sprintf("%s[%d]", path, i), typ.Elem, item); err != nil {
				return err
			}
		}
	case definition.Kind == ast.InputObject && (isObject || httpx.EmptyList(value)):
		return checkFields(schema, path, definition, object)
	case definition.Kind == ast.Enum:
		name, _ := value.(string)
		fits = definition.EnumValues.ForName(name) != nil
	default:
		fits = definition.Kind == ast.Scalar && (!definition.BuiltIn || (!isList && !isObject))
	}
	if !fits {
		return fault.Input("Variable %s: must be of type %s.", path, typ)
	}
	return nil
}

func checkFields(schema *ast.Schema, path string, definition *ast.Definition, object map[string]any) error {
	for name := range object {
		if definition.Fields.ForName(name) == nil {
			return fault.Input("Variable %s: %s has no field %q.", path, definition.Name, fault.Clip(name))
		}
	}
	for _, f := range definition.Fields {
		if value, ok := object[f.Name]; ok || f.DefaultValue == nil {
			if err := checkShape(schema, path+"."+f.Name, f.Type, value); err != nil {
				return err
			}
		}
	}
	return nil
}
