package e2e

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func TestOnlyAnApplicationThatWasNeverApprovedGoesWithItsApplicant(t *testing.T) {
	w := newWorld(t)
	register(w.guest, cfo, "id").OK()
	w.Run("", "company", "approve", "--company", "2")
	w.Run("", "company", "reject", "--company", "2")
	w.office.Do("DELETE", "/rest/V1/customers/3", "").HasStatus(400)
	w.office.Get("/rest/V1/company/2").OK()
}

func TestAnApplicationIsNotMatchedByName(t *testing.T) {
	w := newWorld(t)
	existing, _ := w.company("New Co")
	register(w.guest, cfo, "id").OK()
	w.Run("", "company", "reject", "--company", "3")
	w.imports("people.csv", "company,email,first name,last name\nNew Co,kim@new.example,Kim,Lee\n")
	equal(t, len(w.peopleIn(existing)), 2)

	for _, ending := range []string{".csv", ".yaml"} {
		contains(t, w.Run("", "import", namedFile(t, "all"+ending, exported(t, w.DB, ending))), "Nothing to change")
	}
	elsewhere := rig.Database(t)
	equal(t, rig.Run("", "import", namedFile(t, "all.yaml", exported(t, w.DB, ".yaml")), "--db", elsewhere).Code, 0)
	contains(t, tables(t, elsewhere)["companies"][2], `"is_application":true`)
}

func TestTheOperatorCanResendAnApplicantsLink(t *testing.T) {
	w := newWorld(t)
	register(w.guest, cfo, "id").OK()
	failsInOneLine(t, rig.Run("", "customer", "send-link", "--db", w.DB, "--email", cfo), "Approve an application first")
	w.office.Do("PUT", "/rest/V1/company/2", `{"company": {"status": 1}}`).OK()
	rig.Exec(t, w.DB, "UPDATE invitations SET expires_at = 1")
	w.Run("", "customer", "send-link", "--email", cfo)
	w.awaitMails(cfo, 3)
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).OK()
	actsIn(w.guest.SignIn(cfo, password), "New Co")
}

func TestNoCommandTakesCompanyZeroForAll(t *testing.T) {
	w := newWorld(t)
	file := namedFile(t, "people.csv", "company,email,first name,last name\n")
	for _, command := range []string{"export " + file, "import " + file, "customer list", "webhook add --url http://127.0.0.1:1", "token create --name a"} {
		result := rig.Run("", append(strings.Fields(command), "--db", w.DB, "--company", "0")...)
		equal(t, result.Code, 2)
		contains(t, result.Err, "--company: must be an id")
	}
}

func TestARestoreListsTheWebhooks(t *testing.T) {
	w := sqliteWorld(t)
	w.Run("", "webhook", "add", "--url", "http://127.0.0.1:1/old")
	backup := filepath.Join(t.TempDir(), "backup.db")
	w.Run("", "backup", backup)
	w.Run("", "webhook", "remove", "1")
	w.Stop()
	contains(t, w.Run("", "restore", backup), "http://127.0.0.1:1/old")
}

func TestARoleThatWasDeletedStaysDeletedAfterAMove(t *testing.T) {
	w := newWorld(t)
	const template = "resources: []\ntemplates:\n  - {name: Viewer, permissions: [%s]}\n"
	equal(t, w.apply(fmt.Sprintf(template, viewOrders)).Code, 0)
	deleteRole(w.admin, 2).OK()
	elsewhere := rig.Database(t)
	equal(t, rig.Run("", "import", namedFile(t, "all.yaml", exported(t, w.DB, ".yaml")), "--db", elsewhere).Code, 0)
	applied := rig.Run("", "apply", tempFile(t, fmt.Sprintf(template, placeOrder)), "--db", elsewhere)
	contains(t, applied.Out, "left alone where the company deleted it")
	equal(t, len(tables(t, elsewhere)["roles"]), 1)
}

func TestATokenThatARejoiningHasStoppedStaysStopped(t *testing.T) {
	w := newWorld(t)
	b, _ := w.company("B")
	for _, then := range []func(p person){func(p person) { removeUser(w.admin, p.id).OK() }, func(p person) { w.join(p, b) }} {
		p := w.member()
		removeUser(w.admin, p.id).OK()
		w.join(p, demoCompany)
		whoAmI(p.Client).Fails(401, "TOKEN_REVOKED")
		then(p)
		whoAmI(p.Client).Fails(401, "TOKEN_REVOKED")
		whoAmI(w.guest.SignIn(p.email, password)).OK()
	}
}

func TestRESTShowsAnUnconfirmedMembership(t *testing.T) {
	w := newWorld(t)
	path := rig.Path("/rest/V1/customers/", userID(t, createUser(w.admin, cfo, defaultRole)))
	const confirmed = "extension_attributes.company_attributes.confirmed"
	read := w.office.Get(path).Has(confirmed, `false`)
	w.office.Get(path, "/companies").Has("0.confirmed", `false`)
	w.office.Do("PUT", path, `{"customer": %s}`, json.RawMessage(read.Body)).OK().Has(confirmed, `false`)
	accept(w.guest, w.mailedCode(cfo)).OK()
	equal(t, strings.Contains(w.office.Get(path).Body, "confirmed"), false)
}

func TestAnImportFindsABlockedApplicationAndNamesWhoHasNotJoined(t *testing.T) {
	w := newWorld(t)
	register(w.guest, cfo, "id").OK()
	w.Run("", "company", "block", "--company", "2")
	result := rig.Run("", "import", namedFile(t, "a.csv", "company,email,first,last,admin\nNew Co,"+cfo+",Nia,New,yes"), "--db", w.DB)
	contains(t, result.Out, "Nothing to change")
	contains(t, result.Err, "has yet to accept")
}
