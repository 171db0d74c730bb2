package transfer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"regexp"
	"strings"

	"github.com/google/uuid"
	"go.yaml.in/yaml/v4"

	"rolebook/internal/core"
	"rolebook/internal/core/company"
	"rolebook/internal/core/manifest"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/yamlfile"
)

// maxValues bounds what aliases can make of a small file.
const maxValues = 5_000_000

// reader goes on after a mistake, so that all are reported at once.
type reader struct {
	*File
	people, values int
	// hasPasswords marks a file of which no message may quote anything, since a slip can put a password anywhere.
	hasPasswords bool
}

func readCompanies(data []byte) (*File, error) {
	hasPasswords := passwordKey.Match(bytes.ReplaceAll(data, []byte{0}, nil)) // UTF-16 has a zero beside each letter.
	r := &reader{File: &File{IsDocument: true}, hasPasswords: hasPasswords}
	root, err := yamlfile.Parse(data, MaxFileBytes)
	if err == nil && root == nil {
		err = yamlfile.At(1, "the file is empty; it needs a list of companies")
	}
	var top map[string]*yaml.Node
	if err == nil {
		top, err = yamlfile.Mapping(root, "the file", "companies", "resources", "templates")
	}
	if err == nil {
		r.definitions, err = manifest.Read(top)
	}
	if err == nil && top["companies"] == nil {
		err = yamlfile.At(root.Line, "the file has no companies; for resources and templates alone, use `rolebook apply`")
	}
	if err != nil {
		return nil, r.discreet(yamlfile.WithHint(data, err))
	}
	r.each(top["companies"], "companies", r.company)
	if r.full() {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded,
			"The file has more than %d members, or %d values. Split it.", maxRows, maxValues)
	}
	return r.File, nil
}

var passwordKey = regexp.MustCompile(`(?i)\bpassword\b`)

func (r *reader) discreet(err error) error {
	if !r.hasPasswords {
		return err
	}
	return yamlfile.OnlyLine(err, "this line has a mistake; it is not quoted, because the file has passwords")
}

func (r *reader) full() bool { return r.people > maxRows || r.values > maxValues }

// ok notes an error as a mistake.
func (r *reader) ok(err error) bool {
	if err != nil {
		_ = r.report.add(Mistake{}, r.discreet(err)) // Package yamlfile makes only mistakes.
	}
	return err == nil
}

func (r *reader) each(node *yaml.Node, what string, read func(*yaml.Node)) {
	items, err := yamlfile.List(node, what, math.MaxInt, func(item *yaml.Node) (*yaml.Node, error) { return item, nil })
	r.ok(err)
	for _, item := range items {
		r.values++
		if r.full() {
			return
		}
		read(item)
	}
}

// value returns nil for one that is absent, null or wrong.
func (r *reader) value(keys map[string]*yaml.Node, key string) *string {
	r.values++
	if yamlfile.IsNull(keys[key]) {
		return nil
	}
	value, err := yamlfile.Value(keys[key], key)
	if !r.ok(err) {
		return nil
	}
	return &value.Text
}

func (r *reader) text(keys map[string]*yaml.Node, key string) string {
	return *cmp.Or(r.value(keys, key), new(""))
}

func (r *reader) truth(keys map[string]*yaml.Node, key string, otherwise bool) bool {
	truth, err := readTruth(administrator, r.text(keys, key))
	if err != nil {
		r.ok(yamlfile.At(keys[key].Line, "the value of %s must be true or false", key))
	}
	return *cmp.Or(truth, &otherwise)
}

// list also takes a single value for a list of one. It returns nil only for a list that is absent.
func (r *reader) list(node *yaml.Node, what string) []yamlfile.Scalar {
	if yamlfile.IsNull(node) {
		return nil
	}
	if single, err := yamlfile.Value(node, what); err == nil {
		return []yamlfile.Scalar{single}
	}
	values := []yamlfile.Scalar{}
	r.each(node, what, func(item *yaml.Node) {
		if value, err := yamlfile.Value(item, "each of the "+what); r.ok(err) {
			values = append(values, value)
		}
	})
	return values
}

