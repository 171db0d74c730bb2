package gql

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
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

	// A plan has the field's getter, and its arguments unless they hold a variable.
	getter    Getter
	arguments map[string]any
}

// SelectionWriter is a value that writes all its fields itself, in a plan as under gqlgen.
type SelectionWriter interface {
	WriteSelection(ctx context.Context, w io.Writer, s *Selection) error
}

// collect also counts the fields.
func collect(schema *ast.Schema, operation *graphql.OperationContext, typeName string, set ast.SelectionSet) (s *Selection, count int) {
	satisfies := []string{typeName}
	for _, abstract := range schema.Implements[typeName] {
		satisfies = append(satisfies, abstract.Name)
	}
	s, shape := &Selection{Type: typeName}, sha256.New()
	for _, f := range graphql.CollectFields(operation, set, satisfies) {
		selected, below := &Selected{Field: f.Field}, 0
		fmt.Fprintf(shape, "%s:%s,", f.Alias, f.Name)
		if len(f.SelectionSet) > 0 {
			selected.Selection, below = collect(schema, operation, f.Definition.Type.Name(), f.Selections)
			fmt.Fprintf(shape, "{%x}", selected.Shape)
		}
		s.Fields, count = append(s.Fields, selected), count+1+below
	}
	shape.Sum(s.Shape[:0])
	return s, count
}

// SelectionOf returns what a query that gqlgen runs asks of a field. The items of a list share the work.
// One goroutine writes the reply, so it needs no lock.
func SelectionOf(ctx context.Context, f graphql.CollectedField) *Selection {
	e := executionOf(ctx)
	if e.selection == nil || !slices.Equal(e.selectionSet, f.Selections) {
		e.selectionSet = f.Selections
		e.selection, _ = collect(e.handler.Schema(), graphql.GetOperationContext(ctx), f.Definition.Type.Name(), f.Selections)
	}
	return e.selection
}
