package transfer

import (
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/team"
	"rolebook/internal/store"
)

// document writes whole companies as YAML or JSON.
type document struct {
	Resources []resourceOutput `json:"resources" yaml:"resources"`
	Templates []roleOutput     `json:"templates" yaml:"templates"`
	Companies []companyOutput  `json:"companies" yaml:"companies"`

	out           io.Writer
	format        Format
	templateNames map[int64]string
	err           error
}

type resourceOutput struct {
	ID        string            `json:"id" yaml:"id"`
	Parent    string            `json:"parent" yaml:"parent"`
	Text      string            `json:"text" yaml:"text"`
	SortOrder int               `json:"sort_order" yaml:"sort_order"`
	Scope     acl.Scope         `json:"scope,omitempty" yaml:"scope,omitempty"`
	Labels    map[string]string `json:"labels,omitempty" yaml:"labels,omitempty,flow"`
}

type companyOutput struct {
	Name             string          `json:"name" yaml:"name"`
	UUID             string          `json:"uuid" yaml:"uuid"`
	LegalName        string          `json:"legal_name,omitempty" yaml:"legal_name,omitempty"`
	Email            string          `json:"email,omitempty" yaml:"email,omitempty"`
	Status           string          `json:"status,omitempty" yaml:"status,omitempty"`
	Application      bool            `json:"application,omitempty" yaml:"application,omitempty"`
	Extra            string          `json:"extra,omitempty" yaml:"extra,omitempty"`
	StartingRoles    bool            `json:"starting_roles" yaml:"starting_roles"`
	DeletedTemplates []string        `json:"deleted_templates,omitempty" yaml:"deleted_templates,omitempty,flow"`
	Roles            []roleOutput    `json:"roles" yaml:"roles"`
	Rules            []ruleOutput    `json:"approval_rules,omitempty" yaml:"approval_rules,omitempty"`
	TimeZone         string          `json:"time_zone" yaml:"time_zone"`
	FiscalYearStart  int             `json:"fiscal_year_start_month" yaml:"fiscal_year_start_month"`
	Credit           *creditOutput   `json:"credit,omitempty" yaml:"credit,omitempty"`
	Addresses        []addressOutput `json:"addresses,omitempty" yaml:"addresses,omitempty"`
	Teams            []teamOutput    `json:"teams" yaml:"teams"`
	Members          []memberOutput  `json:"members" yaml:"members"`
}

type roleOutput struct {
	Name        string   `json:"name" yaml:"name"`
	Description string   `json:"description,omitempty" yaml:"description,omitempty"`
	Default     bool     `json:"default,omitempty" yaml:"default,omitempty"`
	Predefined  bool     `json:"predefined,omitempty" yaml:"predefined,omitempty"`
	Template    string   `json:"template,omitempty" yaml:"template,omitempty"`
	Edited      bool     `json:"edited,omitempty" yaml:"edited,omitempty"`
	Permissions []string `json:"permissions" yaml:"permissions,flow"`
}

type teamOutput struct {
	Path        string `json:"path" yaml:"path"`
	Description string `json:"description,omitempty" yaml:"description,omitempty"`
	Manager     string `json:"manager,omitempty" yaml:"manager,omitempty"`
}

type memberOutput struct {
	Email          string   `json:"email" yaml:"email"`
	Firstname      string   `json:"firstname" yaml:"firstname"`
	Lastname       string   `json:"lastname" yaml:"lastname"`
	Administrator  bool     `json:"administrator,omitempty" yaml:"administrator,omitempty"`
	Roles          []string `json:"roles,omitempty" yaml:"roles,omitempty,flow"`
	Status         string   `json:"status" yaml:"status"`
	JobTitle       string   `json:"job_title,omitempty" yaml:"job_title,omitempty"`
	Telephone      string   `json:"telephone,omitempty" yaml:"telephone,omitempty"`
	Team           string   `json:"team,omitempty" yaml:"team,omitempty"`
	Manager        string   `json:"manager,omitempty" yaml:"manager,omitempty"`
	ExternalID     string   `json:"external_id,omitempty" yaml:"external_id,omitempty"`
	ExternalSource string   `json:"external_source,omitempty" yaml:"external_source,omitempty"`
	Confirmed      *bool    `json:"confirmed,omitempty" yaml:"confirmed,omitempty"`
	AwaitsApproval bool     `json:"awaits_approval,omitempty" yaml:"awaits_approval,omitempty"`
}

