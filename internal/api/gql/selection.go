package gql

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/sdl"
)

// Selection is the fields that a query asks of an object, with its fragments and directives worked out.
type Selection struct {
	Type   string
	Fields []*Selected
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
	s := &Selection{Type: typeName}
	for _, f := range graphql.CollectFields(operation, set, satisfies) {
		selected := &Selected{Field: f.Field}
		if len(f.SelectionSet) > 0 {
			selected.Selection = collect(schema, operation, f.Definition.Type.Name(), f.Selections)
		}
		s.Fields = append(s.Fields, selected)
	}
	return s
}

// SelectionOf returns what a query asks of a field.
func SelectionOf(ctx context.Context, f graphql.CollectedField) *Selection {
	e := executionOf(ctx)
	return collect(e.handler.Schema(), e.operation, f.Definition.Type.Name(), f.Selections)
}

// Shape is a digest of what a query asks of a field. Equal shapes have equal selections.
type Shape [sha256.Size]byte

// ShapeOf takes a fraction of the time that SelectionOf takes. The items of a list share even that.
func ShapeOf(ctx context.Context, f graphql.CollectedField) Shape {
	e := executionOf(ctx)
	if !slices.Equal(e.shaped, f.Selections) {
		e.shaped, e.shape = f.Selections, sha256.Sum256(e.appendShape(make([]byte, 0, 1024), f.Selections))
	}
	return e.shape
}

func (e *execution) appendShape(text []byte, set ast.SelectionSet) []byte {
	for _, selection := range set {
		part := sdl.PartOf(selection)
		if text = append(text, part.Condition...); part.Field != nil {
			text = append(append(append(text, part.Field.Alias...), ':'), part.Field.Name...)
		}
		for _, d := range part.Directives {
			text = fmt.Appendf(text, "@%s%v", d.Name, d.ArgumentMap(e.operation.Variables))
		}
		text = append(e.appendShape(append(text, '{'), part.Selections), '}')
	}
	return text
}
