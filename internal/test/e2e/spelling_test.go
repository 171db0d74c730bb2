package e2e

import (
	"fmt"
	"testing"

	"rolebook/internal/test/rig"
)

const evaUnicode, evaPunycode = "eva@bücher.example", "eva@xn--bcher-kva.example"

func TestAnAddressIsOneInEverySpelling(t *testing.T) {
	w := newWorld(t)
	eva := userID(t, createUser(w.admin, "\u200b"+evaUnicode, defaultRole))
	w.office.Get("/rest/V1/customers/", eva).Has("email", "%s", evaUnicode)
	w.Run(password, "customer", "set-password", "--email", evaPunycode, "--password-stdin")
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_email": %s}}`, evaPunycode).OK()
	for _, spelling := range []string{evaUnicode, evaPunycode, "\u200bEVA@XN--BCHER-KVA.example\u202c", "eva@bu\u0308cher.example"} {
		signIn(w.guest, spelling, password).OK()
		glueSignIn(w.guest, spelling).OK()
		w.guest.Do("POST", "/rest/V1/integration/customer/token", `{"username": %s, "password": %s}`, spelling, password).OK()
		evaluate(w.office, spelling, placeOrder, "1").Has("decision", "true")
		createUser(w.admin, spelling, defaultRole).Fails(200, "ALREADY_MEMBER")
		updateUser(w.admin, buyerID, "email: %s", spelling).Fails(200, "EMAIL_TAKEN")
		w.office.Do("POST", "/rest/V1/customers", `{"customer": {"email": %s, "firstname": "a", "lastname": "b"}}`, spelling).HasStatus(400)
		w.office.Get("/rest/V1/customers/search?", where("email", "eq", spelling)).Has("items.*.id", "[%s]", eva)
		w.admin.GQL(`{ a: isCompanyUserEmailAvailable(email: %s) { is_email_available } b: isCompanyEmailAvailable(email: %s) { is_email_available } }`, spelling, spelling).
			Data(`{"a": {"is_email_available": false}, "b": {"is_email_available": false}}`)
		equal(t, w.found(spelling), []string{evaUnicode})
	}
	w.office.Get("/rest/V1/customers/search?", where("email", "like", "%@xn--bcher-kva.example")).Has("items.*.id", "[%s]", eva)
}

// found returns the emails of the demo company's members that a search finds.
func (w *world) found(search string) []string {
	w.t.Helper()
	return w.admin.GQL(`{ company { users(search: %s) { items { email } } } }`, search).Texts("data.company.users.items.*.email")
}

func TestSearchIgnoresAccentsAndDuplicatesDoNot(t *testing.T) {
	w := newWorld(t)
	updateUser(w.admin, buyerID, `firstname: "İpek", lastname: "Müller", job_title: "Chargée"`).OK()
	for _, term := range []string{"muller", "ipek", "IPEK MÜLLER", "chargee"} {
		equal(t, w.found(term), []string{buyerEmail})
	}
	role := w.role(demoCompany, "Käufer", credit)
	w.company("Société")
	newTeam(w.admin, "Süd", nodeOf(w.admin))
	w.admin.GQL(`{ companyRoles(search: "kauf") { items { name } } }`).Has("data.companyRoles.items.*.name", `["Käufer"]`)
	updateRole(w.admin, role, `name: "Prüfer"`).OK()
	for path, field := range map[string][2]string{
		"company/role": {"role_name", "pruf%"}, "company": {"company_name", "societe"}, "team": {"name", "sud"}, "customers/search": {"lastname", "MULL%"},
	} {
		w.office.Get("/rest/V1/", path, "?", where(field[0], "like", field[1])).Has("total_count", "1")
	}
	createRole(w.admin, "Prufer", withAncestors(credit)...).OK()
	w.office.Get(rolePath, "?", where("role_name", "eq", "prufer")).Has("items.*.role_name", `["Prufer"]`)
}

func TestStoredAccountsThatNowCollideBothStay(t *testing.T) {
	emails := []string{evaPunycode, evaUnicode, "\u200bbuyer@example.com", "kim@xn--mller-kva.example"}
	var statements []string
	for _, email := range emails {
		statements = append(statements,
			fmt.Sprintf(`INSERT INTO customers (email, email_key, firstname, lastname, created_at, search_key) VALUES ('%s', '%[1]s', 'İpek', 'b', 1, '')`, email),
			`INSERT INTO credentials SELECT (SELECT MAX(id) FROM customers), 0, password_hash, 0, 0, NULL, NULL FROM credentials WHERE customer_id = 1`)
	}
	db, s := firstFormat(t, statements...)
	w := reopened(t, db, s.Secrets)
	contains(t, w.Log.String(), `customers 6 and 5 have the same address`)
	contains(t, w.Log.String(), `customers 2 and 7 have the same address`)
	for i, email := range emails {
		own := w.guest.SignIn(email, password)
		own.Get("/rest/V1/customers/me").Has("id", "%s", 5+i)
		w.office.Do("PUT", rig.Path("/rest/V1/customers/", 5+i), `{"customer": {"email": %s, "lastname": "New"}}`, email).Has("email", "%s", email)
		w.office.Get("/rest/V1/customers/search?", where("email", "eq", email)).Has("items.*.id", "[%s]", 5+i)
		whoAmI(own).OK()
	}
	w.office.Get("/rest/V1/customers/search?", where("email", "like", "%mller-kva%")).Has("items.*.id", "[8]")
	whoAmI(w.guest.SignIn("kim@müller.example", password)).Data(`{"customer": {"email": %s}}`, emails[3])
	requestReset(w.guest, evaPunycode).OK()
	resetPassword(w.guest, evaPunycode, w.mailedCode(evaPunycode), "Another-pass-1").OK()
	signIn(w.guest, evaUnicode, password).OK()
	w.office.Get("/rest/V1/customers/search?", where("firstname", "eq", "ipek")).Has("total_count", "4")
	w.office.Get("/rest/V1/company?", where("company_name", "like", "muller%")).Has("total_count", "1")
}
