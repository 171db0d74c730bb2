package shop

import (
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/ast"
)

// introspect describes a schema in full, whatever was asked.
func introspect(schema *ast.Schema) any {
	described := introspection.WrapSchema(schema)
	return Object{"__schema": Object{
		"queryType": reference(described.QueryType()), "mutationType": reference(described.MutationType()),
		"types": each(described.Types(), func(t introspection.Type) any {
			return Object{
				"kind": t.Kind(), "name": t.Name(), "description": t.Description(), "inputFields": each(t.InputFields(), inputValue),
				"interfaces": each(t.Interfaces(), func(i introspection.Type) any { return reference(&i) }),
				"enumValues": each(t.EnumValues(true), func(v introspection.EnumValue) any { return Object{"name": v.Name} }),
				"fields": each(t.Fields(true), func(f introspection.Field) any {
					return Object{
						"name": f.Name, "description": f.Description(), "type": reference(f.Type), "args": each(f.Args, inputValue),
						"isDeprecated": f.IsDeprecated(), "deprecationReason": f.DeprecationReason(),
					}
				}),
			}
		}),
	}}
}

func inputValue(v introspection.InputValue) any {
	return Object{"name": v.Name, "type": reference(v.Type), "defaultValue": v.DefaultValue}
}

func reference(t *introspection.Type) any {
	if t == nil {
		return nil
	}
	return Object{"kind": t.Kind(), "name": t.Name(), "ofType": reference(t.OfType())}
}

func each[T any](items []T, describe func(T) any) []any {
	described := make([]any, len(items))
	for i, item := range items {
		described[i] = describe(item)
	}
	return described
}
