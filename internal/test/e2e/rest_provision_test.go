package e2e

import (
	"testing"

	"rolebook/internal/test/rig"
)

func TestProvisioningACompany(t *testing.T) {
	w := newWorld(t)
	owner := w.office.Do("POST", "/rest/V1/customers", `{"customer": {"email": "Owner@Acme.example", "firstname": "Acme", "lastname": "Owner",
		"website_id": 1, "extension_attributes": []}, "password": %s}`, password)
	owner.Is(200, `{"id": 3, "email": "Owner@Acme.example", "firstname": "Acme", "lastname": "Owner", "created_at": %s, "extension_attributes": {}}`, owner.Text("created_at"))

	w.office.Do("POST", "/rest/V1/company", `{"company": {"companyName": "Acme", "company_email": "buy@acme.example", "super_user_id": "3",
		"street": ["1 Road"], "city": "Town", "regionId": 12345678901234567890}}`).OK()
	updated := w.office.Do("PUT", "/rest/V1/company/2", `{"company": {"legal_name": "Acme Ltd", "city": null, "postcode": "01234"}}`)
	updated.Is(200, `{"id": 2, "company_name": "Acme", "company_email": "buy@acme.example", "legal_name": "Acme Ltd", "status": 1, "super_user_id": 3,
		"street": ["1 Road"], "postcode": "01234", "region_id": 12345678901234567890, "extension_attributes": {"is_purchase_order_enabled": true}}`)
	contains(t, updated.Body, "12345678901234567890")
	equal(t, w.office.Do("PUT", "/rest/V1/company/2", `{"company": `+updated.Body+`}`).Body, w.office.Get("/rest/V1/company/2").Body)
	w.office.Get("/rest/V1/company?", where("company_name", "like", "ACM%")).Has("items.*.id", "[2]")

	const membership = `{"customer_id": 4, "company_id": 2, "job_title": "Buyer", "status": 1, "telephone": "555"}`
	w.office.Do("POST", "/rest/V1/customers", `{"customer": {"email": "new@acme.example", "firstname": "New", "lastname": "Buyer",
		"extension_attributes": {"company_attributes": {"company_id": 2, "job_title": "Buyer", "telephone": 555}}}}`).
		Has("extension_attributes.company_attributes", membership)
	resetPassword(w.guest, "new@acme.example", w.mailedCode("new@acme.example"), password).OK()
	token := w.guest.Do("POST", "/rest/V1/integration/customer/token", `{"username": "new@acme.example", "password": %s}`, password).Text("")
	me := w.guest.As(token).Get("/rest/V1/customers/me").Has("extension_attributes.company_attributes", membership)
	w.office.Do("PUT", "/rest/V1/customers/4", `{"customer": `+me.Body+`}`).Is(200, me.Body)
	w.office.Get(rolePath, "/2/users").Is(200, `[`+me.Body+`]`)
	w.office.Get("/rest/V1/customers/search?", where("email", "eq", "NEW@acme.example")).Has("items", `[`+me.Body+`]`)

	w.office.Do("PUT", "/rest/V1/customers/4/companies/1", "").Is(200, "true")
	w.office.Get("/rest/V1/customers/4/companies").Is(200, `[{"customer_id": 4, "company_id": 1, "job_title": "", "status": 1, "telephone": ""}, `+membership+`]`)
	assignRoles(w.office, 4, 1, 2).HasStatus(404)

	w.office.Do("DELETE", "/rest/V1/customers/3", "").HasStatus(400).Says("This customer administers company 2 and cannot be deleted. Set another company admin first.")
	w.office.Do("DELETE", "/rest/V1/customers/4", "").Is(200, "true")
	w.guest.As(token).Get("/rest/V1/customers/me").HasStatus(401)
	w.admin.GQL(`{ companyRole(id: "MQ==") { users_count } companyRoleHistory(pageSize: 1) { items { action actor member } } }`).
		Data(`{"companyRole": {"users_count": 1}, "companyRoleHistory": {"items": [{"action": "UNASSIGNED", "actor": "ERP", "member": "A deleted customer"}]}}`)
}

