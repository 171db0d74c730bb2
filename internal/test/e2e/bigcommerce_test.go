package e2e

import (
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func bigCommerce(c rig.Client, query string, args ...any) rig.Reply {
	c.T.Helper()
	return c.Do("POST", "/bigcommerce/graphql", rig.Query(query, args...))
}

func TestBigCommercesExampleQuery(t *testing.T) {
	w := newWorld(t)
	role := w.role(demoCompany, "Junior Buyer", placeOrder)
	example := func(variables string, args ...any) rig.Reply {
		return w.guest.With("Authorization", "Bearer  "+w.admin.Token).Do("POST", "/bigcommerce/graphql", `{"query": %s, "variables": `+variables+`}`,
			append([]any{`query ExampleQuery($companyId: Int, $roleId: Int) { companyRole(companyId: $companyId, roleId: $roleId) {
				id name roleType roleLevel permissions { id name isCustom code permissionLevel } } }`}, args...)...)
	}
	example(`{"companyId": 0, "roleId": %s}`, role).Data(`{"companyRole": {"id": "2", "name": "Junior Buyer", "roleType": 2, "roleLevel": 1, "permissions": [
		{"id": "1", "name": "All", "isCustom": false, "code": "Magento_Company::index", "permissionLevel": 2},
		{"id": "2", "name": "Sales", "isCustom": false, "code": "Magento_Sales::all", "permissionLevel": 2},
		{"id": "3", "name": "Allow Checkout", "isCustom": false, "code": "Magento_Sales::place_order", "permissionLevel": 1}]}}`)
	example(`{"companyId": 1, "roleId": 1}`).Has("data.companyRole.roleType", "1")
	example(`{"companyId": 0, "roleId": 0}`).Fails(200, "ROLE_NOT_FOUND")
	example(`{}`).Fails(200, "MISSING_VALUE").Says("Required parameters are missing: roleId")
	example(`{"companyId": -2, "roleId": 1}`).Fails(403, "PERMISSION_DENIED")

	bigCommerce(w.admin, `{ companyPermissions { ... on Node { id } name description isCustom code moduleName } }`).Has("data.companyPermissions.3", `{"id": "4",
		"name": "Use Pay On Account method", "description": "All > Sales > Allow Checkout > Use Pay On Account method", "isCustom": false,
		"code": "Magento_Sales::payment_account", "moduleName": "Sales"}`)
}

func TestBigCommercePaging(t *testing.T) {
	w := newWorld(t)
	for _, name := range []string{"b", "c", "d", "e"} {
		w.role(demoCompany, name)
	}
	list := func(arguments string, args ...any) rig.Reply {
		return bigCommerce(w.admin, `{ r: companyRoles(`+arguments+`) { totalCount edges { cursor node { id } }
			pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`, args...)
	}
	cursors := list(`search: ""`).Has("data.r.totalCount", "5").Texts("data.r.edges.*.cursor")
	list(`first: 2, after: %s`, cursors[0]).Has("data.r.edges.*.node.id", `["2", "3"]`).
		Has("data.r.pageInfo", `{"hasNextPage": true, "hasPreviousPage": true, "startCursor": %s, "endCursor": %s}`, cursors[1], cursors[2])
	list(`first: 2, offset: 4, search: ""`).Has("data.r.edges.*.node.id", `["5"]`).Has("data.r.pageInfo.hasNextPage", "false")
	list(`first: 2, offset: 99`).Has("data.r.edges", `[]`).Has("data.r.pageInfo.endCursor", "null")
	list(`last: 2, before: %s`, cursors[4]).Has("data.r.edges.*.node.id", `["3", "4"]`)
	list(`after: %s, before: %s`, cursors[3], cursors[1]).Has("data.r.edges", `[]`)
	list(`search: "D"`).Has("data.r.edges.*.node.id", `["1", "4"]`).Has("data.r.totalCount", "2")
	deleteRole(w.admin, 2).OK()
	list(`first: 1, after: %s`, cursors[1]).Has("data.r.edges.*.node.id", `["3"]`)

	for arguments, code := range map[string]string{
		`after: "x"`: "MALFORMED_ID", `before: "Mg=="`: "MALFORMED_ID", `first: -1`: "INVALID_PAGE", `offset: -1`: "INVALID_PAGE", `last: 301`: "LIMIT_EXCEEDED",
	} {
		list(arguments).Fails(200, code)
	}
}

func TestBigCommerceSignsOutOnlyForABadToken(t *testing.T) {
	w := newWorld(t)
	const query = `{ companyRoles(companyId: %s) { edges { node { name } } } }`
	for _, c := range []rig.Client{w.guest, w.guest.As("junk"), w.office} {
		bigCommerce(c, query, 0).HasStatus(401).Has("errors.0.extensions.code", "40101")
	}
	bigCommerce(w.buyer(), query, 0).Fails(403, "PERMISSION_DENIED")

	other, _ := w.company("Other Co")
	both := w.member()
	bigCommerce(both.Client, query, other).Fails(403, "PERMISSION_DENIED")
	w.join(both, other, w.role(other, "Viewer", acl.RolesView))
	bigCommerce(both.Client, query, other).Has("data.companyRoles.edges.*.node.name", `["Default User", "Viewer"]`)
}
