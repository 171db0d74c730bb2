package e2e

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestAdobeExamplesGiveThePrintedRepliesAndOutliveARestart(t *testing.T) {
	w := newWorld(t)
	for _, example := range []string{"adobe-create", "adobe-update"} {
		reply := w.admin.GQL(readFile(t, "testdata", example+".graphql")).HasStatus(200)
		equal(t, reply.Body, strings.TrimSpace(readFile(t, "testdata", example+".json")))
	}
	equal(t, w.Stop(), 0)
	w.admin.At(rig.Serve(t, w.DB, "--demo")).GQL(`{ companyRoles { items { id name users_count } } }`).Data(`{"companyRoles": {"items": [
		{"id": "MQ==", "name": "Default User", "users_count": 1}, {"id": "Mg==", "name": "Company Admin (updated)", "users_count": 0}]}}`)
}

func TestBuiltinResources(t *testing.T) {
	w := newWorld(t)
	type node struct {
		ID, Text  string
		SortOrder int `json:"sort_order"`
		Children  []node
	}
	const fields = "id text sort_order "
	tree := w.admin.GQL(`{ company { acl_resources { ` + strings.Repeat(fields+"children { ", 4) + fields + strings.Repeat("}", 7))
	starter := w.office.Get("/rest/V1/company/role/1").Texts("permissions.*.permission")
	everything := w.role(demoCompany, "Everything", builtin.All().IDs()...)
	levels := bigCommerce(w.admin, `{ companyRole(roleId: %s) { permissions { permissionLevel } } }`, everything)
	var lines []string
	var walk func(n node, parent string)
	walk = func(n node, parent string) {
		scope := []string{"", "user", "company"}[levels.Int(fmt.Sprint("data.companyRole.permissions.", len(lines), ".permissionLevel"))]
		lines = append(lines, fmt.Sprintf("%s | %s | %s | %d | %s | %s\n", n.ID, parent, n.Text, n.SortOrder, starter[len(lines)], scope))
		for _, child := range n.Children {
			walk(child, n.ID)
		}
	}
	walk(unmarshal[node](t, tree.At("data.company.acl_resources.0")), "")
	equal(t, strings.Join(lines, ""), readFile(t, "testdata", "resources.txt"))
}

func TestPermissionLists(t *testing.T) {
	w := newWorld(t)
	const orders = "Magento_PurchaseOrder::all"
	createRole(w.admin, "Spellings", "Magento_PurchaseOrder:view_approval_rules", orders, acl.Root, orders,
		"Magento_PurchaseOrder::super_approve_purchase_order", "Magento_PurchaseOrder:view_purchase_orders").OK()
	want := []string{
		acl.Root, orders, "Magento_PurchaseOrder::view_purchase_orders",
		"Magento_PurchaseOrderRule::super_approve_purchase_order", "Magento_PurchaseOrderRule::view_approval_rules",
	}
	equal(t, w.grants(2), want)

	updateRole(w.admin, 2, `name: "Renamed", permissions: null`).OK()
	equal(t, w.grants(2), want)
	updateRole(w.admin, 2, `name: null, permissions: %s`, []string{acl.Root, credit}).Has("data.updateCompanyRole.role.name", `"Renamed"`)
	w.admin.GQL(`{ companyRole(id: "Mg==") { permissions { id children { id children { id } } } } }`).
		Data(`{"companyRole": {"permissions": [{"id": %s, "children": [{"id": %s, "children": []}]}]}}`, acl.Root, credit)
	updateRole(w.admin, 2, `permissions: []`).OK()
	w.admin.GQL(`{ company { role(id: "Mg==") { permissions { id } } } }`).Data(`{"company": {"role": {"permissions": []}}}`)
}

func TestRolePagesAndSearch(t *testing.T) {
	w := newWorld(t)
	for _, name := range []string{"Junior Buyer", "100% Buyer", "Äpfel", "Senior buyer"} {
		w.role(demoCompany, name)
	}
	const fields = `{ items { name } total_count page_info { current_page page_size total_pages } }`
	w.admin.GQL(`{ company { roles(pageSize: 2, currentPage: 3) ` + fields + ` } }`).Data(`{"company": {"roles":
		{"items": [{"name": "Senior buyer"}], "total_count": 5, "page_info": {"current_page": 3, "page_size": 2, "total_pages": 3}}}}`)
	w.admin.GQL(`{ companyRoles(search: "none", currentPage: 9, pageSize: null) ` + fields + ` }`).Data(`{"companyRoles":
		{"items": [], "total_count": 0, "page_info": {"current_page": 9, "page_size": 20, "total_pages": 0}}}`)
	for search, want := range map[string]string{"BUYER": `["Junior Buyer", "100% Buyer", "Senior buyer"]`, "%": `["100% Buyer"]`, "äP": `["Äpfel"]`} {
		w.admin.GQL(`{ companyRoles(search: %s) { items { name } } }`, search).Has("data.companyRoles.items.*.name", want)
	}
}

func TestTheAdministratorsRole(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(`{ customer { role { id name users_count } permissions } }`).
		Data(`{"customer": {"role": {"id": "MA==", "name": "Company Administrator", "users_count": 1}, "permissions": %s}}`, builtin.All().IDs())
	updateRole(w.admin, 0, `name: "Mine"`).Fails(200, "ROLE_NOT_FOUND")
	deleteRole(w.admin, 0).Fails(200, "ROLE_NOT_FOUND")
	updateUser(w.admin, buyerID, `role_id: "MA=="`).Fails(200, "ROLE_NOT_FOUND")
	updateUser(w.admin, adminID, `role_id: "MA==", job_title: "Owner"`).OK()
	updateUser(w.admin, adminID, `role_id: "MQ=="`).Fails(200, "ADMINISTRATOR")
}

