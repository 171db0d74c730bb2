package transfer

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/yamlfile"
	"rolebook/internal/store"
)

// roles makes and updates a company's roles.
func (r *run) roles(c *companyEntry, batch *memberBatch) error {
	if len(c.roles) == 0 {
		return nil
	}
	// Nobody else has this snapshot, so it is kept in step here and not read again.
	co := batch.Access.Company
	bare, lines := len(co.Roles) == 0, map[string]int{}
	if bare {
		if err := r.declineTemplates(c, batch.Access); err != nil {
			return err
		}
	}
	chosen := slices.IndexFunc(c.roles, func(e roleEntry) bool { return e.Default })
	for i, e := range c.roles {
		var err error
		switch key := text.Key(e.name); {
		case lines[key] != 0:
			err = fault.Input("The role %q is repeated from line %d.", e.name, lines[key])
		case e.Default && i != chosen:
			err = fault.Input("The role on line %d is the default already.", c.roles[chosen].line)
		default:
			lines[key], e.Default = e.line, e.Default || (bare && i == 0 && chosen < 0)
			err = r.role(batch.Access, e, bare)
		}
		if err := r.report.add(Mistake{Row: e.line}, err); err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(co.Roles, func(r *core.Role) bool { return r.IsDefault }) { // It has been refused.
		c.people = nil
	}
	return nil
}

// role makes or updates one. A bare company has no default role yet.
func (r *run) role(access *authz.Access, e roleEntry, bare bool) error {
	co := access.Company
	permissions, err := r.permissions(co.Tree, e.permissions)
	if err != nil {
		return err
	}
	var now *core.Role
	i := slices.IndexFunc(co.Roles, func(r *core.Role) bool { return r.Key == text.Key(e.name) })
	if i < 0 {
		draft := role.Draft{
			Name:        e.name,
			Description: *cmp.Or(e.description, new("")),
			Permissions: *cmp.Or(permissions, &role.Permissions{}),
		}
		if bare {
			draft.Origin = e.Origin
			draft.Moved = true
		}
		if bare && e.template != "" {
			var t store.Template
			t, err = r.template(e.template)
			draft.TemplateID = &t.ID
		}
		if err == nil {
			now, err = role.CreateTx(r.tx, access, draft)
		}
		if err != nil {
			return err
		}
		i, co.Roles = len(co.Roles), append(co.Roles, now)
		r.report.Roles.Added++
	} else if now, err = role.UpdateTx(r.tx, access, co.Roles[i].ID, role.Edit{Description: e.description, Permissions: permissions}); err != nil {
		return err
	} else if now != co.Roles[i] || (e.Default && !now.IsDefault) {
		co.Roles[i] = now
		r.report.Roles.Updated++
	}
	if !e.Default || now.IsDefault {
		return nil
	}
	former := co.DefaultRole()
	if co.Roles[i], err = role.SetDefaultTx(r.tx, access, now.ID); err == nil {
		former.IsDefault = false
	}
	return err
}

// permissions adds the ancestors. It notes the unknown resources as mistakes, and leaves them out.
func (r *run) permissions(tree *acl.Tree, listed []yamlfile.Scalar) (*role.Permissions, error) {
	if listed == nil {
		return nil, nil
	}
	var ids []string
	for _, id := range listed {
		if _, err := tree.Find(id.Text); err == nil {
			ids = append(ids, id.Text)
		} else if err := r.report.add(Mistake{Row: id.Line, Field: "permissions", Value: id.Text}, err); err != nil {
			return nil, err
		}
	}
	set, err := tree.None().Amend(ids, nil)
	if err != nil {
		return nil, err
	}
	return &role.Permissions{Allow: set.IDs()}, nil
}

func (r *run) template(name string) (store.Template, error) {
	t, err := store.One[store.Template](
		r.tx.Where("name_key = ?", text.Key(name)),
		fault.Input("There is no template %q.", fault.Clip(name)),
	)
	return *cmp.Or(t, &store.Template{}), err
}

func (r *run) declineTemplates(c *companyEntry, access *authz.Access) error {
	for _, name := range c.deletedTemplates {
		t, err := r.template(name.Text)
		if err == nil {
			err = role.DeclineTemplate(r.tx, access, t)
		}
		if err := r.report.add(Mistake{Row: name.Line, Field: "deleted_templates", Value: name.Text}, err); err != nil {
			return err
		}
	}
	return nil
}

// roleNames finds a company's roles by name.
type roleNames map[string]*core.Role

func roleNamesOf(c *core.Company) roleNames {
	names := roleNames{}
	for _, role := range c.Roles {
		names[role.Key] = role
	}
	return names
}

func isRoleSeparator(r rune) bool { return r == ';' || r == '|' }

// read returns the ids in order, or nil for an empty cell. A line that is a role's name is not split.
func (n roleNames) read(cell string) (ids []int64, mistakes []error) {
	for line := range strings.Lines(cell) {
		names := []string{line}
		if n[text.Key(strings.TrimSpace(line))] == nil {
			names = strings.FieldsFunc(line, isRoleSeparator)
		}
		for _, name := range names {
			name = strings.TrimSpace(name)
			if r := n[text.Key(name)]; r != nil {
				ids = append(ids, r.ID)
			} else if name != "" && len(mistakes) < 5 {
				mistakes = append(mistakes, n.unknown(fault.Clip(name)))
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), mistakes
}

func (n roleNames) unknown(name string) error {
	const unknown = "The company has no role %q."
	if first, _, listed := strings.Cut(name, ","); listed && n[text.Key(strings.TrimSpace(first))] != nil {
		return fault.New(fault.Invalid, fault.RoleNotFound, unknown+" Separate roles with a semicolon.", name)
	}
	if len(n) == 0 {
		return fault.New(fault.Invalid, fault.RoleNotFound, unknown, name)
	}
	key, _ := text.Nearest(text.Key(name), slices.Sorted(maps.Keys(n)), func(key string) string { return key })
	return fault.New(fault.Invalid, fault.RoleNotFound, unknown+" Did you mean %q?", name, n[key].Name).
		With("hint", n[key].Name)
}

// roleSeparator is what read takes apart again, whatever the company's roles are named.
func roleSeparator(c *core.Company) string {
	if slices.ContainsFunc(c.Roles, func(r *core.Role) bool { return strings.ContainsFunc(r.Name, isRoleSeparator) }) {
		return "\n"
	}
	return "; "
}
