package e2e

import (
	"fmt"
	"testing"

	"rolebook/internal/test/rig"
)

const cfo = "cfo@b.example"

// createInactiveUser is createUser with the status INACTIVE.
func createInactiveUser(c rig.Client, email string, role int64) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { createCompanyUser(input: {email: %s, firstname: "New", lastname: "Colleague", job_title: "",
		telephone: "", role_id: %s, status: INACTIVE}) { user { id } } }`, email, id(role))
}

func userID(t rig.TB, created rig.Reply) int64 {
	t.Helper()
	return decoded(t, created.Text("data.createCompanyUser.user.id"))
}

// defaultRoleOf returns the first role of the caller's company.
func defaultRoleOf(c rig.Client) int64 {
	c.T.Helper()
	return decoded(c.T, c.GQL(`{ companyRoles { items { id } } }`).Text("data.companyRoles.items.0.id"))
}

func companyOf(c rig.Client) rig.Reply {
	c.T.Helper()
	return c.GQL(`{ company { name } }`)
}

func actsIn(c rig.Client, name string) {
	c.T.Helper()
	companyOf(c).Data(`{"company": {"name": %s}}`, name)
}

// recovered sets a password by "Forgot password", and signs in with it.
func (w *world) recovered(email string) rig.Client {
	w.t.Helper()
	requestReset(w.guest, email).OK()
	resetPassword(w.guest, email, w.mailedCode(email), password).OK()
	return w.guest.SignIn(email, password)
}

func (w *world) confirmed(customer int64, want bool) {
	w.t.Helper()
	w.admin.GQL(`{ company { user(id: %s) { confirmed } } }`, id(customer)).Data(`{"company": {"user": {"confirmed": %s}}}`, want)
}

func TestOneCompanyCannotBlockAnotherFromAddingSomeone(t *testing.T) {
	w := newWorld(t)
	_, b := w.company("B")
	added := userID(t, createInactiveUser(w.admin, cfo, defaultRole))
	createUser(w.admin, cfo, defaultRole).Fails(200, "ALREADY_MEMBER")

	createUser(b.Client, cfo, defaultRoleOf(b.Client)).Fails(200, "INVITATION_SENT")
	accept(w.guest, w.mailedCode(cfo)).OK()
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).OK()
	person := w.guest.SignIn(cfo, password)
	actsIn(person, "B")
	person.GQL(`{ customer { companies { items { name } } } }`).Has("data.customer.companies.items", `[{"name": "B"}]`)

	updateUser(w.admin, added, `status: ACTIVE`).OK()
	actsIn(w.guest.SignIn(cfo, password), "B")
	companyOf(person.With("X-Adobe-Company", id(demoCompany))).Fails(403, "PERMISSION_DENIED")
	updateUser(b.Client, added, `firstname: "Renamed"`).OK()
	w.confirmed(added, false)
}

func TestAnUnconfirmedMembershipLocksNobodyOut(t *testing.T) {
	w := newWorld(t)
	createInactiveUser(w.admin, cfo, defaultRole).OK()
	companyOf(w.recovered(cfo)).Fails(200, "NO_COMPANY")

	createUser(w.admin, "other@b.example", defaultRole).OK()
	w.setStatus(2)
	companyOf(w.recovered("other@b.example")).Fails(200, "NO_COMPANY")
}

func TestACompanyCannotCaptureAFutureAdministrator(t *testing.T) {
	w := newWorld(t)
	for i, withPassword := range []bool{true, false} {
		boss := fmt.Sprint("boss", i, "@c.example")
		createUser(w.admin, boss, defaultRole).OK()
		create := []string{"company", "create", "--name", "C", "--admin-email", boss}
		if withPassword {
			w.Run(password, append(create, "--password-stdin")...)
		} else {
			w.Run("", create...)
			rig.Eventually(t, "the command's mail", func() bool { return len(w.Mails(boss)) == 2 })
			resetPassword(w.guest, boss, w.mailedCode(boss), password).OK()
		}
		actsIn(w.guest.SignIn(boss, password), "C")
	}
}

func TestWhatConfirmsAMembership(t *testing.T) {
	w := newWorld(t)
	w.confirmed(buyerID, true)
	for name, agree := range map[string]func(email string, customer int64){
		"link":      func(email string, _ int64) { resetPassword(w.guest, email, w.mailedCode(email), password).OK() },
		"accepting": func(email string, _ int64) { accept(w.guest, w.mailedCode(email)).OK() },
		"password":  func(email string, _ int64) { actsIn(w.recovered(email), "Example Co") },

		"office": func(_ string, customer int64) { w.join(person{id: customer}, demoCompany) },
	} {
		email := name + "@example.com"
		customer := userID(t, createUser(w.admin, email, defaultRole))
		w.confirmed(customer, false)
		agree(email, customer)
		w.confirmed(customer, true)
	}

	const body = `{"customer": {"email": %s, "firstname": "a", "lastname": "b", "extension_attributes": {"company_attributes": {"company_id": 1}}}}`
	w.confirmed(w.companyToken(demoCompany).Do("POST", "/rest/V1/customers", body, "portal@example.com").Int("id"), false)
	w.confirmed(w.office.Do("POST", "/rest/V1/customers", body, "erp@example.com").Int("id"), true)
}

func TestAcceptingAnInactiveInvitationCostsNoSignIn(t *testing.T) {
	w := newWorld(t)
	invited := w.customer()
	createInactiveUser(w.admin, invited.email, defaultRole).Fails(200, "INVITATION_SENT")
	accept(w.guest, w.mailedCode(invited.email)).OK()
	whoAmI(invited.Client).OK()
	companyOf(w.guest.SignIn(invited.email, password)).Fails(200, "NO_COMPANY")

	updateUser(w.admin, invited.id, `status: ACTIVE`).OK()
	actsIn(invited.Client, "Example Co")
	updateUser(w.admin, invited.id, `status: INACTIVE`).OK()
	signIn(w.guest, invited.email, password).Fails(401, "SIGN_IN_FAILED")
}

func leave(c rig.Client) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { leaveCompany }`)
}

