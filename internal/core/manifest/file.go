// Package manifest makes a deployment's own resources and role templates match a file.
package manifest

import (
	"fmt"
	"regexp"
	"strconv"

	"go.yaml.in/yaml/v4"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/text"
)

const maxTemplates = 100

// A resource id has no spaces, because stored grants are separated by them.
var resourceID = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.:/-]{0,127}$`)

// File is a parsed and checked apply file.
type File struct {
	resources []resource
	templates []template
}

type resource struct {
	acl.Resource
	line, parentLine int
}

type template struct {
	name        string
	permissions []scalar
	line        int
}

// Mistake is something wrong at a line of the file.
type Mistake struct {
	Line    int
	Problem string
}

func (m *Mistake) Error() string { return fmt.Sprintf("line %d: %s", m.Line, m.Problem) }

func mistake(line int, format string, args ...any) error {
	return &Mistake{Line: line, Problem: fmt.Sprintf(format, args...)}
}

// Parse reads YAML or JSON, and reports the first Mistake that needs no database to find.
func Parse(data []byte) (*File, error) {
	root, err := parseDocument(data)
	if err != nil {
		return nil, err
	}
	top, err := readMapping(root, "the file", "resources", "templates")
	if err != nil {
		return nil, err
	}
	// Keys without values are what is left of a file that was cut short.
	if isNull(top["resources"]) && isNull(top["templates"]) {
		return nil, errEmpty
	}
	var f File
	if f.resources, err = readList(top["resources"], "resources", acl.MaxCustom, readResource); err != nil {
		return nil, err
	}
	if f.templates, err = readList(top["templates"], "templates", maxTemplates, readTemplate); err != nil {
		return nil, err
	}
	return &f, f.check()
}

func readResource(node *yaml.Node) (resource, error) {
	r := resource{line: node.Line}
	fields, err := readMapping(node, "a resource", "id", "parent", "text", "sort_order", "scope")
	if err != nil {
		return r, err
	}
	values := map[string]scalar{"sort_order": {"0", r.line}, "scope": {string(acl.CompanyScope), r.line}}
	for _, key := range []string{"id", "parent", "text", "sort_order", "scope"} {
		if _, hasDefault := values[key]; fields[key] == nil && !hasDefault {
			return r, mistake(r.line, "the resource has no %s", key)
		}
		if fields[key] != nil {
			if values[key], err = readScalar(fields[key], key); err != nil {
				return r, err
			}
		}
	}
	id, label, order, scope := values["id"], values["text"], values["sort_order"], values["scope"]
	r.ID, r.ParentID, r.parentLine, r.Scope = id.text, values["parent"].text, values["parent"].line, acl.Scope(scope.text)
	if !resourceID.MatchString(r.ID) {
		return r, mistake(id.line, "the id %s must be 1 to 128 letters, digits and _ . : / -", id)
	}
	if r.Text, err = label.name("text"); err != nil {
		return r, err
	}
	number, err := strconv.ParseInt(order.text, 10, 32)
	if r.SortOrder = int(number); err != nil {
		return r, mistake(order.line, "sort_order must be a whole number of 32 bits, not %s", order)
	}
	if r.Scope != acl.UserScope && r.Scope != acl.CompanyScope {
		return r, mistake(scope.line, "scope must be user or company, not %s", scope)
	}
	return r, nil
}

func readTemplate(node *yaml.Node) (template, error) {
	t := template{line: node.Line}
	fields, err := readMapping(node, "a template", "name", "permissions")
	if err != nil {
		return t, err
	}
	for _, key := range []string{"name", "permissions"} {
		if fields[key] == nil {
			return t, mistake(t.line, "the template has no %s", key)
		}
	}
	name, err := readScalar(fields["name"], "name")
	if err != nil {
		return t, err
	}
	if t.name, err = name.name("name"); err != nil {
		return t, err
	}
	t.permissions, err = readList(fields["permissions"], "permissions", acl.NumberLimit, func(n *yaml.Node) (scalar, error) {
		return readScalar(n, "a permission")
	})
	return t, err
}

// name checks a value that people will read.
func (s scalar) name(field string) (string, error) {
	name, err := text.Optional(field, s.text)
	switch {
	case err != nil:
		return "", mistake(s.line, "%v", err)
	case name == "":
		return "", mistake(s.line, "the %s is blank", field)
	}
	return name, nil
}
