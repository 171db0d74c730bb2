package e2e

import (
	"path/filepath"
	"testing"

	"rolebook/internal/test/rig"
)

// secrets are what people outside a populated database hold. They must keep working wherever its data goes.
type secrets struct {
	Admin, Revoked, Office, Refresh, Reset, Invitation string
}

const lasting = "876000h"

// populate puts a row into every table. Its server must issue lasting tokens and have a source of external ids.
func (w *world) populate() secrets {
	rig.Exec(w.t, w.DB, "INSERT INTO recent_tokens VALUES ('a token of an OpenID provider', 2, 5000000000)")
	rig.Exec(w.t, w.DB, "INSERT INTO leases VALUES ('buyer:2', 'a holder', 0, 5000000000)")
	w.office.Do("PUT", ratesPath, `{"base": "USD", "rates": {"EUR": 0.8}}`).OK()
	rig.Exec(w.t, w.DB, "INSERT INTO sign_outs VALUES ('an account', 'a nonce', 5000000000)")
	equal(w.t, w.apply(readFile(w.t, rig.Root(), "docs/examples/rolebook.yaml")).Code, 0)
	other, _ := w.company("Müller & Söhne")
	w.office.Do("PUT", rig.Path("/rest/V1/company/", other), `{"company": {"status": 3, "city": "Köln"}}`).OK()
	w.join(person{id: buyerID}, other)
	w.setActive(buyerID, other, 0)
	w.assign(buyerID, 1, 2)
	w.link(buyerID, "41").OK()
	move(w.admin, 2, newTeam(w.admin, "Einkauf", 1).node).OK()
	updateRole(w.admin, 2, `description: "Approves", grant: ["Acme_Returns::approve"]`).OK()
	invited, revoked := w.customer(), w.buyer()
	createUser(w.admin, invited.email, 3).Fails(200, "INVITATION_SENT")
	w.setCredit(`"credit_limit": 1000`).OK()
	w.office.Do("POST", creditPath+"/1/decreaseBalance", `{"value": 5, "currency": "USD", "operationType": 3}`).OK()
	createAddress(w.admin, "York").OK()
	w.awaitMails(adminEmail, 1)
	delegateTo(w.admin, buyerID, "2099-01-01", "2099-01-02").OK()
	w.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)
	w.submit(buyerEmail, "a", 600).OK()
	w.awaitMails(adminEmail, 2)
	w.admin.GQL(`mutation { approvePurchaseOrders(input: {purchase_order_uids: ["MQ=="], reason: "Nötig"}) { errors { type } } }`).OK()
	requestReset(w.guest, adminEmail).OK()
	signIn(w.guest, invited.email, "wrong").Fails(401, "SIGN_IN_FAILED")
	revoked.GQL(`mutation { revokeCustomerToken(current_only: true) { result } }`).OK()
	refresh := glueSignIn(w.guest, buyerEmail).Text("data.attributes.refreshToken")
	deleteRole(w.admin, w.role(demoCompany, "Deleted", credit)).OK() // Role 7, the last id given out.
	w.Run("", "webhook", "add", "--url", "http://127.0.0.1:1", "--events", "customer.deleted")
	rig.Exec(w.t, w.DB, `INSERT INTO jobs (kind, lane, company_id, reference, payload, status, priority, attempts, last_error, lease, created_at, due_at, expires_at)
		VALUES ('webhook', 1, 0, 'evt_1_1', '{}', 'FAILED', 0, 30, 'refused', 0, 1, 2, 9999999999)`)
	w.office.Get("/rest/V1/events").OK()
	for _, table := range []string{"reset_codes", "refresh_tokens", "invitations", "sign_in_failures"} {
		rig.Exec(w.t, w.DB, "UPDATE "+table+" SET expires_at = 9999999999")
	}
	for table, rows := range tables(w.t, w.DB) {
		if len(rows) == 0 {
			w.t.Errorf("populate leaves %s empty", table)
		}
	}
	return secrets{w.admin.Token, revoked.Token, w.office.Token, refresh, w.mailedCode(adminEmail), w.mailedCode(invited.email)}
}

var populatedFlags = []string{"--token-ttl", lasting, "--magento-url", "http://127.0.0.1:1"}

// reopened serves a populated database.
func reopened(t *testing.T, db string, s secrets) *world {
	server := rig.Serve(t, db, populatedFlags...)
	guest := rig.NewClient(t, server.URL)
	return &world{Server: server, t: t, guest: guest, admin: guest.As(s.Admin), office: guest.As(s.Office)}
}

// contents reads a populated database through the APIs. It names its fields, so that new ones do not change it.
func (w *world) contents() []any {
	return []any{
		w.office.Get(rolePath, "?fields=items[id,role_name,company_id]").OK().At(""),
		w.office.Get("/rest/V1/company?fields=items[id,company_name,company_email,legal_name,status,super_user_id,city]").OK().At(""),
		w.office.Get("/rest/V1/customers/search?fields=items[id,email,firstname,lastname,created_at,extension_attributes[external_id]]").OK().At(""),
		w.office.Get("/rest/V1/customers/2/companies?fields=company_id,status,job_title").OK().At(""),
		w.admin.Get("/company-users/mine?include=companies,company-roles").OK().At("included.*.id"),
		w.admin.GQL(`{ companyRoles { items { id version users_count is_default } }
			company { users { items { id roles { id } permissions } } }
			companyRoleHistory { items { role_id version action name actor member created_at granted revoked } } }`).OK().At(""),
	}
}

// keepsWorking uses each secret, and makes and restores a role.
func (w *world) keepsWorking(s secrets) {
	w.t.Helper()
	whoAmI(w.guest.As(s.Revoked)).Fails(401, "TOKEN_REVOKED")
	whoAmI(w.buyer()).OK()
	gluePost(w.guest, "refresh-tokens", "refreshToken", s.Refresh).HasStatus(201)
	accept(w.guest, s.Invitation).OK()
	equal(w.t, w.role(demoCompany, "New"), 8)
	restoreRole(w.admin, 7, 1).OK()
	equal(w.t, w.grants(7), withAncestors(credit))
	w.applies(readFile(w.t, rig.Root(), "docs/examples/rolebook.yaml"), "Junior Buyer: left alone where the company edited it: company 1\nNothing to change.\n")
	resetPassword(w.guest, adminEmail, s.Reset, "Another-pass-1").OK()
}

// In `make test-all` this goes from PostgreSQL to SQLite and back.
func TestACopyThereAndBack(t *testing.T) {
	w := newWorld(t, populatedFlags...)
	s := w.populate()
	there, back := filepath.Join(t.TempDir(), "there.db"), rig.Database(t)
	w.Run("", "copy", "--to", there)
	equal(t, rig.Run("", "copy", "--db", there, "--to", back).Err, "")
	failsInOneLine(t, rig.Run("", "copy", "--db", there, "--to", back), "is not empty")

	for _, db := range []string{there, back} {
		equal(t, tables(t, db), tables(t, w.DB))
		copied := reopened(t, db, s)
		equal(t, copied.contents(), w.contents())
		copied.keepsWorking(s)
	}
}
