package transfer

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/yamlfile"
	"rolebook/internal/store"
)

// document writes whole companies, with a line for each role, team and member.
type document struct {
	*yamlfile.Writer
	templates map[int64]string
	err       error
}

// newDocument starts with the operator's own resources and templates, which the roles need.
func newDocument(tx *store.Tx, w io.Writer, format Format, tree *acl.Tree) *document {
	d := &document{Writer: yamlfile.NewWriter(w, format == JSON), templates: map[int64]string{}}
	resources := slices.DeleteFunc(slices.Clone(tree.Nodes()), func(n *acl.Node) bool { return !n.Custom() })
	slices.SortFunc(resources, func(a, b *acl.Node) int { return a.Number - b.Number })
	d.BeginList("resources")
	for _, n := range resources {
		var labels map[string]string
		_ = json.Unmarshal([]byte(n.Labels), &labels) // Most have none.
		d.Item("id", n.ID, "parent", n.ParentID, "text", n.Text, "sort_order", n.SortOrder, "scope", string(n.Scope), "labels", labels)
	}
	d.End()
	var templates []store.Template
	d.err = tx.Order("id").Find(&templates).Error
	d.BeginList("templates")
	for _, t := range templates {
		d.templates[t.ID] = t.Name
		d.Item("name", t.Name, "permissions", tree.Decode(t.Grants).IDs())
	}
	d.End()
	d.BeginList("companies")
	return d
}

func (d *document) company(c *source) error {
	co := c.access.Company
	var origins []store.Role
	if err := d.err; err != nil {
		return err
	}
	if err := c.tx.Select("id, template_id, edited").Where("company_id = ?", co.ID).Order("id").Find(&origins).Error; err != nil {
		return err
	}
	var deleted []string
	declined := c.tx.Model(&store.DeletedRole{}).Select("template_id").Where("company_id = ?", co.ID)
	if err := c.tx.Model(&store.Template{}).Where("id IN (?)", declined).Order("id").Pluck("name", &deleted).Error; err != nil {
		return err
	}
	d.BeginItem()
	d.Fields("name", co.Name, "uuid", co.UUID)
	if c.row != nil {
		d.Fields("legal_name", co.LegalName, "email", co.Email, "status", co.Status.String(), "application", c.row.IsApplication)
		if c.row.Extra != "{}" {
			d.Fields("extra", c.row.Extra)
		}
	}
	d.Fields("starting_roles", new(false))
	if len(deleted) > 0 {
		d.Fields("deleted_templates", deleted)
	}
	d.BeginList("roles")
	for i, r := range co.Roles {
		template := d.templates[*cmp.Or(origins[i].TemplateID, new(int64))]
		d.Item("name", r.Name, "description", r.Description, "default", r.IsDefault, "predefined", r.Predefined,
			"template", template, "edited", origins[i].Edited && template != "", "permissions", r.Allows.IDs())
	}
	d.End()
	d.rules(c.access)

	d.BeginList("teams")
	for _, t := range slices.SortedFunc(maps.Values(c.Teams), func(a, b *team.Team) int {
		return cmp.Or(c.teams.depth(a)-c.teams.depth(b), cmp.Compare(a.ID, b.ID))
	}) {
		manager := c.Members[c.Manager(t.NodeID)]
		if manager != nil && c.NodeOf(manager.ID) != c.Ancestors(t.NodeID)[0].ParentID { // It is that of a team above.
			manager = nil
		}
		d.Item("path", c.teams.path(t), "description", t.Description, "manager", emailOf(manager))
	}
	d.End()
	d.BeginList("members")
	for m, values := range c.people() {
		item := []any{"administrator", m.ID == co.AdminID, "roles", c.roleNames(m)}
		for _, at := range []field{status, jobTitle, telephone, teamPath, manager, externalID, externalSource} {
			item = append(item, fields[at].key, values[at])
		}
		if !m.Membership.Confirmed {
			item = append(item, "confirmed", new(false))
		}
		item = append(item, fields[unapproved].key, m.Membership.Unapproved)
		d.Item(append([]any{"email", m.Email, "firstname", m.Firstname, "lastname", m.Lastname}, item...)...)
	}
	d.End()
	d.End()
	return nil
}