func TestRacingCreatesOfOneName(t *testing.T) {
	w := newWorld(t)
	equal(t, together(t, 16, func(int) (rig.Client, string) {
		return w.admin, rig.Query(`mutation { createCompanyRole(input: {name: "Racer", permissions: []}) { role { id } } }`)
	}), map[string]int{"": 1, "NAME_TAKEN": 15})
	w.admin.GQL(`{ companyRoles { total_count } companyRoleHistory(role_id: "Mg==") { total_count } }`).
		Data(`{"companyRoles": {"total_count": 2}, "companyRoleHistory": {"total_count": 1}}`)
}

func TestAnotherCompanyGetsTheAnswerForAMissingRoleOrUser(t *testing.T) {
	w := newWorld(t)
	secret, deleted := w.role(demoCompany, "Secret", credit), w.role(demoCompany, "Deleted")
	deleteRole(w.admin, deleted).OK()
	otherCompany, other := w.company("Other Co")
	portal, ownRole := w.companyToken(otherCompany), deleted+1
	defer w.unchanged()()

	probes := map[string]func(n int64) rig.Reply{
		"role":   func(n int64) rig.Reply { return other.GQL(`{ companyRole(id: %s) { name } }`, id(n)) },
		"nested": func(n int64) rig.Reply { return other.GQL(`{ company { role(id: %s) { name } } }`, id(n)) },
		"history": func(n int64) rig.Reply {
			return other.GQL(`{ companyRoleHistory(role_id: %s) { total_count } }`, id(n))
		},
		"update":  func(n int64) rig.Reply { return updateRole(other.Client, n, `name: "Mine", expected_version: 9`) },
		"delete":  func(n int64) rig.Reply { return deleteRole(other.Client, n) },
		"restore": func(n int64) rig.Reply { return restoreRole(other.Client, n, 1) },
		"invite":  func(n int64) rig.Reply { return createUser(other.Client, "new@example.com", n) },
		"user":    func(n int64) rig.Reply { return other.GQL(`{ company { user(id: %s) { email } } }`, id(n)) },
		"edit":    func(n int64) rig.Reply { return updateUser(other.Client, n, `role_id: %s`, id(ownRole)) },
		"remove":  func(n int64) rig.Reply { return removeUser(other.Client, n) },
		"check": func(n int64) rig.Reply {
			return other.GQL(`{ checkCompanyPermissions(resources: [], user_id: %s) { allowed } }`, id(n))
		},
		"BigCommerce":   func(n int64) rig.Reply { return bigCommerce(other.Client, `{ companyRole(roleId: %s) { name } }`, n) },
		"REST role":     func(n int64) rig.Reply { return portal.Get("/rest/V1/company/role/", n) },
		"REST holders":  func(n int64) rig.Reply { return portal.Get("/rest/V1/company/role/", n, "/users") },
		"REST delete":   func(n int64) rig.Reply { return portal.Do("DELETE", rig.Path("/rest/V1/company/role/", n), "") },
		"REST customer": func(n int64) rig.Reply { return portal.Get("/rest/V1/customers/", n) },
	}
	equal(t, secret, buyerID) // So that one number is both a role and a user of the demo company.
	for name, probe := range probes {
		foreign, missing := probe(secret), probe(9)
		if foreign.Succeeded() || foreign.Status != missing.Status || foreign.Body != strings.NewReplacer("= 9", "= 2", ":9}", ":2}").Replace(missing.Body) {
			t.Errorf("%s:\n foreign %d %s\n missing %d %s", name, foreign.Status, foreign.Body, missing.Status, missing.Body)
		}
	}
	restoreRole(other.Client, deleted, 1).Says("No such entity with roleId = 3")
	equal(t, other.in(demoCompany).GQL(`{ company { id } }`).Fails(403, "PERMISSION_DENIED").Body, other.in(99).GQL(`{ company { id } }`).Body)
	other.GQL(`{ companyRoles(search: "Secret") { total_count } companyRoleHistory { total_count }
		isCompanyRoleNameAvailable(name: "Secret") { is_role_name_available } }`).
		Data(`{"companyRoles": {"total_count": 0}, "companyRoleHistory": {"total_count": 1}, "isCompanyRoleNameAvailable": {"is_role_name_available": true}}`)
}

func TestRoleNamesComeBackAsText(t *testing.T) {
	w := newWorld(t)
	createRole(w.admin, "  Käufer <b> & 'co'  ").Has("data.createCompanyRole.role", `{"id": "Mg==", "name": "Käufer <b> & 'co'"}`)
	w.admin.GQL(`{ a: isCompanyRoleNameAvailable(name: " default USER ") { is_role_name_available }
		b: isCompanyRoleNameAvailable(name: "Other") { is_role_name_available } }`).
		Data(`{"a": {"is_role_name_available": false}, "b": {"is_role_name_available": true}}`)
	deleteRole(w.admin, 2).Data(`{"deleteCompanyRole": {"success": true}}`)
}

func TestNoRoleLooksLikeTheAdministrator(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(`mutation { createCompanyRole(input: {name: "company administrator", permissions: []}) { role { id } } }`).Fails(200, "NAME_TAKEN")
	w.admin.GQL(`mutation { createCompanyRole(input: {name: "Company  Administrator", permissions: []}) { role { id } } }`).Fails(200, "NAME_TAKEN")
}
