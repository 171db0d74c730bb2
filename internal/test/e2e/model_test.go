package e2e

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// model is one company under the rules, written again in the plainest way. A set is a sorted list.
type model struct {
	t       *rapid.T
	w       *world
	company int64
	// people[0] is the administrator.
	people      []person
	holds       map[int64][]int64
	inactive    map[int64]bool
	roles       map[int64]modelRole
	versions    map[int64][]modelRole
	defaultRole int64
}

type modelRole struct {
	name   string
	grants []string
}

func union(sets ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(sets...))))
}

func minus(set, others []string) []string {
	return slices.DeleteFunc(slices.Clone(set), func(id string) bool { return slices.Contains(others, id) })
}

func lineage(ids ...string) (all []string) {
	for _, id := range ids {
		for n := builtin.Node(id); n != nil; n = n.Parent {
			all = append(all, n.ID)
		}
	}
	return union(all)
}

func (m *model) held(p person) (sum []string) {
	if p.id == m.people[0].id {
		return union(builtin.All().IDs())
	}
	for _, role := range m.holds[p.id] {
		sum = union(sum, m.roles[role].grants)
	}
	return sum
}

// permits is the rule under test: the caller has the permission, and holds all that is handed out or touched.
func (m *model) permits(by person, needs string, sets ...[]string) bool {
	return !m.inactive[by.id] && len(minus(union(append(sets, []string{needs})...), m.held(by))) == 0
}

func (m *model) caller() (person, rig.Client) {
	p := rapid.SampledFrom(m.people).Draw(m.t, "caller")
	c := p.in(m.company)
	c.T = m.t
	return p, c
}

func (m *model) someRole() int64 {
	return rapid.SampledFrom(slices.Sorted(maps.Keys(m.versions))).Draw(m.t, "role")
}

func (m *model) someResources() []string {
	pool := []string{acl.RolesEdit, acl.UsersEdit, acl.RolesEdit, acl.UsersEdit, acl.RolesView, placeOrder, credit, "Magento_Sales::all"}
	return rapid.SliceOfN(rapid.SampledFrom(pool), 0, 3).Draw(m.t, "resources")
}

func (m *model) someName() string {
	return fmt.Sprint("Role ", rapid.IntRange(0, 12).Draw(m.t, "name"))
}

func (m *model) free(name string, self int64) bool {
	for id, r := range m.roles {
		if r.name == name && id != self {
			return false
		}
	}
	return true
}

func (m *model) expect(reply rig.Reply, allowed bool) bool {
	m.t.Helper()
	if reply.Succeeded() != allowed || reply.Status >= 500 || strings.HasPrefix(reply.Code(), "GRAPHQL_") {
		m.t.Fatalf("the model says %v, and the server %d %s", allowed, reply.Status, reply.Body)
	}
	return allowed
}

func (m *model) store(id int64, r modelRole) {
	if old, exists := m.roles[id]; !exists || old.name != r.name || !slices.Equal(old.grants, r.grants) {
		m.roles[id], m.versions[id] = r, append(m.versions[id], r)
	}
}

func (m *model) create(*rapid.T) {
	by, c := m.caller()
	r := modelRole{m.someName(), m.someResources()}
	if rapid.IntRange(0, 4).Draw(m.t, "whole") > 0 {
		r.grants = lineage(r.grants...)
	}
	allowed := slices.Equal(union(r.grants), lineage(r.grants...)) && m.free(r.name, 0) && m.permits(by, acl.RolesEdit, r.grants)
	if rapid.Bool().Draw(m.t, "REST") {
		reply := c.Do("POST", rolePath, `{"role": {"role_name": %s, "permissions": %s}}`, r.name, restPermissions(r.grants))
		if m.expect(reply, allowed) {
			m.store(reply.Int("id"), r)
		}
	} else if reply := createRole(c, r.name, r.grants...); m.expect(reply, allowed) {
		m.store(decoded(m.t, reply.Text("data.createCompanyRole.role.id")), r)
	}
}

func (m *model) update(*rapid.T) {
	by, c := m.caller()
	role, resources := m.someRole(), append([]string{}, m.someResources()...)
	old, exists := m.roles[role]
	r := old
	var reply rig.Reply
	switch rapid.IntRange(0, 2).Draw(m.t, "how") {
	case 0:
		r.grants = union(old.grants, lineage(resources...))
		reply = updateRole(c, role, `grant: %s`, resources)
	case 1:
		r.grants = slices.DeleteFunc(slices.Clone(old.grants), func(id string) bool { return len(minus(lineage(id), resources)) < len(lineage(id)) })
		reply = updateRole(c, role, `revoke: %s`, resources)
	default:
		r = modelRole{m.someName(), lineage(resources...)}
		reply = c.Do("PUT", rig.Path(rolePath, "/", role), `{"role": {"role_name": %s, "permissions": %s}}`, r.name, restPermissions(r.grants))
	}
	if m.expect(reply, exists && m.free(r.name, role) && m.permits(by, acl.RolesEdit, old.grants, r.grants)) {
		m.store(role, r)
	}
}

