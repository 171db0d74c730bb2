package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/uid"
)

type workload struct {
	name string
	// targets are multiples of the rate of the release at commit 2c56a8d, on SQLite and on PostgreSQL.
	targets [2]float64
	call    func(member) call
	// method, path and authorization are set where they are not GraphQL's and the member's.
	method, path, authorization string
	// busy adds a steady stream of writes to companies that the workload does not read.
	busy bool
}

const roleFields = "id name users_count permissions { id text sort_order children { id text sort_order children { " +
	"id text sort_order children { id text sort_order children { id text sort_order } } } } }"

var (
	wholeTree = `","users_count":1,"permissions":[` + plainTree(acl.NewTree(nil).Nodes()[0]) + `]}`
	sixteen   = lastResources(15)
	edits     atomic.Int64

	roleWorkload = workload{name: "role", targets: [2]float64{0.8, 0.8}, call: func(m member) call {
		id := uid.Encode(m.role)
		return call{
			body: `{"query":"query($id: ID!) { companyRole(id: $id) { ` + roleFields + ` } }","variables":{"id":"` + id + `"}}`,
			want: []string{`{"data":{"companyRole":{"id":"`, id, `","name":"`, roleName(m.role), wholeTree, `}}`},
		}
	}}
	listWorkload = workload{name: "list", targets: [2]float64{0.7, 0.7}, call: func(m member) call {
		want := append(make([]string, 0, 6*perCompany+1), `{"data":{"companyRoles":{"items":[`)
		first := (m.role-1)/perCompany*perCompany + 1
		for id := first; id < first+perCompany; id++ {
			want = append(want, `{"id":"`, uid.Encode(id), `","name":"`, roleName(id), wholeTree, `,`)
		}
		want[len(want)-1] = `],"total_count":10}}}`
		return call{body: `{"query":"{ companyRoles { items { ` + roleFields + ` } total_count } }"}`, want: want}
	}}
	checkWorkload = workload{name: "check", targets: [2]float64{0.85, 0.85}, call: func(member) call {
		return call{
			body: `{"query":"{ checkCompanyPermissions(resources: [\"Magento_Sales::place_order\"]) { allowed reason } }"}`,
			want: []string{`{"data":{"checkCompanyPermissions":[{"allowed":true,"reason":"ROLE"}]}}`},
		}
	}}
	authzenWorkload = evaluating("authzen", [2]float64{0.9, 0.9}, "%d")
	emailWorkload   = evaluating("email", [2]float64{0.9, 0.9}, "member%d@example.com")
	busyWorkload    = workload{name: "busy", targets: [2]float64{0.8, 0.8}, call: roleWorkload.call, busy: true}
	// One call in twenty renames a role. So a read is checked only up to the name.
	mixWorkload = workload{name: "mix", targets: [2]float64{0.9, 1}, call: func(m member) call {
		if rand.IntN(20) == 0 {
			return rename(m, "")
		}
		read := roleWorkload.call(m)
		return call{body: read.body, want: read.want[:3], loose: true}
	}}
	// Each call gives the member's own role a new name, so each is a real change with history.
	updateWorkload = workload{name: "update", targets: [2]float64{1.05, 1.35}, call: func(m member) call {
		return rename(m, `,"permissions":`+sixteen)
	}}
)

// evaluating asks AuthZEN about a member, whose id the format turns into their name.
func evaluating(name string, targets [2]float64, format string) workload {
	return workload{name: name, targets: targets, path: "/access/v1/evaluation", authorization: integrationAuthorization, call: func(m member) call {
		return call{
			body: `{"subject":{"type":"customer","id":"` + fmt.Sprintf(format, m.customer()) + `"},"action":{"name":"Magento_Sales::place_order"},` +
				`"resource":{"type":"company","id":"` + strconv.FormatInt(m.company(), 10) + `"}}`,
			want: []string{`{"decision":true,"context":{"reason":"ROLE"}}`},
		}
	}}
}

// chosenWorkloads has updates last, because they change what the others must get.
func chosenWorkloads() []workload {
	all := []workload{roleWorkload, listWorkload, checkWorkload, authzenWorkload, emailWorkload, busyWorkload, mixWorkload, updateWorkload}
	return slices.DeleteFunc(all, func(w workload) bool { return !isChosen(w.name) })
}

func plainTree(n *acl.Node) string {
	children := make([]string, len(n.Children))
	for i, child := range n.Children {
		children[i] = plainTree(child)
	}
	return fmt.Sprintf(`{"id":%q,"text":%q,"sort_order":%d,"children":[%s]}`, n.ID, n.Text, n.SortOrder, strings.Join(children, ","))
}

// lastResources is the root with the last n of the tree, which include roles_edit, as JSON.
func lastResources(n int) string {
	ids := acl.NewTree(nil).All().IDs()
	list, _ := json.Marshal(append(ids[:1], ids[len(ids)-n:]...))
	return string(list)
}

func rename(m member, more string) call {
	id, name := uid.Encode(m.role), "Edit "+strconv.FormatInt(1e8+edits.Add(1), 10)
	return call{
		body: `{"query":"mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { id name } } }",` +
			`"variables":{"input":{"id":"` + id + `","name":"` + name + `"` + more + `}}}`,
		want: []string{`{"data":{"updateCompanyRole":{"role":{"id":"`, id, `","name":"`, name, `"}}}}`},
	}
}
