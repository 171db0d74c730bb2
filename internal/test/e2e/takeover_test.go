package e2e

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func TestACompanyCannotTakeAnAccountThatItDidNotMake(t *testing.T) {
	w := newWorld(t)
	pat, placed, portal := w.customer(), w.member(), w.companyToken(demoCompany)
	createUser(w.admin, pat.email, defaultRole).Fails(200, "INVITATION_SENT")
	accept(w.guest, w.mailedCode(pat.email)).OK()

	done := w.unchanged()
	for _, p := range []person{pat, placed} {
		updateUser(w.admin, p.id, `email: "mine@a.example"`).Fails(200, "SHARED_CUSTOMER")
		portal.Do("PUT", rig.Path("/rest/V1/customers/", p.id), `{"customer": {"email": "mine@a.example"}}`).HasStatus(400)
		whoAmI(p.Client).OK()
	}
	done()
	updateUser(w.admin, pat.id, `email: %s, firstname: "Pat"`, strings.ToUpper(pat.email)).OK()
}

func TestACompanyCannotTakeAnAccountThatItOnlyEntered(t *testing.T) {
	w := newWorld(t)
	_, b := w.company("B")
	used, invited := userID(t, createInactiveUser(w.admin, "used@b.example", defaultRole)), userID(t, createUser(w.admin, cfo, defaultRole))
	w.recovered("used@b.example")
	createUser(b.Client, cfo, defaultRoleOf(b.Client)).Fails(200, "INVITATION_SENT")

	updateUser(w.admin, used, `email: "mine@a.example"`).Fails(200, "SHARED_CUSTOMER")
	updateUser(w.admin, used, `firstname: "Mine"`).Fails(200, "SHARED_CUSTOMER")
	updateUser(w.admin, invited, `email: "mine@a.example"`).Fails(200, "SHARED_CUSTOMER")
	accept(w.guest, w.mailedCode(cfo)).OK()
}

func TestEnteringAnEmailDoesNotReserveIt(t *testing.T) {
	w := newWorld(t)
	b, _ := w.company("B")
	for i, office := range []rig.Client{w.office, w.companyToken(b)} {
		email := fmt.Sprint("cfo", i, "@b.example")
		entered := userID(t, createUser(w.admin, email, defaultRole))
		const body = `{"customer": {"email": %s, "firstname": "Real", "lastname": "Name", "extension_attributes": {"company_attributes": {"company_id": %s}}}}`
		w.office.Do("POST", "/rest/V1/customers", body, email, demoCompany).HasStatus(400)
		office.Do("POST", "/rest/V1/customers", body, email, b).Has("id", `%s`, entered).Has("firstname", `"Real"`)
		office.Do("POST", "/rest/V1/customers", body, email, b).HasStatus(400)
		w.companyToken(b).Do("PUT", rig.Path("/rest/V1/customers/", entered), `{"customer": {"email": "mine@b.example"}}`).HasStatus(400)
		resetPassword(w.guest, email, w.mailedCode(email), password).OK()
		actsIn(w.guest.SignIn(email, password), "B")
	}
}

func TestANewAddressHasAgreedToNothing(t *testing.T) {
	w := newWorld(t)
	_, b := w.company("B")
	updateUser(w.admin, buyerID, `email: %s, status: INACTIVE`, cfo).OK()
	createUser(b.Client, cfo, defaultRoleOf(b.Client)).Fails(200, "INVITATION_SENT")
	companyOf(w.recovered(cfo)).Fails(200, "NO_COMPANY")
}

func TestTheOldAddressOfAUsedAccountIsTold(t *testing.T) {
	w := newWorld(t)
	loner, unused := w.customer(), userID(t, createUser(w.admin, "typo@example.com", defaultRole))
	updateUser(w.admin, buyerID, `email: "new1@example.com"`).OK()
	w.office.Do("PUT", rig.Path("/rest/V1/customers/", loner.id), `{"customer": {"email": "new2@example.com"}}`).OK()
	updateUser(w.admin, unused, `email: "new3@example.com"`).OK()

	for email, told := range map[string]bool{buyerEmail: true, loner.email: true, "typo@example.com": false} {
		equal(t, strings.Contains(strings.Join(w.Mails(email), ""), "no longer signs in"), told)
	}
}

func TestACompanyCannotTakeAnotherCompanysFormerMember(t *testing.T) {
	w := newWorld(t)
	b, _ := w.company("B")
	portal, pat := w.companyToken(b), userID(t, createUser(w.admin, cfo, defaultRole))
	removeUser(w.admin, pat).OK()
	portal.Do("POST", "/rest/V1/customers", `{"customer": {"email": %s, "firstname": "Pat", "lastname": "Doe"}}`, cfo).Has("id", `%s`, pat)
	portal.Do("PUT", rig.Path("/rest/V1/customers/", pat), `{"customer": {"email": "mine@b.example"}}`).HasStatus(400)
}
