package e2e

import (
	"fmt"
	"testing"

	"rolebook/internal/test/rig"
)

func TestFindingPeople(t *testing.T) {
	w := newWorld(t)
	north, role := newTeam(w.admin, "North", 1), w.role(demoCompany, "Cook")
	cook := userID(t, createUserBelow(w.admin, cfo, role, id(newTeam(w.admin, "Kitchen", north.node).node)))
	for arguments, want := range map[string]int64{
		rig.Fill(`filter: {role_id: %s}`, id(role)): cook, rig.Fill(`filter: {team_id: %s}`, id(north.id)): cook, `search: "KÜCHEN"`: cook, `filter: {role_id: "MA=="}`: adminID,
		`filter: {confirmed: false}`: cook, `filter: {confirmed: true}, search: "admin"`: adminID,
	} {
		w.admin.GQL(`{ company { users(`+arguments+`) { items { id } } } }`).Has("data.company.users.items.*.id", `[%s]`, id(want))
	}
	w.admin.GQL(`{ company { users(filter: {team_id: "OTk="}) { total_count } } }`).Fails(200, "TEAM_NOT_FOUND")

	other, _ := w.company("Other")
	w.join(person{id: buyerID}, other)
	const customers = "/rest/V1/customers/search?"
	w.office.Get(customers, criterion("company_id", "eq", fmt.Sprint(other))).Has("items.*.id", "[2, 4]")
	w.companyToken(demoCompany).Get(customers, criterion("company_id", "eq", fmt.Sprint(other))).Has("total_count", "0")
	w.office.Get(customers, criterion("lastname", "like", "buy%")).Has("items.*.id", "[2]")
	rig.Exec(t, w.DB, "UPDATE customers SET created_at = 0, updated_at = 0")
	updateUser(w.admin, cook, `firstname: "New"`).OK()
	w.office.Get(customers, criterion("updated_at", "gt", "2020-01-01")).Has("items.*.id", "[%s]", cook)
	w.office.Get(customers, criterion("created_at", "gt", "2020-01-01 10:00:00")).Has("total_count", "0")
	w.office.Get(customers, criterion("created_at", "gt", "soon")).HasStatus(400)
	w.office.Get("/rest/V1/customers/2/companyRoles").Has("*.company_id", "[1, %s]", other)
	w.companyToken(demoCompany).Get("/rest/V1/customers/2/companyRoles").Has("*.id", "[1]")
}

func TestARolesDescriptionIsPartOfItsVersions(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(`mutation { createCompanyRole(input: {name: "Cook", description: "Cooks", permissions: []}) { role { description } } }`).Has("data.createCompanyRole.role.description", `"Cooks"`)
	updateRole(w.admin, 2, `name: "Chef"`).OK()
	w.office.Get("/rest/V1/company/role/2").Has("extension_attributes", `{"version": 2, "description": "Cooks"}`)
	updateRole(w.admin, 2, `description: ""`).Has("data.updateCompanyRole.role.version", "3")
	w.admin.GQL(`{ companyRoleHistory(role_id: "Mg==") { items { description } } }`).Has("data.companyRoleHistory.items.*.description", `[null, "Cooks", "Cooks"]`)
	for range 2 {
		w.admin.GQL(`mutation { restoreCompanyRole(id: "Mg==", version: 1) { role { description } } }`).Has("data.restoreCompanyRole.role.description", `"Cooks"`)
		deleteRole(w.admin, 2).OK()
	}
}
