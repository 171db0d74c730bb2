package e2e

import (
	"maps"
	"slices"
	"sync"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

type team struct{ id, node int64 }

func createTeam(c rig.Client, name string, below int64) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { createCompanyTeam(input: {name: %s, target_id: %s}) { team { id structure_id } } }`, name, id(below))
}

func newTeam(c rig.Client, name string, below int64) team {
	c.T.Helper()
	reply := createTeam(c, name, below)
	return team{decoded(c.T, reply.Text("data.createCompanyTeam.team.id")), decoded(c.T, reply.Text("data.createCompanyTeam.team.structure_id"))}
}

func nodeOf(c rig.Client) int64 {
	c.T.Helper()
	return decoded(c.T, c.GQL(`{ customer { structure_id } }`).Text("data.customer.structure_id"))
}

func move(c rig.Client, node, below int64) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { updateCompanyStructure(input: {tree_id: %s, parent_tree_id: %s}) { company { id } } }`, id(node), id(below))
}

func createUserBelow(c rig.Client, email string, role int64, target string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { createCompanyUser(input: {email: %s, firstname: "a", lastname: "b", job_title: "Küchenchef", telephone: "", role_id: %s,
		status: ACTIVE, target_id: %s}) { user { id structure_id team { name } } } }`, email, id(role), target)
}

// parents returns the demo company's structure as each node's parent.
func (w *world) parents() map[int64]int64 {
	parents := map[int64]int64{}
	for _, n := range unmarshal[[]map[string]any](w.t, w.office.Get("/rest/V1/hierarchy/1").At("")) {
		node, _ := n["structure_id"].(float64)
		parent, _ := n["structure_parent_id"].(float64)
		parents[int64(node)] = int64(parent)
	}
	return parents
}

func TestTeamsAndTheStructure(t *testing.T) {
	w := newWorld(t)
	north := newTeam(w.admin, "North", 1)
	move(w.admin, 2, north.node).OK()
	createUserBelow(w.admin, cfo, defaultRole, id(2)).Has("data.createCompanyUser.user.team.name", `"North"`)
	createUserBelow(w.admin, "lost@example.com", defaultRole, "nonsense").Has("data.createCompanyUser.user.team", "null")

	const read = `{ company { structure(rootId: %s, depth: %s) { items { id parent_id entity { ... on CompanyTeam { id name description } ... on Customer { id team { name } } } } } } }`
	w.admin.GQL(read, id(1), 10).Has("data.company.structure.items.*.id", `%s`, []string{id(1), id(3), id(2), id(4), id(5)}).
		Has("data.company.structure.items.0", `{"id": "MQ==", "parent_id": "MA==", "entity": {"id": "MQ==", "team": null}}`).
		Has("data.company.structure.items.1.entity", `{"id": "MQ==", "name": "North", "description": null}`)
	w.admin.GQL(read, id(2), 0).Has("data.company.structure.items.*.entity", `[{"id": "Mg==", "team": {"name": "North"}}]`)
	w.office.Get("/rest/V1/hierarchy/1").Has("*.structure_id", "[5, 4, 2, 3, 1]").Has("3", `{"structure_id": 3, "entity_id": 1, "entity_type": "team", "structure_parent_id": 1}`)
	w.office.Do("PUT", "/rest/V1/team/1", `{"team": {"id": 1, "description": "Cold"}}`).Is(200, "true")
	w.office.Get("/rest/V1/team?", criterion("team_id", "gteq", "0")).Has("items", `[{"id": 1, "name": "North", "description": "Cold"}]`)
	w.admin.GQL(`{ companyEvents(pageSize: 9) { items { type } } }`).Has("data.companyEvents.items.0.type", `"team.updated"`).Has("data.companyEvents.items.3.type", `"member.moved"`)
}

func TestAMoveThatWouldBreakTheTreeChangesNothing(t *testing.T) {
	w := newWorld(t)
	_, other := w.company("Other")
	foreign := nodeOf(other.Client)
	chain := []team{newTeam(w.admin, "Level", 1)}
	for len(chain) < 31 {
		chain = append(chain, newTeam(w.admin, "Level", chain[len(chain)-1].node))
	}
	defer w.unchanged()()
	move(w.admin, chain[0].node, chain[5].node).Fails(200, "INVALID_MOVE")
	move(w.admin, 2, 2).Fails(200, "INVALID_MOVE")
	move(w.admin, 1, 2).Fails(200, "INVALID_MOVE")
	move(w.admin, 2, foreign).Fails(200, "NODE_NOT_FOUND")
	move(w.admin, foreign, 1).Fails(200, "NODE_NOT_FOUND")
	w.office.Do("PUT", "/rest/V1/hierarchy/move/2", `{"newParentId": %s}`, foreign).HasStatus(404)
	createTeam(w.admin, "Theirs", foreign).Fails(200, "NODE_NOT_FOUND")
	move(w.admin, chain[0].node, 2).Fails(200, "LIMIT_EXCEEDED")
	createTeam(w.admin, "Deep", chain[30].node).Fails(200, "LIMIT_EXCEEDED")
	createUserBelow(w.admin, cfo, defaultRole, id(chain[30].node)).Fails(200, "LIMIT_EXCEEDED")
	w.admin.GQL(`mutation { deleteCompanyTeam(id: %s) { success } }`, id(chain[29].id)).Fails(200, "TEAM_IN_USE")
}

func TestTwoMovesThatRaceMakeNoCycle(t *testing.T) {
	w := newWorld(t)
	second := w.admin.At(rig.Serve(t, w.DB))
	for range 15 {
		a, b := newTeam(w.admin, "A", 1), newTeam(w.admin, "B", 1)
		var codes [2]string
		var racing sync.WaitGroup
		racing.Go(func() { codes[0] = move(w.admin, a.node, b.node).Code() })
		racing.Go(func() { codes[1] = move(second, b.node, a.node).Code() })
		racing.Wait()
		equal(t, codes[0]+codes[1], "INVALID_MOVE")
	}
}

func TestMovingIsHandingOut(t *testing.T) {
	w := newWorld(t)
	deputy, _ := w.holder(acl.UsersEdit)
	empty, target := w.role(demoCompany, "Empty"), w.member()
	w.assign(target.id, empty)
	me, theirs := nodeOf(deputy.Client), newTeam(w.admin, "Theirs", 1)
	mine := newTeam(deputy.Client, "Mine", 1)
	move(deputy.Client, mine.node, me).OK()
	move(deputy.Client, nodeOf(target.Client), theirs.node).OK()
	for _, refused := range [][2]int64{{2, me}, {2, mine.node}, {theirs.node, me}, {me, 2}} {
		move(deputy.Client, refused[0], refused[1]).Fails(403, "PERMISSION_DENIED")
	}
	hired := decoded(t, createUserBelow(deputy.Client, cfo, empty, id(me)).Text("data.createCompanyUser.user.structure_id"))
	move(deputy.Client, hired, mine.node).OK()

	removeUser(deputy.Client, target.id).OK()
	outsider := w.customer()
	for p, below := range map[*person]int64{&target: 1, &outsider: me} {
		createUserBelow(deputy.Client, p.email, empty, id(me)).Fails(200, "INVITATION_SENT")
		accept(w.guest, w.mailedCode(p.email)).OK()
		equal(t, w.parents()[nodeOf(w.guest.SignIn(p.email, password))], below)
	}
	move(deputy.At(rig.Serve(t, w.DB, "--allow-escalation")), 2, me).OK()
}

func TestHandingOverTheAdministration(t *testing.T) {
	w := newWorld(t)
	const transfer = `mutation { transferCompanyAdministration(user_id: %s) }`
	w.admin.GQL(transfer, id(userID(t, createUser(w.admin, cfo, defaultRole)))).Fails(200, "INVALID_INPUT")
	w.admin.GQL(transfer, id(buyerID)).OK()
	equal(t, w.parents(), map[int64]int64{2: 0, 1: 2, 3: 2})
	w.admin.GQL(`{ customer { role { name } } }`).Has("data.customer.role.name", `"Default User"`)
	w.admin.GQL(transfer, id(adminID)).Fails(403, "PERMISSION_DENIED")
}

func TestTheStructureCostsTheSameStatementsInALargeCompany(t *testing.T) {
	w := newWorld(t)
	cost := func() int {
		return w.statements(func() {
			w.admin.GQL(`{ company { structure { items { entity { ... on Customer { role { name } team { name } } } } } users(pageSize: 300) { items { structure_id team { id } } } } }`).OK()
		})
	}
	cost()
	small := cost()
	w.crowd(500)
	equal(t, cost(), small)
}

func TestAnInvitationIsNoWayToGainASubordinate(t *testing.T) {
	w := newWorld(t)
	deputy, _ := w.holder(acl.UsersEdit)
	empty, me, finance := w.role(demoCompany, "Empty"), nodeOf(deputy.Client), newTeam(w.admin, "Finance", 1)
	createUserBelow(w.admin, w.customer().email, empty, id(finance.node)).Fails(200, "INVITATION_SENT")
	move(deputy.Client, finance.node, me).Fails(403, "PERMISSION_DENIED")

	removeUser(deputy.Client, userID(t, createUser(w.admin, cfo, empty))).OK()
	createUserBelow(deputy.Client, cfo, empty, id(me)).Fails(200, "INVITATION_SENT")
	accept(w.guest, w.mailedCode(cfo)).OK()
	equal(t, slices.Contains(slices.Collect(maps.Values(w.parents())), me), false)
}

func TestACompanyHasAtMost5000Teams(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, `INSERT INTO teams (company_id, name, name_key, description)
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 4999) SELECT 1, 'Team', 'team', '' FROM n`)
	createTeam(w.admin, "The last", 1).OK()
	createTeam(w.admin, "One more", 1).Fails(200, "LIMIT_EXCEEDED")
}