func (m *model) holders(role int64) (count int) {
	for _, roles := range m.holds {
		if slices.Contains(roles, role) {
			count++
		}
	}
	return count
}

// rank orders the roles that could become the default. The lowest wins.
func rank(grants []string) int {
	if slices.Contains(grants, acl.RolesEdit) || slices.Contains(grants, acl.UsersEdit) {
		return 1000 + len(grants)
	}
	return len(grants)
}

func (m *model) delete(*rapid.T) {
	by, c := m.caller()
	role, heir := m.someRole(), m.defaultRole
	old, exists := m.roles[role]
	var inherited []string
	if role == m.defaultRole {
		for _, id := range slices.Sorted(maps.Keys(m.roles)) {
			if id != role && (heir == role || rank(m.roles[id].grants) < rank(inherited)) {
				heir, inherited = id, m.roles[id].grants
			}
		}
	}
	if m.expect(deleteRole(c, role), exists && len(m.roles) > 1 && m.holders(role) == 0 && m.permits(by, acl.RolesEdit, old.grants, inherited)) {
		delete(m.roles, role)
		m.versions[role], m.defaultRole = append(m.versions[role], old), heir
	}
}

func (m *model) restore(*rapid.T) {
	by, c := m.caller()
	role := m.someRole()
	version := rapid.IntRange(1, len(m.versions[role])).Draw(m.t, "version")
	r := m.versions[role][version-1]
	if m.expect(restoreRole(c, role, version), m.free(r.name, role) && m.permits(by, acl.RolesEdit, m.roles[role].grants, r.grants)) {
		m.store(role, r)
	}
}

func (m *model) assign(*rapid.T) {
	by, c := m.caller()
	target := rapid.SampledFrom(m.people[1:]).Draw(m.t, "target")
	roles := slices.Compact(slices.Sorted(slices.Values([]int64{m.someRole(), m.someRole()})))
	sets, exist := [][]string{m.held(target)}, true
	for _, role := range roles {
		r, ok := m.roles[role]
		sets, exist = append(sets, r.grants), exist && ok
	}
	var reply rig.Reply
	if rapid.Bool().Draw(m.t, "REST") {
		reply = assignRoles(c, target.id, roles...)
	} else {
		reply = updateUser(c, target.id, `role_ids: %s`, ids(roles...))
	}
	if m.expect(reply, exist && m.permits(by, acl.UsersEdit, sets...)) {
		m.holds[target.id] = roles
	}
}

func (m *model) toggle(*rapid.T) {
	by, c := m.caller()
	target := rapid.SampledFrom(m.people[1:]).Draw(m.t, "target")
	status := map[bool]string{true: "ACTIVE", false: "INACTIVE"}[m.inactive[target.id]]
	if m.expect(updateUser(c, target.id, `status: `+status), by.id != target.id && m.permits(by, acl.UsersEdit, m.held(target))) {
		if m.inactive[target.id] = !m.inactive[target.id]; !m.inactive[target.id] {
			m.signInAgain(target)
		}
	}
}

func (m *model) signInAgain(p person) {
	m.people[slices.IndexFunc(m.people, func(other person) bool { return other.id == p.id })].Client = m.w.guest.SignIn(p.email, password)
}

func TestRandomOperationsAgainstAModel(t *testing.T) {
	w := newWorld(t)
	people := []person{w.customer(), w.customer(), w.customer(), w.customer()}
	_, outsider := w.company("Outside")
	rapid.Check(t, func(t *rapid.T) {
		m := &model{
			t: t, w: w, people: people,
			holds: map[int64][]int64{}, inactive: map[int64]bool{}, roles: map[int64]modelRole{}, versions: map[int64][]modelRole{},
		}
		m.company = w.office.Do("POST", "/rest/V1/company", `{"company": {"company_name": "Model", "super_user_id": %s}}`, people[0].id).Int("id")
		defer func() {
			w.office.Do("DELETE", rig.Path("/rest/V1/company/", m.company), "")
			for _, p := range people {
				if m.inactive[p.id] {
					m.signInAgain(p)
				}
			}
		}()
		m.defaultRole = decoded(t, people[0].in(m.company).GQL(`{ companyRoles { items { id } } }`).Text("data.companyRoles.items.0.id"))
		m.store(m.defaultRole, modelRole{"Default User", union(builtin.DefaultRoleSet().IDs())})
		for i, p := range people[1:] {
			r := modelRole{fmt.Sprint("Role ", i), lineage([]string{acl.RolesEdit, acl.UsersEdit, credit}[:i+1]...)}
			role := w.role(m.company, r.name, r.grants...)
			m.store(role, r)
			w.join(p, m.company, role)
			m.holds[p.id] = []int64{role}
		}
		t.Repeat(map[string]func(*rapid.T){
			"create": m.create, "update": m.update, "delete": m.delete, "restore": m.restore, "assign": m.assign, "toggle": m.toggle,
			"": m.checksAgree,
		})
		m.allAPIsAgree(outsider)
		m.historyReplays()
	})
}
