// Package manifest makes a deployment's own resources and role templates match a file.
package manifest

import (
	"encoding/json"
	"math"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
)

// MaxFileBytes is the size of the largest file that Parse reads.
const MaxFileBytes = 8 << 20

var errEmpty = yamlfile.At(1, "the file is empty; to remove everything, write `resources: []` and `templates: []`")

const maxTemplates, maxLanguages = 100, 50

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
	permissions []yamlfile.Scalar
	line        int
}

// Parse reads YAML or JSON, and reports the first Mistake that needs no database to find.
func Parse(data []byte) (*File, error) {
	f, err := parse(data)
	return f, yamlfile.WithHint(data, err)
}

func parse(data []byte) (*File, error) {
	root, err := yamlfile.Parse(data, MaxFileBytes)
	if err != nil {
		return nil, err
	} else if root == nil {
		return nil, errEmpty
	}
	top, err := yamlfile.Mapping(root, "the file", "resources", "templates")
	if err != nil {
		return nil, err
	}
	// Keys without values are what is left of a file that was cut short.
	if yamlfile.IsNull(top["resources"]) && yamlfile.IsNull(top["templates"]) {
		return nil, errEmpty
	}
	return Read(top)
}

// Read is Parse for the keys resources and templates of a file that may have others.
func Read(top map[string]*yaml.Node) (_ *File, err error) {
	var f File
	if f.resources, err = yamlfile.List(top["resources"], "resources", acl.MaxCustom, readResource); err != nil {
		return nil, err
	}
	if f.templates, err = yamlfile.List(top["templates"], "templates", maxTemplates, readTemplate); err != nil {
		return nil, err
	}
	return &f, f.check()
}

func readResource(node *yaml.Node) (resource, error) {
	r := resource{line: node.Line}
	fields, err := yamlfile.Mapping(node, "a resource", "id", "parent", "text", "sort_order", "scope", "labels")
	if err != nil {
		return r, err
	}
	values := map[string]yamlfile.Scalar{
		"sort_order": {Text: "0", Line: r.line},
		"scope":      {Text: string(acl.CompanyScope), Line: r.line},
	}
	for _, key := range []string{"id", "parent", "text", "sort_order", "scope"} {
		if _, hasDefault := values[key]; fields[key] == nil && !hasDefault {
			return r, yamlfile.At(r.line, "the resource has no %s", key)
		}
		if fields[key] != nil {
			if values[key], err = yamlfile.Value(fields[key], key); err != nil {
				return r, err
			}
		}
	}
	id, label, order, scope := values["id"], values["text"], values["sort_order"], values["scope"]
	r.ID, r.Scope = id.Text, acl.Scope(strings.ToLower(scope.Text))
	r.ParentID, r.parentLine = values["parent"].Text, values["parent"].Line
	if !resourceID.MatchString(r.ID) {
		return r, yamlfile.At(id.Line, "the id %s must be 1 to 128 letters, digits and _ . : / -", id)
	}
	if r.Text, err = readName(label, "text"); err != nil {
		return r, err
	}
	number, whole := text.Whole(order.Text)
	r.SortOrder = int(number)
	if !whole || number < math.MinInt32 || number > math.MaxInt32 {
		return r, yamlfile.At(order.Line, "sort_order must be a whole number of 32 bits, not %s", order)
	}
	if r.Scope != acl.UserScope && r.Scope != acl.CompanyScope {
		return r, yamlfile.At(scope.Line, "scope must be user or company, not %s", scope)
	}
	r.Labels, err = readLabels(fields["labels"])
	return r, err
}

func readLabels(node *yaml.Node) (string, error) {
	pairs, err := yamlfile.Pairs(node, "labels", maxLanguages)
	if len(pairs) == 0 {
		return "", err
	}
	labels := map[locale.Tag]string{}
	for _, pair := range pairs {
		language := locale.Parse(pair[0].Text)
		if language == "" || labels[language] != "" {
			return "", yamlfile.At(pair[0].Line, "%s is repeated, or is no language such as de or de-CH", pair[0])
		}
		if labels[language], err = readName(pair[1], "label"); err != nil {
			return "", err
		}
	}
	encoded, err := json.Marshal(labels)
	return string(encoded), err
}

func readTemplate(node *yaml.Node) (template, error) {
	t := template{line: node.Line}
	fields, err := yamlfile.Mapping(node, "a template", "name", "permissions")
	if err != nil {
		return t, err
	}
	for _, key := range []string{"name", "permissions"} {
		if fields[key] == nil {
			return t, yamlfile.At(t.line, "the template has no %s", key)
		}
	}
	name, err := yamlfile.Value(fields["name"], "name")
	if err != nil {
		return t, err
	}
	if t.name, err = readName(name, "name"); err != nil {
		return t, err
	}
	t.permissions, err = yamlfile.List(fields["permissions"], "permissions", acl.NumberLimit,
		func(n *yaml.Node) (yamlfile.Scalar, error) {
			return yamlfile.Value(n, "a permission")
		})
	return t, err
}

// readName checks a value that people will read.
func readName(s yamlfile.Scalar, field string) (string, error) {
	name, err := text.Required(field, s.Text)
	switch {
	case fault.Is(err, fault.MissingValue):
		return "", yamlfile.At(s.Line, "the %s is blank", field)
	case err != nil:
		return "", yamlfile.At(s.Line, "%v", err)
	}
	return name, nil
}
