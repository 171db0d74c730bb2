package gql

import (
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

// expand counts the slow way, and gives up once the limit is passed.
func expand(set ast.SelectionSet, depth int, fields, deepest *int) {
	for _, selection := range set {
		if *fields > RoleAPILimits.Fields {
			return
		}
		switch s := selection.(type) {
		case *ast.Field:
			*fields, *deepest = *fields+1, max(*deepest, depth)
			expand(s.SelectionSet, depth+1, fields, deepest)
		case *ast.InlineFragment:
			expand(s.SelectionSet, depth, fields, deepest)
		case *ast.FragmentSpread:
			expand(s.Definition.SelectionSet, depth, fields, deepest)
		}
	}
}

func FuzzQueryLimits(f *testing.F) {
	d := NewDocuments(gqlparser.MustLoadSchema(&ast.Source{Input: "type Query { a: Query, b(x: [I]): Int } input I { i: I, n: Int }"}), &RoleAPILimits)
	for _, seed := range []string{
		"{ a { a { b(x: [{i: {n: 1}}]) } } }", "query A($n: Int = 1) { ... @skip(if: true) { b(x: {n: $n}) } } query B { b }",
		"{ ...A } fragment A on Query { ...B a { ...B } } fragment B on Query { ...C a { ...C } } fragment C on Query { b c: b }",
		"{ ...A } fragment A on Query { a { ...A } }", "{ ...A } fragment A on Query { b } fragment A on Query { ...A }",
		"{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{a{b}}}}}}}}}}}}}}}}}}}}", `{ b(x: """)""") }`, ")]}",
		"{ a { k: b } ... { a { k: a { b } } } }", "{ a { b(x: [{n: 1, i: null}]) } ...A } fragment A on Query { a { b(x: [{i: null, n: 1}]) } }",
		"{ b(x: [{n: 1}, {n: 2}]) b(x: [{n: 2}, {n: 1}]) }", "{ b b(x: []) }", "{ b(x: {n: null}) b(x: {i: null}) }", "{ k: b a { k: a { b } } }",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, query string) {
		doc, errs := d.compile(query)
		if errs != nil && !strings.Contains(errs[0].Message, "conflict because") {
			return
		}
		if _, library := gqlparser.LoadQueryWithRules(d.schema, query, nil); (library == nil) != (errs == nil) {
			t.Fatalf("%q gets %v, and from the library's rules %v", query, errs, library)
		} else if errs != nil {
			return
		}
		fields, deepest := 0, 0
		for _, operation := range doc.Operations {
			expand(operation.SelectionSet, 1, &fields, &deepest)
		}
		if fields > RoleAPILimits.Fields || deepest > RoleAPILimits.Depth {
			t.Errorf("%q passed with %d fields, %d deep", query, fields, deepest)
		}
	})
}
