package e2e

import (
	"testing"

	"rolebook/internal/core/acl"
)

func TestARejectedCompanysTokenIsRefusedEverywhere(t *testing.T) {
	w := newWorld(t)
	portal := w.companyToken(demoCompany)
	w.setStatus(2)
	portal.Get(rolePath).HasStatus(401)
	for _, route := range []string{"evaluation", "evaluations", "search/subject", "search/action"} {
		portal.Do("POST", "/access/v1/"+route, question).Is(401, `"This token is for a company that is rejected."`)
	}
	w.setStatus(3)
	evaluate(portal, "1", credit, "1").Has("decision", "true")
}

func TestAManagingRoleDoesNotBecomeTheDefaultByAccident(t *testing.T) {
	w := newWorld(t)
	editor, _ := w.holder(acl.RolesEdit)
	wide := w.role(demoCompany, "Buyers", "Magento_Sales::payment_account", "Magento_Sales::view_orders_sub")
	removeUser(w.admin, buyerID).OK()
	deleteRole(w.admin, defaultRole).OK()
	const defaults = `{ companyRoles { items { is_default } } }`
	w.admin.GQL(defaults).Has("data.companyRoles.items.*.is_default", `[false, true]`)

	const choose = `mutation { setDefaultCompanyRole(id: %s) { role { is_default version } } }`
	editor.GQL(choose, id(w.role(demoCompany, "Empty"))).Has("data.setDefaultCompanyRole.role", `{"is_default": true, "version": 1}`)
	editor.GQL(choose, id(wide)).Fails(403, "PERMISSION_DENIED")
	w.admin.GQL(defaults).Has("data.companyRoles.items.*.is_default", `[false, false, true]`)
}
