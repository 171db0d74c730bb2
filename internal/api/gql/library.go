package gql

import (
	"slices"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"
)

// The functions here make the libraries answer as the specification and graphql-js do.

// dedentBlockStrings is a rule that reports nothing. The lexer lets text on a
// block string's first line limit the indentation that it takes from the others.
func dedentBlockStrings(observers *core.Events, _ core.AddErrFunc) {
	var source []rune
	observers.OnValue(func(_ *core.Walker, value *ast.Value) {
		if value.Kind != ast.BlockValue {
			return
		}
		if source == nil {
			source = []rune(value.Position.Src.Input)
		}
		// The opening quotes are at Start.
		rest := source[min(value.Position.Start+3, len(source)):]
		if i := slices.IndexFunc(rest, func(r rune) bool { return r != ' ' && r != '\t' }); i >= 0 && rest[i] != '\n' &&
			rest[i] != '\r' {
			value.Raw = dedentAfterFirstLine(value.Raw)
		}
	})
}

func dedentAfterFirstLine(s string) string {
	lines, indent := strings.Split(s, "\n"), len(s)
	for _, line := range lines[1:] {
		if content := strings.TrimLeft(line, " \t"); content != "" {
			indent = min(indent, len(line)-len(content))
		}
	}
	for i := 1; i < len(lines); i++ {
		lines[i] = lines[i][min(indent, len(lines[i])):]
	}
	return strings.Join(lines, "\n")
}

// kindsWith names, for each list of __Type, the kinds that have it.
var kindsWith = map[string][]string{
	"fields": {"OBJECT", "INTERFACE"}, "interfaces": {"OBJECT", "INTERFACE"}, "possibleTypes": {"INTERFACE", "UNION"},
	"enumValues": {"ENUM"}, "inputFields": {"INPUT_OBJECT"},
}

// notOfItsKind reports a list that introspection must answer with null, where gqlgen gives [].
func notOfItsKind(field *graphql.FieldContext) bool {
	if field.Object != "__Type" {
		return false
	}
	kinds, isList := kindsWith[field.Field.Name]
	described, _ := field.Parent.Result.(*introspection.Type)
	return isList && described != nil && !slices.Contains(kinds, described.Kind())
}
