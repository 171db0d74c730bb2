package e2e

import (
	"fmt"
	"net/url"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestWhatPHPAndJavaScriptClientsSendToGraphQL(t *testing.T) {
	w := newWorld(t)
	for _, empty := range []string{`[]`, `[ ]`, `""`, `null`, `"{}"`} {
		for _, path := range []string{"/graphql", "/bigcommerce/graphql"} {
			w.admin.Do("POST", path, `{"query": "{ __typename }", "variables": `+empty+`, "extensions": `+empty+`}`).Data(`{"__typename": "Query"}`)
			w.admin.Get(path, "?query={__typename}&variables=", url.QueryEscape(empty), "&extensions=[]").Data(`{"__typename": "Query"}`)
		}
	}
	w.admin.Do("POST", "/graphql", `{"query": "{ __typename }", "variables": [1]}`).HasStatus(400)

	const list = `query($n: Int, $f: CompanyUsersFilterInput) { company { users(pageSize: $n, filter: $f) { page_info { page_size } } } }`
	for _, variables := range []string{`{"n": 5.0}`, `{"n": 0.5e1, "f": []}`, `"{\"n\": 5}"`} {
		withVariables(w.admin, list, variables).Has("data.company.users.page_info.page_size", "5")
	}
	withVariables(w.admin, list, `{"n": 5.5}`).Says("Variable $n: must be of type Int.")
	withVariables(w.admin, `mutation($in: CompanyRoleUpdateInput!) { updateCompanyRole(input: $in) { role { name } } }`,
		`{"in": {"id": "MQ==", "name": 2024, "expected_version": 1.0}}`).Has("data.updateCompanyRole.role.name", `"2024"`)
}

func TestWhatPHPAndJavaScriptClientsSendToREST(t *testing.T) {
	w := newWorld(t)
	w.office.Do("POST", rolePath, `{"role": {"role_name": 2024, "company_id": 1.0, "extension_attributes": [], "permissions": [
		{"resource_id": "Magento_Company::index", "permission": "Allow"}, {"resource_id": %s, "permission": "DENY"}]}}`, credit).Has("role_name", `"2024"`)
	equal(t, w.grants(2), []string{acl.Root})
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_name": 4711, "status": "1.0"}}`).Has("company_name", `"4711"`)
	w.office.Do("POST", "/rest/V1/team/1", `{"team": {"name": 7}}`).OK()
	w.office.Do("PUT", "/rest/V1/company/assignRoles", `{"userId": 2.5, "roles": [{"id": 1}]}`).HasStatus(400).Says("The user_id must be an integer.")
	w.office.Get("/rest/V1/customers/search?", where("email", "like", ""), "%@example.com").Has("total_count", "2")
	contains(t, w.office.Get("/rest/V1/customers/search?", where("email", "like", ""), "%admin%").HasStatus(400).Text("message"), "write % as %25")
}

func TestOtherSpellingsOfAPath(t *testing.T) {
	w := newWorld(t)
	for _, spell := range []string{"%s/", "/index.php%s", "/index.php%s/", "/%s"} {
		path := func(p string) string { return fmt.Sprintf(spell, p) }
		w.admin.Do("POST", path("/graphql"), rig.Query("{ __typename }")).Data(`{"__typename": "Query"}`)
		w.admin.Do("POST", path("/bigcommerce/graphql"), rig.Query("{ __typename }")).Data(`{"__typename": "Query"}`)
		w.office.Get(path("/rest/V1/company/role/1")).Has("id", "1")
		w.office.Get(path("/rest/default/V1/company/role")).Has("total_count", "1")
		w.office.Do("POST", path("/access/v1/evaluation"), question).Has("decision", "true")
		w.admin.Get(path("/company-roles/mine")).HasStatus(200)
		w.guest.Get(path("/readyz")).HasStatus(200)
	}
	w.office.Get("/index.php/rest/V1/nothing").HasStatus(404)
}

func TestBlockStringsAndIntrospectionAsInGraphQLJS(t *testing.T) {
	w := newWorld(t)
	// A name cannot have a line break, but an unknown resource is said back.
	for block, want := range map[string]string{"a\n    b\n\n      c\n  ": "a\nb\n\n  c", " ä\r\n\t\tb": " ä\nb", "\n  a\n    b\n": "a\n  b"} {
		w.admin.GQL(`{ c: checkCompanyPermissions(resources: ["ü", """`+block+`"""]) { resource } }`).Has("data.c.1.resource", "%s", want)
	}
	const lists = `{ fields { name } interfaces { name } possibleTypes { name } enumValues { name } inputFields { name } }`
	w.guest.GQL(`{ t: __type(name: "String") ` + lists + ` }`).
		Data(`{"t": {"fields": null, "interfaces": null, "possibleTypes": null, "enumValues": null, "inputFields": null}}`)
	w.guest.GQL(`{ t: __type(name: "CustomerToken") ` + lists + ` }`).
		Data(`{"t": {"fields": [{"name": "token"}], "interfaces": [], "possibleTypes": null, "enumValues": null, "inputFields": null}}`)
	all := w.guest.GQL(`{ s: __schema { types { kind fields { type { fields { name } kind } } } } }`)
	for i, kind := range all.Texts("data.s.types.*.kind") {
		equal(t, all.At(rig.Path("data.s.types.", i, ".fields")) != nil, kind == "OBJECT" || kind == "INTERFACE")
	}
}
