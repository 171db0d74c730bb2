package model

import (
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/api/gql"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/locale"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

func TestTheTreeWriterKnowsTheSchemasFieldsAndNoOthers(t *testing.T) {
	source, err := os.ReadFile("../../schema.graphqls")
	if err != nil {
		t.Fatal(err)
	}
	known := map[string]bool{"added_later": false}
	for _, field := range gqlparser.MustLoadSchema(&ast.Source{Input: string(source)}).Types["CompanyAclResource"].Fields {
		known[field.Name] = true
	}
	for name, want := range known {
		tree := acl.NewTree(nil)
		w := treeWriter{w: io.Discard, set: tree.None(), room: maxTextBytes}
		w.node(tree.Nodes()[0], &gql.Selection{Fields: []*gql.Selected{{Field: &ast.Field{Alias: name, Name: name}}}})
		err := w.err
		if (err == nil) != want {
			t.Errorf("writing %s: %v", name, err)
		}
	}
}

func TestCuttingTheWholeTextGivesWhatWritingTheSetDoes(t *testing.T) {
	field := func(name string, s *gql.Selection) *gql.Selected {
		return &gql.Selected{Field: &ast.Field{Alias: name, Name: name}, Selection: s}
	}
	s := &gql.Selection{Fields: []*gql.Selected{field("id", nil)}}
	for range 4 {
		s = &gql.Selection{Fields: []*gql.Selected{field("children", s), field("text", nil), field("children", s)}}
	}
	tree, random := acl.NewTree(nil), rand.New(rand.NewPCG(1, 2))
	for range 200 {
		some := slices.DeleteFunc(tree.All().IDs(), func(id string) bool { return id != acl.Root && random.IntN(4) > 0 })
		set, err := tree.None().Amend(some, nil)
		if err != nil {
			t.Fatal(err)
		}
		var cut, written strings.Builder
		if err := NewTree(set)[0].write(t.Context(), &cut, gql.Shape{}, func() *gql.Selection { return s }); err != nil {
			t.Fatal(err)
		}
		(&treeWriter{w: &written, set: set, language: locale.Of(t.Context()), room: maxTextBytes}).node(tree.Nodes()[0], s)
		if cut.String() != written.String() {
			t.Fatalf("for %v:\n%s\n%s", some, &cut, &written)
		}
	}
}
