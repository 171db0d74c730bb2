package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/uid"
)

type workload struct {
	name   string
	target float64
	call   func(member) call
}

const roleFields = "id name users_count permissions { id text sort_order children { id text sort_order children { " +
	"id text sort_order children { id text sort_order children { id text sort_order } } } } }"

var (
	wholeTree = `","users_count":1,"permissions":[` + plainTree(acl.NewTree(nil).Nodes()[0]) + `]}`
	sixteen   = lastResources(15)
	edits     atomic.Int64

	roleWorkload = workload{"role", 0.35, func(m member) call {
		id := uid.Encode(m.role)
		return call{
			`{"query":"query($id: ID!) { companyRole(id: $id) { ` + roleFields + ` } }","variables":{"id":"` + id + `"}}`,
			[]string{`{"data":{"companyRole":{"id":"`, id, `","name":"`, roleName(m.role), wholeTree, `}}`},
		}
	}}
	listWorkload = workload{"list", 0.20, func(m member) call {
		want := append(make([]string, 0, 6*perCompany+1), `{"data":{"companyRoles":{"items":[`)
		first := (m.role-1)/perCompany*perCompany + 1
		for id := first; id < first+perCompany; id++ {
			want = append(want, `{"id":"`, uid.Encode(id), `","name":"`, roleName(id), wholeTree, `,`)
		}
		want[len(want)-1] = `],"total_count":10}}}`
		return call{`{"query":"{ companyRoles { items { ` + roleFields + ` } total_count } }"}`, want}
	}}
	checkWorkload = workload{"check", 0.40, func(member) call {
		return call{
			`{"query":"{ checkCompanyPermissions(resources: [\"Magento_Sales::place_order\"]) { allowed reason } }"}`,
			[]string{`{"data":{"checkCompanyPermissions":[{"allowed":true,"reason":"ROLE"}]}}`},
		}
	}}
	// Each call gives the member's own role a new name, so each is a real change with history.
	updateWorkload = workload{"update", 0.05, func(m member) call {
		id, name := uid.Encode(m.role), "Edit "+strconv.FormatInt(1e8+edits.Add(1), 10)
		return call{
			`{"query":"mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { id name } } }",` +
				`"variables":{"input":{"id":"` + id + `","name":"` + name + `","permissions":` + sixteen + `}}}`,
			[]string{`{"data":{"updateCompanyRole":{"role":{"id":"`, id, `","name":"`, name, `"}}}}`},
		}
	}}
)

// chosenWorkloads has updates last, because they change what the others must get.
func chosenWorkloads() []workload {
	all := []workload{roleWorkload, listWorkload, checkWorkload, updateWorkload}
	return slices.DeleteFunc(all, func(w workload) bool { return *only != "" && w.name != *only })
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
