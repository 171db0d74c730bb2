package e2e

import (
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestErrorTable(t *testing.T) {
	w := newWorld(t)
	buyer, loner := w.buyer(), w.customer()
	editor, _ := w.holder(acl.RolesEdit, acl.UsersEdit)
	_, other := w.company("Other Co")
	defer w.unchanged()()

	const unauthorized = "The current customer isn't authorized."
	const badSignIn = "The account sign-in was incorrect or your account is disabled temporarily. Please wait and try again later."
	const adminStays = "The user Demo Admin is the company admin and cannot be set to inactive. You must set another user as the company admin first."
	for _, row := range []struct {
		reply                   rig.Reply
		status                  int
		category, code, message string
		details                 string
	}{
		{createRole(w.admin, "default user"), 200, "input", "NAME_TAKEN", "User role with this name already exists. Enter a different name to save this role.", ""},
		{
			createRole(w.admin, "New", acl.Root, placeOrder), 200, "input", "ANCESTOR_MISSING",
			`Unable to set "allow" for the resource because its parent resource(s) is set to "deny".`,
			`, "resource": "Magento_Sales::place_order", "missing": ["Magento_Sales::all"]`,
		},
		{deleteRole(w.admin, 7), 200, "no-such-entity", "ROLE_NOT_FOUND", "No such entity with roleId = 7", ""},
		{w.admin.GQL(`{ companyRole(id: "x") { id } }`), 200, "input", "MALFORMED_ID", `Value of uid "x" is incorrect.`, ""},
		{w.admin.GQL(`{ companyRole(id: 2) { id } }`), 200, "input", "MALFORMED_ID", `Value of uid "2" is incorrect.`, ""},
		{createRole(w.admin, " "), 200, "input", "MISSING_VALUE", "Required parameters are missing: name", ""},
		{deleteRole(w.admin, defaultRole), 200, "input", "ROLE_IN_USE", "This role is held by 1 user(s). Give them another role, then delete it.", `, "users_count": 1`},
		{deleteRole(other.Client, 3), 200, "input", "ONLY_ROLE", "You cannot delete the company's only role. Create another one first.", ""},
		{
			createRole(w.admin, "New", "Magento_Sales::place_ordr"), 200, "input", "UNKNOWN_RESOURCE",
			`Unknown resource "Magento_Sales::place_ordr". Did you mean "Magento_Sales::place_order"?`,
			`, "resource": "Magento_Sales::place_ordr", "hint": "Magento_Sales::place_order"`,
		},
		{updateRole(w.admin, 1, `permissions: [null]`), 200, "input", "INVALID_INPUT", "permissions[0] is null, and must be a resource id.", ""},
		{w.admin.GQL(`{ companyRoles(currentPage: 0) { total_count } }`), 200, "input", "INVALID_PAGE", "currentPage value must be greater than 0.", ""},
		{w.admin.GQL(`{ companyRoles(pageSize: -1) { total_count } }`), 200, "input", "INVALID_PAGE", "pageSize value must be greater than 0.", ""},
		{
			w.admin.GQL(`{ companyRoles(pageSize: 1, currentPage: 5) { total_count } }`), 200, "input", "INVALID_PAGE",
			"currentPage value 5 specified is greater than the 2 page(s) available.", "",
		},
		{whoAmI(w.guest), 401, "authorization", "TOKEN_MISSING", unauthorized, ""},
		{whoAmI(w.guest.As("junk")), 401, "authentication", "TOKEN_INVALID", unauthorized, ""},
		{signIn(w.guest, adminEmail, "wrong"), 401, "authentication", "SIGN_IN_FAILED", badSignIn, ""},
		{signIn(w.guest, "nobody@example.com\x00", password), 401, "authentication", "SIGN_IN_FAILED", badSignIn, ""},
		{changePassword(buyer, "wrong", "Another-pass-1"), 401, "authentication", "WRONG_PASSWORD", "Invalid login or password.", ""},
		{signIn(w.guest, " ", password), 200, "input", "MISSING_VALUE", `Specify the "email" value.`, ""},
		{signIn(w.guest, adminEmail, ""), 200, "input", "MISSING_VALUE", `Specify the "password" value.`, ""},
		{loner.GQL(`{ company { id } }`), 200, "input", "NO_COMPANY", "Customer is not a company user.", ""},
		{createRole(loner.Client, "New"), 200, "input", "NO_COMPANY", "Customer is not a company user.", ""},
		{createRole(buyer, "New"), 403, "authorization", "PERMISSION_DENIED", denied, `, "resources": ["Magento_Company::roles_edit"]`},
		{createRole(editor.Client, "New", acl.Root, credit), 403, "authorization", "PERMISSION_DENIED", denied, `, "resources": ["Magento_Company::credit"]`},
		{removeUser(w.admin, 99), 403, "authorization", "PERMISSION_DENIED", denied, ""},
		{whoAmI(w.admin.With("X-Adobe-Company", "Mg==")), 403, "authorization", "PERMISSION_DENIED", denied, ""},
		{whoAmI(w.admin.With("X-Adobe-Company", "MA==")), 403, "authorization", "PERMISSION_DENIED", denied, ""},
		{createUser(w.admin, other.email, 1), 200, "input", "ALREADY_MEMBER", "A customer with the same email already assigned to company.", ""},
		{
			createUser(w.admin, loner.email, 1), 200, "input", "INVITATION_SENT",
			"Invitation was sent to an existing customer, they will be added to your organization once they accept the invitation.", "",
		},
		{
			updateUser(w.admin, buyerID, `email: "ADMIN@example.com"`), 200, "input", "EMAIL_TAKEN",
			"A customer with the same email address already exists in an associated website", "",
		},
		{createUser(w.admin, "Name <a@example.com>", 1), 200, "input", "INVALID_EMAIL", `"Email" is not a valid email address.`, ""},
		{removeUser(editor.Client, editor.id), 200, "input", "OWN_MEMBERSHIP", "You cannot delete yourself.", ""},
		{updateUser(editor.Client, editor.id, `status: INACTIVE`), 200, "input", "OWN_MEMBERSHIP", "You cannot deactivate yourself.", ""},
		{updateUser(editor.Client, adminID, `status: INACTIVE`), 200, "input", "ADMINISTRATOR", adminStays, ""},
		{removeUser(editor.Client, adminID), 200, "input", "ADMINISTRATOR", adminStays, ""},
	} {
		row.reply.Fails(row.status, row.code).Says(row.message).
			Has("errors.0.extensions", `{"category": %s, "code": %s`+row.details+`}`, "graphql-"+row.category, row.code)
		if row.reply.At("errors.0.locations.0.line") == nil || row.reply.At("errors.0.path.0") == nil {
			t.Errorf("no location or path: %s", row.reply.Body)
		}
	}
}

func TestAReplyWithSomeDataIs200(t *testing.T) {
	w := newWorld(t)
	w.buyer().GQL(`{ company { name } companyRoles { total_count } }`).Is(200, `{
		"data": {"company": {"name": "Example Co"}, "companyRoles": null},
		"errors": [{"message": %s, "path": ["companyRoles"], "locations": [{"line": 1, "column": 20}],
			"extensions": {"category": "graphql-authorization", "code": "PERMISSION_DENIED", "resources": [%s]}}]}`, denied, acl.RolesView)
	w.buyer().GQL(`{ company { name roles { total_count } } }`).Fails(403, "PERMISSION_DENIED").Has("data", `{"company": null}`)
}

func TestInternalErrorsAreMaskedAndLogged(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, "ALTER TABLE event_roles RENAME TO hidden")
	admin := w.admin.With("X-Request-ID", "trace-7")

	createRole(admin, "New").Fails(500, "INTERNAL_ERROR").Says("Internal server error").
		Has("errors.0.extensions", `{"category": "internal", "code": "INTERNAL_ERROR", "request_id": "trace-7"}`)
	admin.Do("PUT", "/rest/V1/company/role/1", `{"role": {"role_name": "New"}}`).
		Is(500, `{"message": "Internal server error", "parameters": {"request_id": "trace-7"}}`)
	// The role was written before its history failed, and must be gone with it.
	admin.GQL(`{ companyRoles { items { name } } }`).Data(`{"companyRoles": {"items": [{"name": "Default User"}]}}`)

	w.Stop()
	contains(t, w.Log.String(), `"level":"ERROR","msg":"request","request_id":"trace-7"`)
	contains(t, w.Log.String(), "event_roles")
}