func TestBadProvisioningChangesNothing(t *testing.T) {
	w := newWorld(t)
	defer w.unchanged()()
	const name = `"firstname": "a", "lastname": "b"`
	for _, row := range []struct {
		method, path, body string
		status             int
	}{
		{"POST", "customers", `{"customer": {"email": "ADMIN@example.com", ` + name + `}}`, 400},
		{"POST", "customers", `{"customer": {"email": "a@example.com"}}`, 400},
		{"POST", "customers", `{"customer": {"email": "a@example.com", ` + name + `}, "password": "weak"}`, 400},
		{"POST", "customers", `{"customer": {"email": "a@example.com", ` + name + `, "extension_attributes": {"external_id": "7"}}}`, 400},
		{"POST", "customers", `{"customer": {"email": "a@example.com", ` + name + `, "extension_attributes": {"company_attributes": {"company_id": 9}}}}`, 404},
		{"POST", "customers", `{"customer": {"email": "a@example.com", ` + name + `, "extension_attributes": {"company_attributes": {"status": 1}}}}`, 400},
		{"PUT", "customers/2", `{"customer": {"extension_attributes": {"company_attributes": {"status": 2}}}}`, 400},
		{"PUT", "customers/2", `{"customer": {"email": "bad", "extension_attributes": {"company_attributes": {"job_title": "Half"}}}}`, 400},
		{"PUT", "customers/1", `{"customer": {"extension_attributes": {"company_attributes": {"status": 0}}}}`, 400},
		{"PUT", "customers/9", `{"customer": {` + name + `}}`, 404},
		{"DELETE", "customers/1/companies/1", ``, 400},
		{"POST", "company", `{"company": {"company_name": "a"}}`, 400},
		{"POST", "company", `{"company": {"super_user_id": 2}}`, 400},
		{"POST", "company", `{"company": {"company_name": "a", "super_user_id": 9}}`, 404},
		{"PUT", "company/1", `{"company": {"status": 4}}`, 400},
		{"PUT", "company/1", `{"company": {"company_name": "a", "super_user_id": 9}}`, 404},
		{"DELETE", "company/0", ``, 404},
		{"PUT", "company/assignRoles", `{"userId": 2, "roles": []}`, 400},
		{"PUT", "company/assignRoles", `{"userId": 1, "roles": [{"id": 1}]}`, 400},
		{"POST", "integration/customer/token", `{"username": "buyer@example.com", "password": "wrong"}`, 401},
	} {
		w.office.Do(row.method, "/rest/V1/"+row.path, row.body).HasStatus(row.status)
	}
}

func TestATokenForOneCompanyHasItsAdministratorsReach(t *testing.T) {
	w := newWorld(t)
	other, outsider := w.company("Other Co")
	shared := w.member()
	w.join(shared, other)
	portal := w.companyToken(demoCompany)

	done := w.unchanged()
	for _, row := range []struct {
		method, path, body string
		status             int
	}{
		{"PUT", "company/1", `{"company": {"status": 3}}`, 401},
		{"PUT", "company/1", rig.Fill(`{"company": {"super_user_id": %s}}`, outsider.id), 404},
		{"GET", "company/2", ``, 404},
		{"PUT", "customers/2", `{"customer": {}, "password": "Another-pass-1"}`, 401},
		{"PUT", "customers/2", `{"customer": {"extension_attributes": {"external_id": "7"}}}`, 401},
		{"PUT", "customers/2/companies/2", ``, 404},
		{"PUT", rig.Path("customers/", outsider.id), `{"customer": {"firstname": "a"}}`, 404},
		{"PUT", rig.Path("customers/", shared.id), `{"customer": {"email": "mine@example.com"}}`, 400},
		{"DELETE", rig.Path("customers/", shared.id, "/companies/2"), ``, 404},
	} {
		portal.Do(row.method, "/rest/V1/"+row.path, row.body).HasStatus(row.status)
	}
	done()

	portal.Get("/rest/V1/company").Has("items.*.id", "[1]")
	portal.Get("/rest/V1/customers/search").Has("items.*.id", "[1, 2, %s]", shared.id)
	portal.Get("/rest/V1/customers/", shared.id, "/companies").Has("*.company_id", "[1]")
	portal.Do("DELETE", rig.Path("/rest/V1/customers/", shared.id), "").Is(200, "true")
	shared.GQL(`{ company { name } }`).Data(`{"company": {"name": "Other Co"}}`)

	portal.Do("PUT", "/rest/V1/customers/2", `{"customer": {"email": "moved@example.com"}}`).OK()
	signIn(w.guest, "moved@example.com", password).Fails(401, "SIGN_IN_FAILED")
	w.setStatus(2)
	portal.Get(rolePath).HasStatus(401)
}

