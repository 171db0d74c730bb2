package e2e

import (
	"fmt"
	"regexp"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

func TestListingUsers(t *testing.T) {
	w := newWorld(t)
	createUser(w.admin, "50%_off@example.com", defaultRole).OK()
	updateUser(w.admin, buyerID, `status: INACTIVE, firstname: "Ärger", telephone: " 555 "`).OK()

	user := w.admin.GQL(`{ company { user(id: "Mg==") { id email firstname lastname job_title telephone status role { name } created_at } } }`)
	created := user.Text("data.company.user.created_at")
	equal(t, regexp.MustCompile(`^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$`).MatchString(created), true)
	user.Has("data.company.user", `{"id": "Mg==", "email": %s, "firstname": "Ärger", "lastname": "Buyer", "job_title": "Buyer",
		"telephone": "555", "status": "INACTIVE", "role": {"name": "Default User"}, "created_at": %s}`, buyerEmail, created)

	for arguments, want := range map[string][]int64{
		`pageSize: 20`: {1, 2, 3}, `pageSize: 2, currentPage: 2`: {3}, `filter: {status: INACTIVE}`: {2}, `filter: {status: ACTIVE}`: {1, 3},
		`search: "äRGER buy"`: {2}, `search: "%_"`: {3}, `search: "EXAMPLE.com", filter: {status: ACTIVE}`: {1, 3}, `search: "\\"`: {},
	} {
		w.admin.GQL(`{ company { users(`+arguments+`) { items { id } } } }`).Has("data.company.users.items.*.id", `%s`, ids(want...))
	}
	w.admin.GQL(`{ a: isCompanyUserEmailAvailable(email: "BUYER@example.com") { is_email_available }
		b: isCompanyUserEmailAvailable(email: "free@example.com") { is_email_available } }`).
		Data(`{"a": {"is_email_available": false}, "b": {"is_email_available": true}}`)
}

func TestNestedFieldsNeedTheirOwnPermissions(t *testing.T) {
	w := newWorld(t)
	viewer, role := w.holder(acl.UsersView, acl.Contacts)
	for _, field := range []string{"role { users_count }", "role { permissions { id } }", "roles { version }", "role { is_default }", "permissions"} {
		viewer.GQL(`{ customer { `+field+` } company { user(id: %s) { `+field+` } } }`, id(viewer.id)).OK()
		viewer.GQL(`{ company { user(id: "Mg==") { `+field+` } } }`).Fails(200, "PERMISSION_DENIED")
		viewer.GQL(`{ company { company_admin { `+field+` } } }`).Fails(200, "PERMISSION_DENIED")
	}
	viewer.GQL(`{ company { users { items { role { id name } } } } }`).OK().Has("data.company.users.items.*.role.id", `%s`, ids(0, defaultRole, role))
	viewer.GQL(`{ customer { companies { items { legal_name } } } }`).Data(`{"customer": {"companies": {"items": [{"legal_name": null}]}}}`)
}

func TestSeveralCompanies(t *testing.T) {
	w := newWorld(t)
	acme, acmeAdmin := w.company("acme")
	p := w.customer()
	p.GQL(`{ customer { role { id } roles { id } status permissions companies { items { id } } } }`).
		Data(`{"customer": {"role": null, "roles": null, "status": null, "permissions": null, "companies": {"items": []}}}`)
	w.join(p, acme)
	w.join(p, demoCompany, w.role(demoCompany, "Credit", credit))

	p.GQL(`{ company { name } }`).Data(`{"company": {"name": "acme"}}`)
	equal(t, []bool{may(p.in(demoCompany), credit), may(p.in(acme), credit)}, []bool{true, false})
	p.GQL(`{ customer { companies(input: {sort: [{field: NAME, order: ASC}]}) { items { name } } } }`).
		Has("data.customer.companies.items.*.name", `["acme", "Example Co"]`)
	acmeAdmin.GQL(`{ company { user(id: %s) { companies { items { name } } } } }`, id(p.id)).Has("data.company.user.companies.items", `[{"name": "acme"}]`)

	updateUser(acmeAdmin.Client, p.id, `email: "taken-over@example.com"`).Fails(200, "SHARED_CUSTOMER")
	updateUser(acmeAdmin.Client, p.id, `firstname: "Other"`).Fails(200, "SHARED_CUSTOMER")
	updateUser(acmeAdmin.Client, p.id, `email: %s, firstname: "Test", job_title: "Unchanged identity"`, p.email).OK()
}

func TestStatesTakeEffectOnTokensAlreadyIssued(t *testing.T) {
	w := newWorld(t)
	acme, _ := w.company("Acme")
	both, buyer := w.member(), w.buyer()
	w.join(both, acme)

	for name, shut := range map[string]func(on bool){
		"APPROVED": func(on bool) {
			for _, customer := range []int64{buyerID, both.id} {
				w.setActive(customer, demoCompany, map[bool]int{true: 0, false: 1}[on])
			}
		},
		"PENDING":  func(on bool) { w.setStatus(map[bool]int{true: 0, false: 1}[on]) },
		"REJECTED": func(on bool) { w.setStatus(map[bool]int{true: 2, false: 1}[on]) },
	} {
		shut(true)
		whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
		signIn(w.guest, buyerEmail, password).Fails(401, "SIGN_IN_FAILED")
		whoAmI(both.in(demoCompany)).Fails(403, "PERMISSION_DENIED")
		both.GQL(`{ company { name } customer { companies { items { status } } } }`).
			Data(`{"company": {"name": "Acme"}, "customer": {"companies": {"items": [{"status": %s}, {"status": "APPROVED"}]}}}`, name)
		if shut(false); name == "APPROVED" { // What a deactivation has stopped stays stopped.
			both.Client, buyer = w.guest.SignIn(both.email, password), w.buyer()
		}
		whoAmI(buyer).OK()
		whoAmI(both.in(demoCompany)).OK()
	}

	w.setStatus(3)
	blocked := []string{placeOrder, "Magento_Sales::payment_account", "Magento_NegotiableQuote::manage", "Magento_NegotiableQuote::checkout"}
	reasons := w.admin.GQL(`{ checkCompanyPermissions(resources: %s) { resource reason } }`, builtin.All().IDs())
	var refused []string
	for i, reason := range reasons.Texts("data.checkCompanyPermissions.*.reason") {
		if reason == "COMPANY_STATUS" {
			refused = append(refused, builtin.Nodes()[i].ID)
		}
	}
	equal(t, refused, blocked)
	equal(t, may(w.buyer(), "Magento_Sales::view_orders"), true)
}

func TestDeactivatingAndRemoving(t *testing.T) {
	w := newWorld(t)
	buyer := w.buyer()
	const overview = `{ company { users { items { status } } role(id: "MQ==") { users_count } } }`
	w.admin.GQL(`mutation { deleteCompanyUser(id: "Mg==") { success } }`).Data(`{"deleteCompanyUser": {"success": true}}`)
	w.admin.GQL(overview).Data(`{"company": {"users": {"items": [{"status": "ACTIVE"}, {"status": "INACTIVE"}]}, "role": {"users_count": 1}}}`)
	removeUser(w.admin, buyerID).OK()
	w.admin.GQL(overview).Data(`{"company": {"users": {"items": [{"status": "ACTIVE"}]}, "role": {"users_count": 0}}}`)
	whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
	w.buyer().GQL(`{ company { id } }`).Fails(200, "NO_COMPANY")
}

func TestSeveralRolesAddUp(t *testing.T) {
	w := newWorld(t)
	a, b := w.role(demoCompany, "A", credit), w.role(demoCompany, "B", placeOrder)
	roles := func(reply rig.Reply, want ...int64) {
		t.Helper()
		reply.Has("data.updateCompanyUser.user.roles.*.id", `%s`, ids(want...))
	}
	roles(updateUser(w.admin, buyerID, `role_ids: %s`, ids(b, a, b)), a, b)
	w.buyer().GQL(`{ customer { role { name } permissions } }`).Data(`{"customer": {"role": {"name": "A"}, "permissions": %s}}`, withAncestors(credit, placeOrder))
	roles(updateUser(w.admin, buyerID, `role_id: %s`, id(b)), a, b)
	updateUser(w.admin, buyerID, `role_id: %s, role_ids: %s`, id(a), ids(a)).Fails(200, "INVALID_INPUT")
	updateUser(w.admin, buyerID, `role_ids: []`).Fails(200, "INVALID_INPUT")
	w.admin.GQL(`mutation { updateCompanyUser(input: {id: "Mg==", role_id: "MQ=="}) { user { roles { name users_count } } } }`).
		Has("data.updateCompanyUser.user.roles", `[{"name": "Default User", "users_count": 1}]`)
	w.admin.GQL(`{ companyRoles { items { users_count } } }`).Has("data.companyRoles.items.*.users_count", `[1, 0, 0]`)
}

func TestACompanyThatChangesAnEmailKeepsNoKeyToIt(t *testing.T) {
	w := newWorld(t, "--magento-url", "http://127.0.0.1:1")
	buyer := w.buyer()
	requestReset(w.guest, buyerEmail).OK()
	reset := w.mailedCode(buyerEmail)
	refresh := glueSignIn(w.guest, buyerEmail).Text("data.attributes.refreshToken")
	w.office.Do("PUT", "/rest/V1/customers/2", `{"customer": {"extension_attributes": {"external_id": 7}}}`).Has("extension_attributes.external_id", `"7"`)

	const moved = "moved@example.com"
	updateUser(w.admin, buyerID, `email: %s`, moved).OK()
	whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
	signIn(w.guest, moved, password).Fails(401, "SIGN_IN_FAILED")
	resetPassword(w.guest, moved, reset, password).Fails(200, "INVALID_CODE")
	gluePost(w.guest, "refresh-tokens", "refreshToken", refresh).HasStatus(401)
	w.office.Get("/rest/V1/customers/2").Has("extension_attributes.external_id", "null")
	resetPassword(w.guest, moved, w.mailedCode(moved), password).OK()
	signIn(w.guest, moved, password).OK()
}

// crowd adds n members to the demo company, who all hold its default role.
func (w *world) crowd(n int) {
	rig.InDatabase(w.t, w.DB, func(tx *store.Tx) error {
		return tx.Exec(fmt.Sprintf(`INSERT INTO customers (email, email_key, firstname, lastname, created_at, search_key)
				WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
				SELECT 'crowd' || i || '@example.com', 'crowd' || i || '@example.com', 'Crowd', 'Member ' || i, 0, 'crowd member ' || i FROM n`, n)).
			Exec(`INSERT INTO credentials (customer_id, token_epoch, password_hash) SELECT id, 0, '' FROM customers WHERE firstname = 'Crowd'`).
			Exec(`INSERT INTO memberships (company_id, customer_id, active, job_title, telephone, uuid)
				SELECT 1, id, TRUE, 'crowd', '', email FROM customers WHERE firstname = 'Crowd'`).
			Exec(`INSERT INTO nodes (company_id, parent_id, customer_id) SELECT 1, 1, id FROM customers WHERE firstname = 'Crowd'`).
			Exec(`INSERT INTO member_roles SELECT id, 1 FROM memberships WHERE job_title = 'crowd'`).
			Exec(`UPDATE roles SET users_count = users_count + ? WHERE id = 1`, n).Error
	})
}

func TestQueriesDoNotGrowWithPagesOrCompanies(t *testing.T) {
	w := newWorld(t)
	edits := 0
	edit := func() {
		edits++
		updateRole(w.admin, defaultRole, `name: %s`, fmt.Sprint("Edit ", edits)).OK()
		whoAmI(w.admin).OK() // The next read pays for the new snapshot.
	}
	costs := func() map[string]int {
		counts := map[string]int{}
		for name, query := range map[string]string{
			"users":   `{ company { users(pageSize: 300) { items { email permissions roles { users_count permissions { id } } companies { items { id } } } } } }`,
			"roles":   `{ companyRoles(pageSize: 300) { items { users_count permissions { id } } } }`,
			"history": `{ companyRoleHistory(pageSize: 300) { items { member granted } } }`,
			"me":      `{ customer { email job_title role { permissions { id } } companies { items { name } } } company { name legal_name } }`,
			"check":   `{ checkCompanyPermissions(resources: ["a"]) { allowed } }`,
		} {
			counts[name] = w.statements(func() { w.admin.GQL(query).OK() })
		}
		for _, path := range []string{"company/role", "customers/search"} {
			counts[path] = w.statements(func() { w.office.Get("/rest/V1/", path, "?searchCriteria[pageSize]=300").OK() })
		}
		return counts
	}
	smallEdit, small := w.statements(edit), costs()
	equal(t, []int{small["roles"], small["me"], small["check"]}, []int{1, 1, 1})

	w.crowd(10_000)
	for i := range 30 {
		w.role(demoCompany, fmt.Sprint("Role ", i))
	}
	// Each of an edit's two requests may read the company again.
	if largeEdit := w.statements(edit); largeEdit > smallEdit+2 {
		t.Errorf("an edit costs %d statements in a large company, and %d in a small one", largeEdit, smallEdit)
	}
	small["customers/search"]++ // Only a full page needs a count.
	equal(t, costs(), small)
	equal(t, len(w.office.Get("/rest/V1/company/role/1/users?fields=email").Texts("*.email")), 10_001)
}

func TestAddingAColleagueAgainSaysThatTheyAreHere(t *testing.T) {
	w := newWorld(t)
	_, outsider := w.company("Other Co")
	createUser(w.admin, buyerEmail, defaultRole).Fails(200, "ALREADY_MEMBER").Has("errors.0.extensions.in_this_company", "true")
	createUser(w.admin, outsider.email, defaultRole).Fails(200, "ALREADY_MEMBER").Has("errors.0.extensions.in_this_company", "null")
}

func TestMembersAreSorted(t *testing.T) {
	w := newWorld(t)
	createUser(w.admin, "zed@example.com", defaultRole).OK()
	createUserBelow(w.admin, "cy@example.com", defaultRole, "MQ==").OK()
	for field, want := range map[string]string{
		"NAME":  `["admin@example.com", "cy@example.com", "buyer@example.com", "zed@example.com"]`,
		"EMAIL": `["admin@example.com", "buyer@example.com", "cy@example.com", "zed@example.com"]`,
	} {
		w.admin.GQL(`{ company { users(sort_by: `+field+`) { items { email } } } }`).Has("data.company.users.items.*.email", want)
	}
}
