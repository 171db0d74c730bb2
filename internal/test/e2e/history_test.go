package e2e

import (
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestGrantAndRevoke(t *testing.T) {
	w := newWorld(t)
	role := w.role(demoCompany, "Edited", credit)
	updateRole(w.admin, role, `grant: ["Magento_Sales::payment_account"]`).OK()
	equal(t, w.grants(role), withAncestors(credit, "Magento_Sales::payment_account"))
	updateRole(w.admin, role, `revoke: [%s], grant: [%s]`, placeOrder, acl.Contacts).Has("data.updateCompanyRole.role.version", "3")
	equal(t, w.grants(role), withAncestors(credit, "Magento_Sales::all", acl.Contacts))

	defer w.unchanged()()
	updateRole(w.admin, role, `name: " Edited ", grant: [%s], revoke: [%s], expected_version: 3`, credit, placeOrder).Has("data.updateCompanyRole.role.version", "3")
	updateRole(w.admin, role, `grant: [], permissions: []`).Fails(200, "INVALID_INPUT")
	updateRole(w.admin, role, `grant: [%s], revoke: ["Magento_Sales::all"]`, placeOrder).Fails(200, "INVALID_INPUT")
	updateRole(w.admin, role, `revoke: ["nothing"]`).Fails(200, "UNKNOWN_RESOURCE")
	updateRole(w.admin, role, `name: "Stale", expected_version: 2`).Fails(200, "VERSION_CONFLICT").Has("errors.0.extensions.current_version", "3")
}

func TestSimultaneousEdits(t *testing.T) {
	w := newWorld(t)
	second, role := w.admin.At(rig.Serve(t, w.DB)), w.role(demoCompany, "Contested")
	var leaves []string
	for _, n := range builtin.Nodes() {
		if len(n.Children) == 0 {
			leaves = append(leaves, n.ID)
		}
	}
	equal(t, together(t, len(leaves), func(i int) (rig.Client, string) {
		return []rig.Client{w.admin, second}[i%2], rig.Query(`mutation { updateCompanyRole(input: {id: %s, grant: [%s]}) { role { id } } }`, id(role), leaves[i])
	}), map[string]int{"": len(leaves)})
	equal(t, w.grants(role), builtin.All().IDs())

	for version := len(leaves) + 1; version < len(leaves)+11; version++ {
		equal(t, together(t, 2, func(i int) (rig.Client, string) {
			return []rig.Client{w.admin, second}[i], rig.Query(`mutation { updateCompanyRole(input: {id: %s, name: %s, expected_version: %s}) { role { id } } }`,
				id(role), rig.Path(version, "-", i), version)
		}), map[string]int{"": 1, "VERSION_CONFLICT": 1})
	}
}

func TestHistoryAndRestore(t *testing.T) {
	w := newWorld(t)
	editor, _ := w.holder(builtin.All().IDs()...)
	role := w.role(demoCompany, "First", credit)
	w.assign(buyerID, role)
	uuid := w.buyer().Get("/company-roles/mine").Text("data.0.id")
	updateRole(editor.Client, role, `name: "Second", permissions: %s`, []string{acl.Root, "Magento_Sales::all"}).OK()
	removeUser(w.admin, buyerID).OK()
	deleteRole(editor.Client, role).OK()
	w.office.Do("DELETE", rig.Path("/rest/V1/customers/", editor.id), "").OK()

	blocker := w.role(demoCompany, "FIRST")
	restoreRole(w.admin, role, 1).Fails(200, "NAME_TAKEN")
	deleteRole(w.admin, blocker).OK()
	restoreRole(w.admin, role, 4).Fails(200, "VERSION_NOT_FOUND")
	restoreRole(w.admin, role, 3).Has("data.restoreCompanyRole.role", `{"name": "Second", "version": 4}`)
	restoreRole(w.admin, role, 1).Has("data.restoreCompanyRole.role", `{"name": "First", "version": 5}`)
	restoreRole(w.admin, role, 1).Has("data.restoreCompanyRole.role.version", "5")
	equal(t, w.grants(role), withAncestors(credit))
	w.admin.Get("/company-roles/", uuid).Has("data.attributes.name", `"First"`)

	entry := func(version int, action, name, actor string, member any, granted, revoked []string) map[string]any {
		return map[string]any{
			"version": version, "action": action, "name": name, "actor": actor, "member": member,
			"granted": append([]string{}, granted...), "revoked": append([]string{}, revoked...),
		}
	}
	sales := []string{acl.Root, "Magento_Sales::all"}
	w.admin.GQL(`{ companyRoleHistory(role_id: %s) { total_count items { version action name actor member granted revoked } } }`, id(role)).
		Data(`{"companyRoleHistory": {"total_count": 7, "items": %s}}`, []any{
			entry(5, "RESTORED", "First", adminEmail, nil, []string{credit}, sales[1:]),
			entry(4, "RESTORED", "Second", adminEmail, nil, sales, nil),
			entry(3, "DELETED", "Second", "A deleted customer", nil, nil, sales),
			entry(2, "UNASSIGNED", "Second", adminEmail, buyerEmail, nil, nil),
			entry(2, "UPDATED", "Second", "A deleted customer", nil, sales[1:], []string{credit}),
			entry(1, "ASSIGNED", "First", "ERP", buyerEmail, nil, nil),
			entry(1, "CREATED", "First", "ERP", nil, withAncestors(credit), nil),
		})
}

func TestARestoreCanExpectAVersion(t *testing.T) {
	w := newWorld(t)
	role := w.role(demoCompany, "First", placeOrder)
	updateRole(w.admin, role, `name: "Second"`).OK()
	const restore = `mutation { restoreCompanyRole(id: %s, version: 1, expected_version: %s) { role { name } } }`
	for _, stale := range []int{0, 1} {
		w.admin.GQL(restore, id(role), stale).Fails(200, "VERSION_CONFLICT")
	}
	w.admin.GQL(restore, id(role), 2).Has("data.restoreCompanyRole.role.name", `"First"`)
}