func TestBadValuesAreRefusedBeforeAnythingRuns(t *testing.T) {
	w := newWorld(t)
	defer w.unchanged()()
	w.admin.GQL(`mutation { createCompanyRole(input: {name: "Half", permissions: []}) { role { id @include(if: {}) } } }`).
		Fails(200, "GRAPHQL_VALIDATION_FAILED").Says(`Expected value of type "Boolean!", found {}.`)
	const update = `mutation($input: CompanyRoleUpdateInput!) { updateCompanyRole(input: $input) { role { id } } }`
	for variables, message := range map[string]string{
		`{}`: "Variable $input: must be defined.",
		`{"input": {"id": "MQ==", "title": "a"}}`:            "Variable $input.title: unknown field.",
		`{"input": {"id": "MQ==", "name": ["a"]}}`:           "Variable $input.name: must be of type String.",
		`{"input": {"id": "MQ==", "expected_version": 1.5}}`: "Variable $input.expected_version: must be of type Int.",
	} {
		w.admin.Do("POST", "/graphql", `{"query": %s, "variables": `+variables+`}`, update).Says(message).Has("errors.0.locations", `[{"line": 1, "column": 10}]`)
	}
	createRole(w.admin, "\u200b").Fails(200, "MISSING_VALUE")
	createRole(w.admin, "Default\u200b User").Fails(200, "NAME_TAKEN")
}

func TestABadTokenOutranksWhatElseIsWrong(t *testing.T) {
	w := newWorld(t)
	whoAmI(w.guest.As("junk").With("X-Adobe-Company", "x")).Fails(401, "TOKEN_INVALID")
	w.guest.GQL(`{ __typename @skip(if: true) customer { id } }`).Fails(401, "TOKEN_MISSING")
}
