package model

import (
	"os"
	"testing"

	"github.com/99designs/gqlgen/graphql"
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
		_, err := plan(&graphql.OperationContext{}, ast.SelectionSet{&ast.Field{Alias: name, Name: name}})
		if (err == nil) != want {
			t.Errorf("planning %s: %v", name, err)
		}
	}
}
