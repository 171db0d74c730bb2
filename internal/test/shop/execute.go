package shop

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Object is a value of an object type. Its "__typename" names the type, and a field may be a Resolver.
type Object map[string]any

// Resolver computes a field.
type Resolver func(args map[string]any) (any, error)

// Executor runs operations as the GraphQL specification says. It shares no code with the gateway, so that it can judge it.
type Executor struct {
	Schema *ast.Schema
	// Before is told of each field as Type.field. An error takes the field's place.
	Before func(o Object, field string, args map[string]any) error

	Errors    gqlerror.List
	variables map[string]any
}

// Run returns the data of a validated operation, with its keys in order.
func (e *Executor) Run(operation *ast.OperationDefinition, variables map[string]any, root Object) json.RawMessage {
	e.variables = maps.Collect(maps.All(variables))
	for _, v := range operation.VariableDefinitions {
		if _, given := variables[v.Variable]; !given && v.DefaultValue != nil {
			e.variables[v.Variable], _ = v.DefaultValue.Value(nil)
		}
	}
	root = maps.Clone(root)
	if root["__typename"] = "Query"; operation.Operation == ast.Mutation {
		root["__typename"] = "Mutation"
	}
	return json.RawMessage(e.object(root, operation.SelectionSet, nil))
}

func (e *Executor) object(o Object, set ast.SelectionSet, path ast.Path) string {
	t := e.Schema.Types[fmt.Sprint(o["__typename"])]
	var keys, written []string
	fields := e.collect(t, set)
	for _, f := range fields {
		if slices.Contains(keys, f.Alias) {
			continue
		}
		keys = append(keys, f.Alias)
		var below ast.SelectionSet
		for _, same := range fields {
			if same.Alias == f.Alias {
				below = append(below, same.SelectionSet...)
			}
		}
		value, ok := e.field(o, t, f, below, append(slices.Clip(path), ast.PathName(f.Alias)))
		if !ok {
			return "null"
		}
		written = append(written, strconv.Quote(f.Alias)+":"+value)
	}
	return "{" + strings.Join(written, ",") + "}"
}

// field reports false for a null where the schema allows none.
func (e *Executor) field(o Object, t *ast.Definition, f *ast.Field, set ast.SelectionSet, path ast.Path) (string, bool) {
	if f.Name == "__typename" {
		return strconv.Quote(t.Name), true
	}
	value, args := o[f.Name], f.ArgumentMap(e.variables)
	err := e.Before(o, t.Name+"."+f.Name, args)
	if resolve, ok := value.(Resolver); ok && err == nil {
		value, err = resolve(args)
	}
	if err != nil {
		shown := *gqlerror.WrapIfUnwrapped(err)
		shown.Path, shown.Locations = path, []gqlerror.Location{{Line: f.Position.Line, Column: f.Position.Column}}
		value, e.Errors = nil, append(e.Errors, &shown)
	}
	return e.value(t.Fields.ForName(f.Name).Type, value, set, path)
}

func (e *Executor) value(t *ast.Type, value any, set ast.SelectionSet, path ast.Path) (written string, ok bool) {
	switch value := value.(type) {
	case Object:
		written = e.object(value, set, path)
	case map[string]any:
		written = e.object(value, set, path)
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			if items[i], ok = e.value(t.Elem, item, set, append(slices.Clip(path), ast.PathIndex(i))); !ok {
				return "null", !t.NonNull
			}
		}
		written = "[" + strings.Join(items, ",") + "]"
	default:
		encoded, _ := json.Marshal(value)
		written = string(encoded)
	}
	return written, written != "null" || !t.NonNull
}

func (e *Executor) collect(t *ast.Definition, set ast.SelectionSet) (fields []*ast.Field) {
	applies := func(condition string, directives ast.DirectiveList) bool {
		return (condition == "" || condition == t.Name || slices.Contains(e.Schema.PossibleTypes[condition], t)) &&
			!slices.ContainsFunc(directives, func(d *ast.Directive) bool { return d.ArgumentMap(e.variables)["if"] == (d.Name == "skip") })
	}
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			if applies("", s.Directives) {
				fields = append(fields, s)
			}
		case *ast.InlineFragment:
			if applies(s.TypeCondition, s.Directives) {
				fields = append(fields, e.collect(t, s.SelectionSet)...)
			}
		case *ast.FragmentSpread:
			if applies(s.Definition.TypeCondition, s.Directives) {
				fields = append(fields, e.collect(t, s.Definition.SelectionSet)...)
			}
		}
	}
	return fields
}
