package magento

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

type introspection struct {
	Data   *introspection
	Schema *struct {
		QueryType, MutationType *element
		Types, Directives       []element
	} `json:"__schema"`
}

// element is any part of an introspection: a type, field, argument, enum value or directive.
type element struct {
	Kind, Name, Description string
	Type, OfType            *element
	DefaultValue            *string
	IsDeprecated            bool
	DeprecationReason       string
	Locations               []string

	Fields, InputFields, Args, EnumValues, Interfaces, PossibleTypes []element
}

var keywords = map[string]string{
	"SCALAR":       "scalar",
	"OBJECT":       "type",
	"INTERFACE":    "interface",
	"UNION":        "union",
	"ENUM":         "enum",
	"INPUT_OBJECT": "input",
}

// sdlOf writes an introspection as SDL, and leaves it to the parser to find what is wrong with that.
func sdlOf(content []byte) (_ string, flaws []string, err error) {
	var given introspection
	if err := json.Unmarshal(content, &given); err != nil {
		return "", nil, fmt.Errorf("it is not the JSON of an introspection: %w", err)
	}
	schema := cmp.Or(given.Data, &given).Schema
	if schema == nil || schema.QueryType == nil {
		return "", nil, errors.New("its JSON has no __schema with a queryType")
	}
	builtin, err := gqlparser.LoadSchema()
	if err != nil {
		return "", nil, err
	}
	var w sdlWriter
	w.write("schema { query:", schema.QueryType.Name)
	if schema.MutationType != nil {
		w.write("mutation:", schema.MutationType.Name)
	}
	w.write("}\n")
	for _, d := range schema.Directives {
		if builtin.Directives[d.Name] == nil {
			w.describe(d)
			w.write("directive @" + d.Name)
			w.members("(", d.Args, ")")
			w.write("on", strings.Join(d.Locations, " | "), "\n")
		}
	}
	for _, t := range schema.Types {
		if builtin.Types[t.Name] == nil && !strings.HasPrefix(t.Name, "__") {
			w.definition(t)
		}
	}
	return string(w.text), w.flaws, nil
}

type sdlWriter struct {
	text  []byte
	flaws []string
}

var validName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func (w *sdlWriter) write(words ...string) {
	for _, word := range words {
		w.text = append(append(w.text, word...), ' ')
	}
}

func (w *sdlWriter) describe(e element) {
	if e.Description != "" {
		w.write(quote(e.Description))
	}
}

func quote(s string) string { return (&ast.Value{Kind: ast.StringValue, Raw: s}).String() }

func (w *sdlWriter) definition(t element) {
	w.describe(t)
	w.write(keywords[t.Kind], t.Name)
	if t.Kind == "UNION" {
		w.names("=", "|", t.PossibleTypes)
	}
	w.names("implements", "&", t.Interfaces)
	w.members("{", slices.Concat(t.Fields, t.InputFields, t.EnumValues), "}")
	w.write("\n")
}

func (w *sdlWriter) names(first, between string, types []element) {
	for _, t := range types {
		w.write(first, t.Name)
		first = between
	}
}

func (w *sdlWriter) members(open string, members []element, end string) {
	// An attribute's code becomes a field's name, whatever it is.
	members = slices.DeleteFunc(members, func(m element) bool {
		if !validName.MatchString(m.Name) {
			w.flaws = append(w.flaws, fmt.Sprintf("%q is left out: it is no GraphQL name", m.Name))
		}
		return !validName.MatchString(m.Name)
	})
	if len(members) == 0 {
		return
	}
	w.write(open)
	for _, m := range members {
		w.describe(m)
		w.write(m.Name)
		w.members("(", m.Args, ")")
		if m.Type != nil {
			w.write(":", m.Type.reference())
		}
		if m.DefaultValue != nil {
			w.write("=", *m.DefaultValue)
		}
		if m.IsDeprecated {
			w.write("@deprecated(reason:", quote(m.DeprecationReason), ")")
		}
	}
	w.write(end)
}

func (t *element) reference() string {
	switch {
	case t.OfType == nil:
		return t.Name
	case t.Kind == "LIST":
		return "[" + t.OfType.reference() + "]"
	}
	return t.OfType.reference() + "!"
}
