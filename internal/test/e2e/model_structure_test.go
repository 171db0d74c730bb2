package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"rolebook/internal/test/rig"
)

const (
	viewPOs    = "Magento_PurchaseOrder::view_purchase_orders"
	ordersSub  = "Magento_Sales::view_orders_sub"
	companyPOs = viewPOs + "_for_company"
)

// orgChart is what a company's structure should be, and whose records each member may see.
type orgChart struct {
	parents map[int64]int64
	// nodes and holds are by customer.
	nodes    map[int64]int64
	holds    map[int64][]string
	inactive map[int64]bool
	admin    int64
}

func (c *orgChart) below(node, above int64) bool {
	return node != 0 && (node == above || c.below(c.parents[node], above))
}

func (c *orgChart) rehang(from, to int64) {
	for node, parent := range c.parents {
		if parent == from {
			c.parents[node] = to
		}
	}
}

func (c *orgChart) may(member, owner int64, resource string) bool {
	holds := func(r string) bool { return slices.Contains(c.holds[member], r) }
	switch {
	case c.nodes[member] == 0, c.inactive[member], c.nodes[owner] == 0:
		return false
	case member == c.admin:
		return true
	case member == owner:
		return holds(resource)
	case resource == viewOrders:
		return holds(ordersSub) && c.below(c.nodes[owner], c.nodes[member])
	}
	return holds(companyPOs) || (holds(viewPOs+"_for_subordinates") && c.below(c.nodes[owner], c.nodes[member]))
}