func TestLeavingACompany(t *testing.T) {
	w := newWorld(t)
	b, _ := w.company("B")
	both := w.member()
	w.join(both, b)
	w.setActive(both.id, b, 0)

	leave(w.admin).Fails(200, "ADMINISTRATOR")
	leave(both.in(99)).Fails(403, "PERMISSION_DENIED")
	leave(both.in(b)).Data(`{"leaveCompany": true}`)
	actsIn(both.Client, "Example Co")
	leave(both.Client).OK()
	leave(both.Client).Fails(200, "NO_COMPANY")

	createInactiveUser(w.admin, cfo, defaultRole).OK()
	leave(w.recovered(cfo)).OK()
	w.admin.GQL(`{ companyRole(id: "MQ==") { users_count } companyInvitations { total_count } }`).
		Data(`{"companyRole": {"users_count": 1}, "companyInvitations": {"total_count": 0}}`)
}

func TestCorrectingOnesOwnName(t *testing.T) {
	w := newWorld(t)
	const rename = `mutation { updateCustomerV2(input: {firstname: %s}) { customer { firstname lastname } } }`
	for _, p := range []person{w.customer(), w.member()} {
		p.GQL(rename, " ").Fails(200, "MISSING_VALUE")
		p.GQL(rename, " Zoë ").Has("data.updateCustomerV2.customer", `{"firstname": "Zoë", "lastname": "Person"}`)
		p.Get("/rest/V1/customers/me").Has("firstname", `"Zoë"`)
	}
}

func TestAnUnconfirmedMemberWhoBecomesTheAdministratorCanUseTheirLink(t *testing.T) {
	w := newWorld(t)
	next := userID(t, createUser(w.admin, cfo, defaultRole))
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"super_user_id": %s}}`, next).OK()
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).OK()
	companyOf(w.guest.SignIn(cfo, password)).OK()
}

func TestAnUnconfirmedMembershipDoesNotStopTheShopsSync(t *testing.T) {
	w := newWorld(t)
	entered := userID(t, createUser(w.admin, cfo, defaultRole))
	w.office.Do("PUT", rig.Path("/rest/V1/customers/", entered),
		`{"customer": {"firstname": "Real", "extension_attributes": {"company_attributes": {"company_id": 0}}}}`).Has("firstname", `"Real"`)
	w.confirmed(entered, false)
}
