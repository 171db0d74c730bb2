package e2e

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

func (m *model) admin() rig.Client {
	c := m.people[0].in(m.company)
	c.T = m.t
	return c
}

func (m *model) checksAgree(*rapid.T) {
	p, c := m.caller()
	want := m.held(p)
	if m.inactive[p.id] {
		want = nil
	}
	resource := rapid.SampledFrom([]string{acl.RolesEdit, acl.UsersEdit, placeOrder, credit}).Draw(m.t, "checked")
	allowed := slices.Contains(want, resource)
	reply := m.admin().GQL(`{ company { user(id: %s) { permissions } } checkCompanyPermissions(user_id: %s, resources: [%s]) { allowed } }`, id(p.id), id(p.id), resource)
	equal(m.t, union(reply.Texts("data.company.user.permissions")), union(want))
	reply.Has("data.checkCompanyPermissions.0.allowed", `%s`, allowed)
	evaluate(c.As(m.w.office.Token), p.email, resource, fmt.Sprint(m.company)).Has("decision", `%s`, allowed)
}

func flatten(nodes any) (ids []string) {
	list, _ := nodes.([]any)
	for _, n := range list {
		node := n.(map[string]any)
		ids = append(append(ids, node["id"].(string)), flatten(node["children"])...)
	}
	return ids
}

// allAPIsAgree reads every role on all four APIs, as each member and as an outsider.
func (m *model) allAPIsAgree(outsider person) {
	var rows []store.Role
	rig.Reading(m.w.t, m.w.DB, func(tx *store.Tx) error { return tx.Where("company_id = ?", m.company).Order("id").Find(&rows).Error })
	equal(m.t, len(rows), len(m.roles))
	for _, row := range rows {
		want := m.roles[row.ID]
		equal(m.t, union(strings.Fields(row.Grants)), lineage(want.grants...))
		for _, p := range append(slices.Clone(m.people), outsider) {
			c := p.Client
			c.T = m.t
			adobe := c.GQL(`{ r: companyRole(id: %s) { name version users_count is_default
				permissions { id children { id children { id children { id } } } } } }`, id(row.ID))
			rest := c.Get(rolePath, "/", row.ID)
			big := bigCommerce(c, `{ r: companyRole(roleId: %s) { name permissions { code } } }`, row.ID)
			glue := c.Get("/company-roles/", row.UUID)

			allowed := m.permits(p, acl.RolesView)
			own := !m.inactive[p.id] && slices.Contains(m.holds[p.id], row.ID)
			equal(m.t, []bool{adobe.Succeeded(), rest.Succeeded(), big.Succeeded(), glue.Succeeded()}, []bool{allowed, allowed, allowed, allowed || own})
			if !allowed {
				continue
			}
			equal(m.t, []string{adobe.Text("data.r.name"), rest.Text("role_name"), big.Text("data.r.name")}, slices.Repeat([]string{want.name}, 3))
			for _, grants := range [][]string{flatten(adobe.At("data.r.permissions")), allowedIn(rest, "permissions"), big.Texts("data.r.permissions.*.code")} {
				equal(m.t, union(grants), union(want.grants))
			}
			version, isDefault := len(m.versions[row.ID]), row.ID == m.defaultRole
			adobe.Has("data.r.version", `%s`, version).Has("data.r.users_count", `%s`, m.holders(row.ID)).Has("data.r.is_default", `%s`, isDefault)
			rest.Has("extension_attributes.version", `%s`, version)
			glue.Has("data.attributes", `{"name": %s, "isDefault": %s}`, want.name, isDefault)
		}
	}
}

func (m *model) historyReplays() {
	type change struct {
		RoleID               string `json:"role_id"`
		Action, Name, Member string
		Granted, Revoked     []string
	}
	reply := m.admin().GQL(`{ h: companyRoleHistory(pageSize: 300) { items { role_id action name member granted revoked } } }`)
	roles, holds := map[int64]modelRole{}, map[string]bool{}
	for _, c := range slices.Backward(unmarshal[[]change](m.t, reply.At("data.h.items"))) {
		switch role := decoded(m.t, c.RoleID); c.Action {
		case "DELETED":
			equal(m.t, union(c.Revoked), roles[role].grants)
			delete(roles, role)
		case "ASSIGNED":
			holds[rig.Path(c.Member, role)] = true
		case "UNASSIGNED":
			delete(holds, rig.Path(c.Member, role))
		default:
			roles[role] = modelRole{c.Name, union(minus(roles[role].grants, c.Revoked), c.Granted)}
		}
	}
	equal(m.t, fmt.Sprint(roles), fmt.Sprint(m.roles))
	var want []string
	for _, p := range m.people {
		for _, role := range m.holds[p.id] {
			want = append(want, rig.Path(p.email, role))
		}
	}
	equal(m.t, slices.Sorted(maps.Keys(holds)), union(want))
}
