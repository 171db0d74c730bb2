package e2e

import (
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestNobodyHandsOutMoreThanTheyHold(t *testing.T) {
	w := newWorld(t)
	editor, own := w.holder(acl.RolesEdit, acl.UsersEdit)
	strong, strongRole := w.holder(credit)
	sleeper, _ := w.holder(credit)
	w.setActive(sleeper.id, demoCompany, 0)
	weak, weakRole := w.holder(acl.UsersView)
	loner := w.customer()
	wasStrong, deleted := w.role(demoCompany, "Was strong", credit), w.role(demoCompany, "Deleted", credit)
	updateRole(w.admin, wasStrong, `permissions: %s`, withAncestors(acl.UsersView)).OK()
	deleteRole(w.admin, deleted).OK()
	unheld := w.role(demoCompany, "Unheld", credit)

	// The default role becomes one that the editor could delete, whose successor would be strongRole.
	removeUser(w.admin, buyerID).OK()
	updateRole(w.admin, defaultRole, `permissions: []`).OK()

	done := w.unchanged()
	e := editor.Client
	for _, reply := range []rig.Reply{
		createRole(e, "New", withAncestors(credit)...),
		updateRole(e, own, `grant: [%s]`, credit),
		updateRole(e, own, `permissions: %s`, withAncestors(credit)),
		updateRole(e, strongRole, `name: "Renamed"`),
		updateRole(e, strongRole, `revoke: [%s]`, credit),
		deleteRole(e, unheld),
		deleteRole(e, defaultRole),
		restoreRole(e, wasStrong, 1),
		restoreRole(e, deleted, 1),
		updateUser(e, editor.id, `role_ids: %s`, ids(own, strongRole)),
		updateUser(e, weak.id, `role_id: %s`, id(strongRole)),
		createUser(e, "puppet@example.com", strongRole),
		createUser(e, loner.email, strongRole),
		updateUser(e, strong.id, `email: "mine@example.com"`),
		updateUser(e, sleeper.id, `email: "mine@example.com"`),
		updateUser(e, sleeper.id, `status: ACTIVE`),
		updateUser(e, strong.id, `role_id: %s`, id(weakRole)),
		e.GQL(`mutation { deleteCompanyUser(id: %s) { success } }`, id(strong.id)),
		removeUser(e, strong.id),
	} {
		reply.Fails(403, "PERMISSION_DENIED").Has("errors.0.extensions.resources", `[%s]`, credit)
	}
	for _, reply := range []rig.Reply{
		assignRoles(e, editor.id, own, strongRole),
		e.Do("PUT", rig.Path("/rest/V1/company/role/", own), `{"role": {"permissions": %s}}`, restPermissions(withAncestors(credit))),
	} {
		reply.HasStatus(401).Has("parameters", `{"resources": %s}`, credit)
	}
	updateUser(e, adminID, `email: "mine@example.com"`).Fails(403, "PERMISSION_DENIED")
	done()
	equal(t, len(w.Mails("puppet@example.com"))+len(w.Mails(loner.email)), 0)

	updateUser(e, weak.id, `role_id: %s, firstname: "Weak"`, id(own)).OK()
	updateRole(e, weakRole, `grant: [%s]`, acl.RolesEdit).OK()
}

func TestAllowEscalationGivesAdobesBehaviour(t *testing.T) {
	w := newWorld(t, "--allow-escalation")
	editor, own := w.holder(acl.RolesEdit, acl.UsersEdit)
	updateRole(editor.Client, own, `grant: [%s]`, credit).OK()
	equal(t, may(editor.Client, credit), true)
	updateUser(editor.Client, adminID, `email: "mine@example.com"`).Fails(403, "PERMISSION_DENIED")
}

func TestAnEditorCannotWriteOnceRevokedInTheSameRequest(t *testing.T) {
	w := newWorld(t)
	editor, own := w.holder(acl.RolesEdit)
	editor.GQL(`mutation { updateCompanyRole(input: {id: %s, revoke: [%s]}) { role { id } }
		createCompanyRole(input: {name: "Late", permissions: []}) { role { id } } }`, id(own), acl.RolesEdit).Fails(200, "PERMISSION_DENIED")
}
