package gql

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// Selection is the fields that a query asks of an object, with its fragments and directives worked out.
type Selection struct {
	Type   string
	Fields []*Selected
	// Shape is the same for selections that ask for the same fields under the same keys.
	Shape [sha256.Size]byte
}

// Selected is one field of a Selection. Its own Selection is nil for a scalar.
type Selected struct {
	*ast.Field
	*Selection
}

func collect(
	schema *ast.Schema, operation *graphql.OperationContext, typeName string, set ast.SelectionSet,
) *Selection {
	satisfies := []string{typeName}
	for _, abstract := range schema.Implements[typeName] {
		satisfies = append(satisfies, abstract.Name)
	}
	s, shape := &Selection{Type: typeName}, sha256.New()
	for _, f := range graphql.CollectFields(operation, set, satisfies) {
		selected := &Selected{Field: f.Field}
		fmt.Fprintf(shape, "%s:%s,", f.Alias, f.Name)
		if len(f.SelectionSet) > 0 {
			selected.Selection = collect(schema, operation, f.Definition.Type.Name(), f.Selections)
			fmt.Fprintf(shape, "{%x}", selected.Shape)
		}
		s.Fields = append(s.Fields, selected)
	}
	shape.Sum(s.Shape[:0])
	return s
}

// SelectionOf returns what a query asks of a field. The items of a list share the work.
// One goroutine writes the reply, so it needs no lock.
func SelectionOf(ctx context.Context, f graphql.CollectedField) *Selection {
	e := executionOf(ctx)
	if e.selection == nil || !slices.Equal(e.selectionSet, f.Selections) {
		e.selectionSet = f.Selections
		e.selection = collect(e.handler.Schema(), graphql.GetOperationContext(ctx), f.Definition.Type.Name(), f.Selections)
	}
	return e.selection
}
