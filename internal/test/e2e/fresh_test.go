package e2e

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// crowdRoles makes the demo company large.
func (w *world) crowdRoles() {
	w.imports("roles.yaml", "companies: [{name: Example Co, roles: ["+rig.Repeat(40, "{name: More #}, ")+"]}]")
}

func TestNobodySeesAPermissionAfterItsRevocation(t *testing.T) {
	t.Parallel()
	t.Run("small", func(t *testing.T) { revokesUnderLoad(t, newWorld(t)) })
	t.Run("large", func(t *testing.T) {
		w := newWorld(t)
		w.crowdRoles()
		revokesUnderLoad(t, w)
	})
}

// In an odd phase, a revocation has been acknowledged. A reader judges an answer if one such phase lasted from its question until then.
func revokesUnderLoad(t *testing.T, w *world) {
	second := w.at(rig.Serve(t, w.DB))
	member, role := w.holder(credit)
	var phase, judged, stale atomic.Int64
	var readers sync.WaitGroup
	for i := range 8 {
		server := []*world{w, second}[i%2]
		c, path, body := member.At(server.Server), "/graphql", rig.Query(`{ checkCompanyPermissions(resources: [%s]) { decision: allowed } }`, credit)
		if i >= 4 {
			c, path, body = server.office, "/access/v1/evaluation", rig.Fill(`{"subject": {"type": "customer", "id": "%s"}, "action": {"name": %s}, "resource": {"type": "company", "id": "1"}}`, member.id, credit)
		}
		readers.Go(func() {
			for before := phase.Load(); before >= 0; before = phase.Load() {
				if reply, _ := c.Try("POST", path, body); before%2 == 1 && phase.Load() == before {
					if judged.Add(1); !strings.Contains(reply.Body, `"decision":false`) {
						stale.Add(1)
					}
				}
			}
		})
	}
	for i := range 12 {
		writer := []*world{w, second}[i/2%2]
		if i%2 == 0 {
			updateRole(writer.admin, role, "revoke: [%s]", credit).OK()
		} else {
			writer.assign(member.id, defaultRole)
		}
		phase.Add(1)
		await(t, &judged, 16)
		phase.Add(1)
		updateRole(writer.admin, role, "grant: [%s]", credit).OK()
		writer.assign(member.id, role)
		for _, server := range []*world{w, second} { // Otherwise a no would prove nothing.
			equal(t, may(member.At(server.Server), credit), true)
			evaluate(server.office, fmt.Sprint(member.id), credit, "1").Has("decision", "true")
		}
	}
	phase.Store(-1)
	readers.Wait()
	equal(t, stale.Load(), 0)
}

func TestAServersRolesAreWhatReadingThemAnewGives(t *testing.T) {
	w := newWorld(t)
	w.crowdRoles()
	second := w.at(rig.Serve(t, w.DB))
	const all = `{ company { name } companyRoles(pageSize: 300) { items { id name description version users_count is_default permissions { children { id } } } } }`
	random, worked := rand.New(rand.NewPCG(1, 2)), map[int]bool{}
	for step := range 12 {
		for range []int{1, 3, 40}[step%3] {
			role, c := 1+random.Int64N(45), []*world{w, second}[random.IntN(2)].admin
			kind := random.IntN(7)
			reply := []func() rig.Reply{
				func() rig.Reply { return createRole(c, fmt.Sprint("Made ", random.Int()), acl.Root) },
				func() rig.Reply {
					return updateRole(c, role, "grant: [%s], description: %s", credit, fmt.Sprint(random.Int()))
				},
				func() rig.Reply { return deleteRole(c, role) },
				func() rig.Reply { return restoreRole(c, role, 1) },
				func() rig.Reply { return updateUser(c, buyerID, "role_id: %s", id(role)) },
				func() rig.Reply { return c.GQL(`mutation { setDefaultCompanyRole(id: %s) { __typename } }`, id(role)) },
				func() rig.Reply {
					return c.GQL(`mutation { updateCompany(input: {company_name: %s}) { __typename } }`, fmt.Sprint("Co ", random.Int()))
				},
			}[kind]()
			if reply.Succeeded() {
				worked[kind] = true
			} else if !slices.Contains([]string{"ROLE_NOT_FOUND", "ROLE_IN_USE"}, reply.Code()) {
				t.Fatal(reply.Body)
			}
		}
		if step%4 == 3 { // The last change is then too old to be followed.
			updateRole(w.admin, defaultRole, "description: %s", fmt.Sprint(step)).OK()
			rig.Exec(t, w.DB, "INSERT INTO changes (subject) VALUES ('customer:0')"+strings.Repeat(", ('customer:0')", 500))
		}
		cold := rig.Serve(t, w.DB)
		want := w.admin.At(cold).GQL(all).OK().Body
		equal(t, []string{w.admin.GQL(all).Body, second.admin.GQL(all).Body}, []string{want, want})
		cold.Stop()
	}
	equal(t, len(worked), 7)
}

func TestACustomerInManyCompanies(t *testing.T) {
	w := newWorld(t)
	w.imports("a.csv", "company,email,first,last,admin\n"+rig.Repeat(20, "Co #,boss@example.com,a,b,yes\nCo #,buyer@example.com,a,b,\n"))
	buyer := person{Client: w.buyer()}
	acts := func(c rig.Client) string { return c.GQL(`{ company { name } }`).Text("data.company.name") }
	equal(t, []string{acts(buyer.Client), acts(buyer.in(21))}, []string{"Example Co", "Co 19"})
	equal(t, len(buyer.GQL(`{ customer { companies(input: {pageSize: 50}) { items { id } } } }`).Texts("data.customer.companies.items.*.id")), 21)
	buyer.Get("/company-roles/mine").HasStatus(403) // Spryker wants a choice.
	evaluate(w.office, "2", placeOrder, "21").Has("decision", "true")

	w.setActive(buyerID, demoCompany, 0)
	w.setActive(buyerID, 21, 0)
	equal(t, acts(buyer.Client), "Co 0")
	whoAmI(buyer.in(21)).Fails(403, "PERMISSION_DENIED")
	whoAmI(buyer.in(99)).Fails(403, "PERMISSION_DENIED")
	evaluate(w.office, "2", placeOrder, "21").Has("context.reason", `"MEMBER_INACTIVE"`)
}

func TestACommandOutdatesWhatAServerRemembers(t *testing.T) {
	w := newWorld(t)
	buyer := w.buyer()
	for range 3 {
		equal(t, may(buyer, placeOrder), true)
		w.office.Get(rolePath).OK()
	}
	w.Run("", "company", "block", "--company", "1")
	equal(t, may(buyer, placeOrder), false)
	w.Run("", "token", "revoke", "1")
	w.office.Get(rolePath).HasStatus(401)
}

func TestAnIntegrationNoLongerFindsWhatAnotherServerHasDeleted(t *testing.T) {
	w := newWorld(t)
	second := w.at(rig.Serve(t, w.DB))
	company, _ := w.company("Short-lived")
	role := w.role(company, "Short-lived")
	paths := []string{fmt.Sprint("/rest/V1/company/", company), fmt.Sprint("/rest/V1/company/role/", role)}
	for _, path := range slices.Concat(paths, paths) {
		w.office.Get(path).OK()
	}
	second.office.Do("DELETE", paths[0], "").OK()
	for _, path := range paths {
		w.office.Get(path).HasStatus(404)
	}
}
