package magento

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/sdl"
)

// introspectionQuery has places for what only newer shops know: deprecated arguments and input fields.
const introspectionQuery = `query IntrospectionQuery { __schema {
	queryType { name } mutationType { name }
	directives { name description locations args { ...Input } }
	types {
		kind name description interfaces { name } possibleTypes { name } inputFields%[1]s { ...Input }
		fields(includeDeprecated: true) { name description args%[1]s { ...Input } type { ...Type } isDeprecated deprecationReason }
		enumValues(includeDeprecated: true) { name description isDeprecated deprecationReason }
	}
} }
fragment Input on __InputValue { name description type { ...Type } defaultValue %[2]s }
fragment Type on __Type { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name ofType { kind name } } } } } } }`

// Introspect asks the shop for its schema, in a form that ParseSchema reads.
func (s *Shop) Introspect(ctx context.Context) (data []byte, err error) {
	for _, query := range []string{
		fmt.Sprintf(introspectionQuery, "(includeDeprecated: true)", "isDeprecated deprecationReason"), fmt.Sprintf(introspectionQuery, "", ""),
	} {
		var reply *Reply
		if reply, err = s.ask(ctx, "schema", Call{Query: query}); err != nil {
			return nil, err
		} else if len(reply.Errors) == 0 {
			return reply.Data, nil
		}
		err = fmt.Errorf(
			"the shop refuses introspection (%s), so give its schema with --gateway-schema", fault.Clip(reply.Errors[0].Message),
		)
	}
	return nil, err
}

// ParseSchema reads a schema from SDL, or from the JSON of an introspection with or without its "data".
// It also returns what is wrong with the schema, and has been worked around.
func ParseSchema(name string, content []byte) (_ *ast.Schema, flaws []string, err error) {
	// Windows' shells write UTF-16.
	content, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), content)
	if err != nil {
		return nil, nil, err
	}
	text := string(content)
	switch trimmed := strings.TrimSpace(text); {
	case trimmed == "":
		return nil, nil, errors.New("it is empty")
	case !utf8.ValidString(text):
		return nil, nil, errors.New("it is not valid UTF-8")
	case trimmed[0] == '{':
		if text, flaws, err = sdlOf(content); err != nil {
			return nil, nil, err
		}
	}
	doc, err := parser.ParseSchemas(validator.Prelude, &ast.Source{Name: name, Input: text})
	if err != nil {
		return nil, nil, err
	}
	schema, more, err := sdl.Load(doc)
	return schema, append(flaws, more...), err
}