func (r *reader) company(node *yaml.Node) {
	keys, err := yamlfile.Mapping(node, "a company", "name", "uuid", "legal_name", "email", "status", "application",
		"extra", "starting_roles", "deleted_templates", "roles", "approval_rules", "teams", "members", "credit",
		"addresses", "time_zone", "fiscal_year_start_month")
	r.ok(err)
	if keys == nil {
		return
	}
	c := &companyEntry{line: node.Line, name: r.text(keys, "name"), ownRoles: !r.truth(keys, "starting_roles", true)}
	c.edit = &company.Edit{
		LegalName:   r.value(keys, "legal_name"),
		Email:       r.value(keys, "email"),
		Application: r.truth(keys, "application", false),
	}
	if id := r.text(keys, "uuid"); id != "" && uuid.Validate(id) != nil {
		r.ok(yamlfile.At(keys["uuid"].Line, "the uuid %q is none; leave it out for a new company", fault.Clip(id)))
	} else if id != "" {
		c.edit.UUID = uuid.MustParse(id).String()
	}
	if word := r.text(keys, "status"); word != "" {
		for s := range core.Blocked + 1 {
			if strings.EqualFold(word, s.String()) {
				c.edit.Status = &s
			}
		}
		if c.edit.Status == nil {
			r.ok(yamlfile.At(keys["status"].Line, "a company's status must be pending, approved, rejected or blocked"))
		}
	}
	if extra := r.text(keys, "extra"); extra != "" && json.Unmarshal([]byte(extra), &c.edit.Extra) != nil {
		r.ok(yamlfile.At(keys["extra"].Line, `the extra fields must be a JSON object in quotes, such as '{"city": "Köln"}'`))
	}
	c.deletedTemplates = r.list(keys["deleted_templates"], "deleted_templates")
	r.each(keys["roles"], "roles", func(item *yaml.Node) { r.role(c, item) })
	r.each(keys["approval_rules"], "approval_rules", func(item *yaml.Node) { r.rule(c, item) })
	c.calendar = company.CalendarEdit{
		TimeZone:        r.value(keys, "time_zone"),
		FiscalYearStart: r.whole(keys, "fiscal_year_start_month"),
	}
	r.credit(c, keys["credit"])
	r.each(keys["addresses"], "addresses", func(item *yaml.Node) { r.address(c, item) })
	r.each(keys["teams"], "teams", func(item *yaml.Node) { r.team(c, item) })
	r.each(keys["members"], "members", func(item *yaml.Node) { r.member(c, item) })
	r.companies = append(r.companies, c)
}

func (r *reader) role(c *companyEntry, node *yaml.Node) {
	keys, err := yamlfile.Mapping(
		node, "a role", "name", "description", "permissions", "default", "predefined", "template", "edited",
	)
	r.ok(err)
	if keys != nil {
		c.roles = append(c.roles, roleEntry{
			line:        node.Line,
			name:        r.text(keys, "name"),
			description: r.value(keys, "description"),
			permissions: r.list(keys["permissions"], "permissions"),
			template:    r.text(keys, "template"),
			Origin: role.Origin{
				Default:    r.truth(keys, "default", false),
				Predefined: r.truth(keys, "predefined", false),
				Edited:     r.truth(keys, "edited", false),
			},
		})
	}
}

func (r *reader) team(c *companyEntry, node *yaml.Node) {
	if path, err := yamlfile.Value(node, "a team"); err == nil {
		c.teams = append(c.teams, teamEntry{line: node.Line, path: path.Text})
	} else if keys, err := yamlfile.Mapping(node, "a team", "path", "description", "manager"); r.ok(err) {
		c.teams = append(
			c.teams, teamEntry{node.Line, r.text(keys, "path"), r.text(keys, "manager"), r.value(keys, "description")},
		)
	}
}

var memberKeys = func() (keys []string) {
	for _, f := range fields {
		if f.key != "" {
			keys = append(keys, f.key)
		}
	}
	return keys
}()

func (r *reader) member(c *companyEntry, node *yaml.Node) {
	keys, err := yamlfile.Mapping(node, "a member", memberKeys...)
	r.people++
	r.ok(err)
	if keys == nil {
		return
	}
	p := &person{row: node.Line, lines: new([fieldCount]int32)}
	for at, f := range fields {
		value := keys[f.key]
		if value == nil {
			continue
		}
		p.lines[at] = int32(value.Line) //nolint:gosec // The file is far smaller.
		switch {
		case field(at) == roles:
			for _, name := range r.list(value, "roles") {
				p.values[at] += name.Text + "\n"
			}
		case field(at) == password && value.Kind == yaml.ScalarNode && !yamlfile.IsNull(value): // Its spaces count.
			p.values[at] = value.Value
		default:
			p.values[at] = r.text(keys, f.key)
		}
	}
	r.check(p)
	c.people = append(c.people, p)
}
