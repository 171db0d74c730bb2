package gql

import (
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/lib/fault"
)

var shapes = gqlparser.MustLoadSchema(&ast.Source{Input: `
	type Query { shape: Shape, draw(points: [Point]): Int }
	interface Shape { name: String, label: String, next: Shape }
	type Circle implements Shape { name: String, label: String, next: Shape }
	type Square implements Shape { name: String, label: String, next: Shape }
	input Point { x: Int }`})

func TestLimitsBelongToASchema(t *testing.T) {
	roomy := RoleAPILimits
	roomy.Fields, roomy.InputObjects = 2000, 11
	for query, message := range map[string]string{
		"{" + strings.Repeat(" __typename", 1001) + "}":            "Max query complexity should be 1000 but got 1001.",
		"{ draw(points: [" + strings.Repeat("{x: 1}", 11) + "]) }": "Max input objects in a list should be 10 but got 11.",
	} {
		for limits, want := range map[*Limits]string{&RoleAPILimits: message, &roomy: ""} {
			got := ""
			if doc, errs := NewDocuments(shapes, limits).compile(query); errs != nil {
				got = errs[0].Message
			} else if _, err := limits.coerce(shapes, doc.Operations[0], nil); err != nil {
				got = err.Error()
			}
			if got != want {
				t.Errorf("%.40s: got %q, want %q", query, got, want)
			}
		}
	}
}

func TestFieldsMergeOverInterfacesAsInTheLibrary(t *testing.T) {
	d := NewDocuments(shapes, &RoleAPILimits)
	for selection, valid := range map[string]bool{
		`... on Circle { a: name } ... on Square { a: label }`:                                    true,
		`... on Circle { next { a: name } } ... on Square { next { a: label } }`:                  true,
		`a: name ... on Square { a: name }`:                                                       true,
		`a: name ... on Square { a: label }`:                                                      false,
		`... on Circle { a: name } ... on Square { a: label } ... on Circle { a: label }`:         false,
		`next { a: name } ... on Circle { next { a: name } } ... on Square { next { a: label } }`: false,
	} {
		query := "{ shape { " + selection + " } }"
		_, ours := d.compile(query)
		_, library := gqlparser.LoadQueryWithRules(shapes, query, nil)
		if (ours == nil) != valid || (library == nil) != valid {
			t.Errorf("%s: want valid: %v, got %v, and from the library %v", selection, valid, ours, library)
		}
	}
}

func TestNestedInterfacesCannotMultiplyTheMergeCheck(t *testing.T) {
	const level = "... on Circle { next { name } } ... on Square { next { name } } next { "
	_, errs := NewDocuments(shapes, &RoleAPILimits).compile("{ shape { " + strings.Repeat(level, 17) + "name" + strings.Repeat("}", 19))
	if len(errs) != 1 || !fault.Is(errs[0], fault.LimitExceeded) {
		t.Errorf("got %v, want a limit", errs)
	}
}