// newDocument starts with the operator's own resources and templates, which the roles need.
func newDocument(tx *store.Tx, w io.Writer, format Format, tree *acl.Tree) *document {
	d := &document{out: w, format: format, templateNames: map[int64]string{}}
	d.Resources, d.Templates, d.Companies = []resourceOutput{}, []roleOutput{}, []companyOutput{}
	resources := slices.DeleteFunc(slices.Clone(tree.Nodes()), func(n *acl.Node) bool { return !n.Custom() })
	slices.SortFunc(resources, func(a, b *acl.Node) int { return a.Number - b.Number })
	for _, n := range resources {
		var labels map[string]string
		_ = json.Unmarshal([]byte(n.Labels), &labels) // Most resources have none.
		d.Resources = append(d.Resources, resourceOutput{n.ID, n.ParentID, n.Text, n.SortOrder, n.Scope, labels})
	}
	var templates []store.Template
	d.err = tx.Order("id").Find(&templates).Error
	for _, t := range templates {
		d.templateNames[t.ID] = t.Name
		d.Templates = append(d.Templates, roleOutput{Name: t.Name, Permissions: tree.Decode(t.Grants).IDs()})
	}
	return d
}

func (d *document) company(c *source) error {
	co := c.access.Company
	out := companyOutput{Name: co.Name, UUID: co.UUID, Rules: c.rules(), Teams: c.teamList(), Members: c.memberList()}
	if c.row != nil {
		out.LegalName, out.Email, out.Status, out.Application = co.LegalName, co.Email, co.Status.String(), c.row.IsApplication
		if c.row.Extra != "{}" {
			out.Extra = c.row.Extra
		}
	}
	if err := c.addPurchasing(&out); err != nil {
		return err
	}
	declined := c.tx.Model(&store.DeletedRole{}).Select("template_id").Where("company_id = ?", co.ID)
	err := c.tx.Model(&store.Template{}).
		Where("id IN (?)", declined).
		Order("id").
		Pluck("name", &out.DeletedTemplates).Error
	if err != nil {
		return err
	}
	var origins []store.Role
	err = c.tx.Select("id, template_id, edited").Where("company_id = ?", co.ID).Order("id").Find(&origins).Error
	if err != nil {
		return err
	}
	for i, r := range co.Roles {
		template := d.templateNames[*cmp.Or(origins[i].TemplateID, new(int64))]
		out.Roles = append(out.Roles, roleOutput{
			Name: r.Name, Description: r.Description, Default: r.IsDefault, Predefined: r.Predefined,
			Template: template, Edited: origins[i].Edited && template != "", Permissions: r.Allows.IDs(),
		})
	}
	d.Companies = append(d.Companies, out)
	return nil
}

// teamList has each team after the teams above it.
func (c *source) teamList() []teamOutput {
	teams := []teamOutput{}
	for _, t := range slices.SortedFunc(maps.Values(c.Teams), func(a, b *team.Team) int {
		return cmp.Or(c.teams.depth(a)-c.teams.depth(b), cmp.Compare(a.ID, b.ID))
	}) {
		manager := c.Members[c.Manager(t.NodeID)]
		if manager != nil && c.NodeOf(manager.ID) != c.Ancestors(t.NodeID)[0].ParentID { // They lead a team above.
			manager = nil
		}
		teams = append(teams, teamOutput{c.teams.path(t), t.Description, emailOf(manager)})
	}
	return teams
}

func (c *source) memberList() (members []memberOutput) {
	for m, values := range c.people() {
		out := memberOutput{
			Email: m.Email, Firstname: m.Firstname, Lastname: m.Lastname,
			Administrator: m.ID == c.access.Company.AdminID, Roles: c.roleNames(m.Membership.RoleIDs),
			Status: values[status], JobTitle: values[jobTitle], Telephone: values[telephone],
			Team: values[teamPath], Manager: values[manager],
			ExternalID: values[externalID], ExternalSource: values[externalSource],
			AwaitsApproval: m.Membership.Unapproved,
		}
		if !m.Membership.Confirmed {
			out.Confirmed = new(false)
		}
		members = append(members, out)
	}
	return members
}

// Close writes the file.
func (d *document) Close() error {
	if d.err != nil {
		return d.err
	}
	if d.format == JSON {
		encoder := json.NewEncoder(d.out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(d)
	}
	// The library needs 40 kB for each member until it has written them, so it is given one company at a time.
	head := *d
	head.Companies = d.Companies[:min(1, len(d.Companies))]
	if err := d.writeYAML(head, ""); err != nil {
		return err
	}
	for further := range slices.Chunk(d.Companies[len(head.Companies):], 1) {
		if err := d.writeYAML(map[string]any{"companies": further}, "companies:\n"); err != nil {
			return err
		}
	}
	return nil
}

func (d *document) writeYAML(value any, withoutPrefix string) error {
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(value), encoder.Close()); err != nil {
		return err
	}
	_, err := io.WriteString(d.out, strings.TrimPrefix(text.String(), withoutPrefix))
	return err
}