func TestTheStructureAgainstAModel(t *testing.T) {
	w := newWorld(t)
	starter := []string{viewOrders, viewPOs, viewPOs + "_for_subordinates"}
	c := &orgChart{
		parents: map[int64]int64{1: 0, 2: 1}, nodes: map[int64]int64{adminID: 1, buyerID: 2}, holds: map[int64][]string{buyerID: starter}, inactive: map[int64]bool{}, admin: adminID,
	}
	people := []int64{adminID, buyerID}
	holdings := [][]string{{viewOrders, ordersSub}, {viewPOs, companyPOs}, {viewOrders}, starter}
	var roles []int64
	for i, holds := range holdings {
		roles, people = append(roles, w.role(demoCompany, fmt.Sprint("Role ", i), holds...)), append(people, w.customer().id)
	}
	last := int64(2)
	grow := func() int64 { last++; c.parents[last] = c.nodes[c.admin]; return last }

	rapid.Check(t, func(rt *rapid.T) {
		for range 12 {
			who := rapid.SampledFrom(people).Draw(rt, "who")
			nodes := rapid.SampledFrom(slices.Sorted(maps.Keys(c.parents)))
			switch action, node := rapid.IntRange(0, 9).Draw(rt, "action"), c.nodes[who]; {
			case node == 0:
				held := rapid.IntRange(0, len(roles)-1).Draw(rt, "role")
				w.join(person{id: who}, demoCompany, roles[held])
				c.nodes[who], c.holds[who], c.inactive[who] = grow(), holdings[held], false
			case action < 5 || who == c.admin:
				from, to := cmp.Or(node*int64(action%2), nodes.Draw(rt, "from")), nodes.Draw(rt, "to")
				reply := w.office.Do("PUT", rig.Path("/rest/V1/hierarchy/move/", from), `{"newParentId": %s}`, to)
				if equal(t, reply.Succeeded(), !c.below(to, from)); reply.Succeeded() {
					c.parents[from] = to
				}
			case action == 5:
				w.office.Do("POST", "/rest/V1/team/1", `{"team": {"name": "Team"}}`).OK()
				grow()
			case action == 6:
				w.office.Do("DELETE", rig.Path("/rest/V1/customers/", who, "/companies/1"), "").OK()
				c.rehang(node, c.parents[node])
				delete(c.parents, node)
				delete(c.nodes, who)
			case action == 7:
				w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"super_user_id": %s}}`, who).OK()
				c.rehang(c.nodes[c.admin], node)
				c.parents[node], c.parents[c.nodes[c.admin]], c.holds[c.admin] = 0, node, starter
				c.admin, c.inactive[who] = who, false
			case c.inactive[who]:
				w.setActive(who, demoCompany, 1)
				c.inactive[who] = false
			default:
				w.setActive(who, demoCompany, 0)
				c.rehang(node, c.parents[node])
				c.inactive[who] = true
			}
			equal(t, w.parents(), c.parents)
			c.compareChecks(w, people, who, rapid.SampledFrom([]string{viewOrders, viewPOs}).Draw(rt, "resource"))
		}
	})
}

// compareChecks asks about one person as the member and as the owner, in each way that a service can.
func (c *orgChart) compareChecks(w *world, people []int64, who int64, resource string) {
	owners, viewers, decisions, evaluations := []string{}, []string{}, []bool{}, []json.RawMessage{}
	for _, other := range people {
		if c.may(who, other, resource) {
			owners = append(owners, fmt.Sprint(other))
		}
		if c.may(other, who, resource) {
			viewers = append(viewers, fmt.Sprint(other))
		}
		decisions = append(decisions, c.may(who, other, resource))
		evaluations = append(evaluations, json.RawMessage(rig.Fill(`{"resource": {"type": "company", "id": "1", "properties": {"owner": %s}}}`, other)))
	}
	ask := func(route, rest string, args ...any) rig.Reply {
		return w.office.Do("POST", "/access/v1/"+route, `{"subject": {"type": "customer", "id": %s}, "action": {"name": %s}, `+rest+`}`, append([]any{fmt.Sprint(who), resource}, args...)...)
	}
	ask("evaluations", `"evaluations": %s`, evaluations).Has("evaluations.*.decision", "%s", decisions)
	ask("search/resource", `"resource": {"type": "customer", "properties": {"company": "1"}}`).Has("results.*.id", "%s", owners)
	ask("search/subject", `"resource": {"type": "company", "id": "1", "properties": {"owner": %s}}`, fmt.Sprint(who)).Has("results.*.id", "%s", viewers)
}

func TestACheckWithAnOwner(t *testing.T) {
	w := newWorld(t)
	manager, _ := w.holder(ordersSub)
	other, outsider := w.company("Other")
	move(w.admin, 2, newTeam(w.admin, "North", nodeOf(manager.Client)).node).OK()
	const check = `{ checkCompanyPermissions(resources: [%s, %s, %s], owner_id: %s) { reason } }`
	for owner, reason := range map[int64]string{manager.id: "ROLE", buyerID: "ROLE", adminID: "OUT_OF_REACH", outsider.id: "OUT_OF_REACH"} {
		manager.GQL(check, viewOrders, ordersSub, viewPOs, id(owner)).Has("data.checkCompanyPermissions.*.reason", `[%s, "ROLE", "NOT_GRANTED"]`, reason)
	}
	w.admin.GQL(check, viewOrders, ordersSub, viewPOs, id(outsider.id)).Has("data.checkCompanyPermissions.*.reason", `["OUT_OF_REACH", "ADMINISTRATOR", "OUT_OF_REACH"]`)

	const ask = `{"subject": {"type": "customer", "id": %s}, "action": {"name": %s}, "resource": {"type": "company", "id": "1", "properties": {"owner": %s}}}`
	for _, c := range []struct{ owner, reason any }{{buyerEmail, "ROLE"}, {"nobody@example.com", "OUT_OF_REACH"}, {"", "OUT_OF_REACH"}, {nil, "OUT_OF_REACH"}, {[]int{2}, "OUT_OF_REACH"}} {
		w.office.Do("POST", "/access/v1/evaluation", ask, manager.email, viewOrders, c.owner).Has("context.reason", "%s", c.reason)
	}
	w.join(manager, other)
	const companies = `{"subject": {"type": "customer", "id": %s}, "action": {"name": %s}, "resource": {"type": "company"}}`
	w.office.Do("POST", "/access/v1/search/resource", companies, manager.email, viewOrders).Has("results.*.id", `["1", "2"]`)
	w.office.Do("POST", "/access/v1/search/resource", companies, manager.email, placeOrder).Has("results.*.id", `["2"]`)
	w.companyToken(demoCompany).Do("POST", "/access/v1/search/resource", companies, manager.email, viewOrders).Has("results.*.id", `["1"]`)
}