func TestChangingTheAdministratorAndDeletingACompany(t *testing.T) {
	w := newWorld(t)
	portal := w.companyToken(demoCompany)
	w.setActive(buyerID, demoCompany, 0)
	equal(t, w.Run("", "company", "set-admin", "--company", "1", "--email", buyerEmail), "buyer@example.com administers Example Co.")
	buyer := w.buyer()
	buyer.GQL(`{ company { users { items { status role { name users_count } } } } }`).Has("data.company.users.items",
		`[{"status": "ACTIVE", "role": {"name": "Default User", "users_count": 1}}, {"status": "ACTIVE", "role": {"name": "Company Administrator", "users_count": 1}}]`)
	createRole(w.admin, "Too late").Fails(403, "PERMISSION_DENIED")
	createUser(buyer, w.customer().email, defaultRole).Fails(200, "INVITATION_SENT")

	equal(t, w.Run("", "company", "delete", "--company", "1", "--yes"), "Deleted Example Co.")
	buyer.GQL(`{ company { id } }`).Fails(200, "NO_COMPANY")
	portal.Get(rolePath).HasStatus(401)
	left := tables(t, w.DB)
	for _, table := range []string{"companies", "roles", "event_roles", "memberships", "member_roles", "invitations"} {
		equal(t, len(left[table]), 0)
	}
	equal(t, len(left["customers"]), 3)
}

func TestAMemberWithoutAPasswordGetsALinkHoweverTheyJoin(t *testing.T) {
	w := newWorld(t)
	for name, join := range map[string]func(customer int64) rig.Reply{
		"founder": func(c int64) rig.Reply {
			return w.office.Do("POST", "/rest/V1/company", `{"company": {"company_name": "a", "super_user_id": %s}}`, c)
		},
		"heir": func(c int64) rig.Reply {
			return w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"super_user_id": %s}}`, c)
		},
		"member": func(c int64) rig.Reply {
			return w.office.Do("PUT", rig.Path("/rest/V1/customers/", c, "/companies/1"), "")
		},
	} {
		typo, email := "typo-"+name+"@example.com", name+"@example.com"
		customer := w.office.Do("POST", "/rest/V1/customers", `{"customer": {"email": %s, "firstname": "a", "lastname": "b"}}`, typo).Int("id")
		join(customer).OK()
		equal(t, len(w.Mails(typo)), 1)
		w.office.Do("PUT", rig.Path("/rest/V1/customers/", customer), `{"customer": {"email": %s}}`, email).OK()
		w.guest.GQL(`mutation { resetPassword(email: %s, resetPasswordToken: %s, newPassword: %s) }`, email, w.mailedCode(email), password).OK()
	}
	equal(t, len(w.Mails(w.member().email)), 0)
}

func TestAnEditThatWouldSilentlyDoNothingIsRefused(t *testing.T) {
	w := newWorld(t)
	defer w.unchanged()()
	for customer, message := range map[string]string{
		`{"extension_attributes": {"company_attributes": {"company_id": 0}}}`: "The customer is in company 1. To end that, DELETE /customers/2/companies/1.",
		`{"extension_attributes": {"company_attributes": {"staus": 0}}}`:      "The key customer.extension_attributes.company_attributes.staus is not supported.",
		`{"password": "a long enough password"}`:                              "The key customer.password belongs beside customer, not in it.",
	} {
		w.office.Do("PUT", "/rest/V1/customers/2", `{"customer": `+customer+`}`).HasStatus(400).Says(message)
	}
	w.office.Do("PUT", "/rest/V1/company/role/1", `{"role": {"role_name": "a"}, "expected_version": 9}`).HasStatus(400)
}

func TestACompanysOtherFieldsComeBackAsGiven(t *testing.T) {
	w := newWorld(t)
	const given = `"SAP_ID": 7, "extension_attributes": {"myKey": 1}`
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {`+given+`}}`).OK()
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"extension_attributes": []}}`).OK()
	w.office.Get("/rest/V1/company/1?fields=SAP_ID,extension_attributes[myKey]").Is(200, "{"+given+"}")

	portal := w.companyToken(demoCompany)
	w.setStatus(0)
	portal.Get("/rest/V1/company/1").HasStatus(401)
	portal.Get("/rest/V1/company").HasStatus(401)
}

func TestASearchFindsACompanyFieldInEitherStoredSpelling(t *testing.T) {
	w := newWorld(t)
	w.company("Other")
	rig.Exec(t, w.DB, `UPDATE companies SET extra = '{"vatTaxId": "DE1", "country_id": "DE", "countryId": "FR"}' WHERE id = 1`)
	rig.Exec(t, w.DB, `UPDATE companies SET extra = '{"vat_tax_id": "DE1"}' WHERE id = 2`)
	w.office.Get("/rest/V1/company?", where("vat_tax_id", "eq", "de1")).Has("items.*.id", "[1,2]")
	w.office.Get("/rest/V1/company?", where("vat_tax_id", "null", "")).Has("total_count", "0")
	w.office.Get("/rest/V1/company?", where("country_id", "eq", "DE")).Has("items.*.country_id", `["DE"]`)
	w.office.Get("/rest/V1/company?", where("country_id", "eq", "FR")).Has("total_count", "0")
}
