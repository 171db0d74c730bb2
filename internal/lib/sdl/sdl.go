// Package sdl loads a GraphQL schema that its server does not validate, such as Magento's,
// and reads the selections of a query.
package sdl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"
)

// Load makes a schema of a document, which it changes.
// It leaves out what cannot be served, and returns a note on each flaw.
func Load(doc *ast.SchemaDocument) (_ *ast.Schema, flaws []string, err error) {
	for dropUnusable(doc, &flaws) {
	}
	// A type that does not fit its interface can be queried all the same, so the validator is not shown the two together.
	interfaces := map[*ast.Definition][]string{}
	for _, d := range doc.Definitions {
		interfaces[d], d.Interfaces = d.Interfaces, nil
	}
	schema, err := validator.ValidateSchemaDocument(doc)
	if err != nil {
		return nil, nil, err
	}
	for _, d := range doc.Definitions {
		for _, name := range interfaces[d] {
			if i := schema.Types[name]; i != nil && i.Kind == ast.Interface {
				flaws = append(flaws, implement(schema, d, i)...)
			}
		}
	}
	return schema, flaws, nil
}

func implement(schema *ast.Schema, d, i *ast.Definition) (flaws []string) {
	d.Interfaces = append(d.Interfaces, i.Name)
	schema.AddPossibleType(i.Name, d)
	schema.AddImplements(d.Name, i)
	for _, wanted := range i.Fields {
		switch f := d.Fields.ForName(wanted.Name); {
		case f == nil:
			d.Fields = append(d.Fields, wanted)
			flaws = append(flaws, fmt.Sprintf("%s lacks %s.%s", d.Name, i.Name, wanted.Name))
		case f.Type.Name() != wanted.Type.Name() && schema.Types[wanted.Type.Name()].IsLeafType():
			flaws = append(
				flaws, fmt.Sprintf("%s.%s is of the type %s, and in %s of %s", d.Name, f.Name, f.Type, i.Name, wanted.Type),
			)
		}
	}
	return flaws
}

// dropUnusable reports whether it has dropped a type, which other fields may have.
func dropUnusable(doc *ast.SchemaDocument, flaws *[]string) bool {
	known, extended := map[string]bool{}, map[string]bool{}
	for _, d := range doc.Definitions {
		known[d.Name] = true
	}
	for _, d := range doc.Extensions {
		extended[d.Name] = true
	}
	drop := func(unusable bool, name, why string) bool {
		if unusable {
			*flaws = append(*flaws, name+" is left out: "+why)
		}
		return unusable
	}
	count := len(doc.Definitions)
	doc.Definitions = slices.DeleteFunc(doc.Definitions, func(d *ast.Definition) bool {
		if d.BuiltIn || d.Kind == ast.Scalar {
			return false
		}
		seen := map[string]bool{}
		badName := func(name string) bool {
			defer func() { seen[name] = true }()
			return drop(seen[name] || strings.HasPrefix(name, "__"), d.Name+"."+name, "its name is repeated or reserved")
		}
		d.Fields = slices.DeleteFunc(d.Fields, func(f *ast.FieldDefinition) bool {
			f.Arguments = slices.DeleteFunc(f.Arguments, func(a *ast.ArgumentDefinition) bool {
				return drop(!known[a.Type.Name()], d.Name+"."+f.Name+"("+a.Name+")", "its type is missing")
			})
			return badName(f.Name) || drop(!known[f.Type.Name()], d.Name+"."+f.Name, "its type is missing")
		})
		d.EnumValues = slices.DeleteFunc(d.EnumValues, func(v *ast.EnumValueDefinition) bool {
			return badName(v.Name) ||
				drop(v.Name == "true" || v.Name == "false" || v.Name == "null", d.Name+"."+v.Name, "its name is reserved")
		})
		d.Types = slices.DeleteFunc(d.Types, func(name string) bool {
			return drop(!known[name], name+" in "+d.Name, "it is missing")
		})
		return drop(len(d.Fields)+len(d.EnumValues)+len(d.Types) == 0 && !extended[d.Name], d.Name, "it is empty")
	})
	return len(doc.Definitions) < count
}
