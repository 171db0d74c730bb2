package model

import (
	"fmt"
	"slices"
	"weak"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
)

// The scalar fields come first: childrenField must be last.
const (
	idField = iota
	textField
	sortOrderField
	typenameField
	childrenField
)

var (
	fieldsByName = map[string]int{"id": idField, "text": textField, "sort_order": sortOrderField, "__typename": typenameField, "children": childrenField}
	resourceType = []string{"CompanyAclResource"}
)

// step writes one selected field of each node on a level.
type step struct {
	// key is what comes before the value: `"id":`, with a comma unless it is the first.
	key      string
	field    int
	children []step
}

// plans is by the field of a parsed query, and does not keep that in memory.
var plans = cache.New[weak.Pointer[ast.Field], []step](1 << 20)

// planKept lets requests with the same query share a plan, unless that depends on more than the field.
func planKept(operation *graphql.OperationContext, field graphql.CollectedField) ([]step, error) {
	switches := slices.ContainsFunc(operation.Operation.VariableDefinitions, func(v *ast.VariableDefinition) bool { return v.Type.NamedType == "Boolean" })
	if switches || !slices.Equal(field.Selections, field.SelectionSet) {
		return planOnce(operation, field.Selections)
	}
	key := weak.Make(field.Field)
	if steps, ok := plans.Get(key); ok {
		return steps, nil
	}
	steps, err := planOnce(operation, field.Selections)
	if err == nil {
		plans.Put(key, steps, sizeOf(steps))
	}
	return steps, err
}

func sizeOf(steps []step) (bytes int) {
	for _, s := range steps {
		bytes += 56 + len(s.key) + sizeOf(s.children)
	}
	return bytes
}

// planOnce lets the roles of a list share a plan. A reply is written by one goroutine, so it needs no lock.
func planOnce(operation *graphql.OperationContext, selections ast.SelectionSet) ([]step, error) {
	type planned struct {
		selections ast.SelectionSet
		steps      []step
	}
	const key = "tree plan"
	last, ok := operation.Stats.GetExtension(key).(planned)
	if !ok || !slices.Equal(last.selections, selections) {
		steps, err := plan(operation, selections)
		if err != nil {
			return nil, err
		}
		last = planned{selections, steps}
		operation.Stats.SetExtension(key, last)
	}
	return last.steps, nil
}

// plan resolves aliases, fragments and directives once for a level, and not once for each node.
func plan(operation *graphql.OperationContext, selections ast.SelectionSet) ([]step, error) {
	fields := graphql.CollectFields(operation, selections, resourceType)
	steps := make([]step, len(fields))
	for i, f := range fields {
		field, known := fieldsByName[f.Name]
		if !known {
			return nil, fault.From(fmt.Errorf("the tree writer has no CompanyAclResource.%s", f.Name))
		}
		children, err := plan(operation, f.Selections)
		if err != nil {
			return nil, err
		}
		// A GraphQL name needs no escaping.
		steps[i] = step{key: `,"` + f.Alias + `":`, field: field, children: children}
	}
	if len(steps) > 0 {
		steps[0].key = steps[0].key[1:]
	}
	return steps, nil
}
