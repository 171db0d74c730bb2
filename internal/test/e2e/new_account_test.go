package e2e

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// added has someone add a colleague, who sets a password and signs in.
func (w *world) added(by rig.Client, email string) person {
	customer := userID(w.t, createUser(by, email, defaultRole))
	resetPassword(w.guest, email, w.mailedCode(email), password).OK()
	return person{w.guest.SignIn(email, password), customer, email}
}

func awaitsApproval(p person, want bool) {
	p.T.Helper()
	p.GQL(`{ customer { awaits_approval } }`).Has("data.customer.awaits_approval", "%s", want)
}

func approveUser(c rig.Client, user int64) rig.Reply {
	return c.GQL(`mutation { approveCompanyUser(id: %s) }`, id(user))
}

// awaitMail waits for a mail that has this text.
func (w *world) awaitMail(to, text string) {
	w.t.Helper()
	rig.Eventually(w.t, to+": "+text, func() bool { return strings.Contains(strings.Join(w.Mails(to), ""), text) })
}

func TestANewAccountWaitsForARuleManager(t *testing.T) {
	w := newWorld(t)
	clerk := w.clerk()
	early := w.added(clerk.Client, "early@example.com")
	awaitsApproval(early, false) // No rule is enabled.

	w.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)
	awaitsApproval(early, true)
	awaitsApproval(w.added(w.admin, "known@example.com"), false)
	second := w.added(clerk.Client, cfo)
	w.awaitMail(adminEmail, cfo)
	move(w.admin, nodeOf(second.Client), nodeOf(clerk.Client)).OK()
	w.submit(cfo, "small", 1).Has("status", `"APPROVAL_REQUIRED"`)
	w.submit(cfo, "large", 90_000).Has("status", `"APPROVAL_REQUIRED"`)
	equal(t, act(clerk.Client, "approve", 2), "APPROVAL_REQUIRED")
	equal(t, act(w.admin, "reject", 2), "REJECTED")

	approveUser(clerk.Client, second.id).Fails(403, "PERMISSION_DENIED")
	approveUser(w.admin, second.id).OK()
	awaitsApproval(second, false)
	w.office.Get(orderPath, "/1").Has("status", `"APPROVED"`)
}

func TestAnExportCarriesWhoIsConfirmedAndApproved(t *testing.T) {
	w := newWorld(t)
	typed := userID(t, createUser(w.clerk().Client, cfo, defaultRole))
	for _, ending := range []string{".csv", ".xlsx", ".yaml"} {
		db := rig.Database(t)
		other := worldOn(t, rig.Serve(t, db, "--demo"))
		other.member()
		other.role(demoCompany, "Held by 1")
		file := exported(t, w.DB, ending)
		if ending == ".yaml" { // Each demo company has a uuid of its own.
			file = regexp.MustCompile(`(?m)^    uuid: .*\n`).ReplaceAllString(file, "")
		}
		other.imports("people"+ending, file)
		other.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)
		other.seesOrdersOf(typed, false)
		other.admin.GQL(`{ company { users(filter: {awaits_approval: true}) { items { email } } } }`).Has("data.company.users.items.*.email", "[%s]", cfo)
	}
}

func TestALinkByEmailIsUnprovedUntilItsCodeIsUsed(t *testing.T) {
	f := newFront(t, standin.V247)
	f.role(demoCompany, "Finance", placeOrder, acl.UsersView, acl.SuperApprove)
	squatter := f.shopper(cfo, 0)
	f.imports("a.csv", "email,first,last,roles\n"+cfo+",A,B,Finance", "--company", "1", "--link",
		"--magento-url", f.shop.URL, "--magento-integration", tempFile(t, standin.Secrets))
	actsIn(squatter, "Example Co")
	order(squatter, cartOfBolt(squatter)).OK()
	const check = `{ c: checkCompanyPermissions(resources: [%s, %s]) { reason } }`
	squatter.GQL(check, acl.UsersView, acl.SuperApprove).Has("data.c.*.reason", `["LINK_UNPROVED", "LINK_UNPROVED"]`)
	contains(t, exported(t, f.DB, ".csv"), cfo+",A,B,Finance,,active,,,,,,")

	f.awaitMail(cfo, "Confirm your account")
	accept(f.stranger, f.mailedCode(cfo)).OK()
	equal(t, may(f.stranger, acl.UsersView), true)
	companyOf(squatter).Fails(200, "NO_COMPANY")
}

func TestOnesOwnNewEmailTakesEffectWithItsLink(t *testing.T) {
	w := newWorld(t)
	updateUser(w.admin, adminID, `email: "tpyo@example.com"`).OK()
	updateUser(w.admin, adminID, `email: %s`, cfo).OK()
	whoAmI(w.guest.SignIn(adminEmail, password)).Has("data.customer.email", "%s", adminEmail)
	resetPassword(w.guest, "tpyo@example.com", w.mailedCode("tpyo@example.com"), password).Fails(200, "INVALID_CODE")
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).OK()
	whoAmI(w.guest.SignIn(cfo, password)).Has("data.customer.email", "%s", cfo)
	signIn(w.guest, adminEmail, password).Fails(401, "SIGN_IN_FAILED")
}

func TestNoApprovalAndNoIDIsUsedTwiceAfterARestore(t *testing.T) {
	w := sqliteWorld(t)
	backup := filepath.Join(t.TempDir(), "backup.db")
	w.submit(buyerEmail, "a", 10).Has("status", `"APPROVED"`)
	w.Run("", "backup", backup)
	w.use(1, "100", 10).OK()
	lost := w.submit(buyerEmail, "b", 10).Int("id")
	w.Stop()
	w.Run("", "restore", backup)

	now := w.at(rig.Serve(t, w.DB))
	now.use(1, "101", 10).HasStatus(409)
	equal(t, now.submit(adminEmail, "c", 10).Int("id") > lost, true)
	now.Run("", "key", "rotate", "--all")
	now.office.Get(orderPath, "?searchCriteria").Has("items.*.status", `["CANCELED", "CANCELED"]`)
}

func TestAnErrorQuotesNoSecret(t *testing.T) {
	w := newWorld(t)
	for _, args := range [][]string{
		{"customer", "link", "--magento-url", "http://127.0.0.1:1", "--magento-integration", tempFile(t, "consumer_key: a\nconsumer_secret: Hush: x")},
		{"import", tempFile(t, "companies:\n- members: [{password: 'Hush}]")},
		{"import", tempFile(t, "companies:\n- members: [{password: a,Hush}]")},
	} {
		result := rig.Run("", append(args, "--db", w.DB)...)
		contains(t, result.Err, "line 2")
		equal(t, strings.Contains(result.Err, "Hush"), false)
	}
}

func TestARuleManagerApprovesOnlyWhatTheyMeanTo(t *testing.T) {
	w := newWorld(t)
	clerk, invited := w.clerk(), w.customer()
	w.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)
	createUser(clerk.Client, invited.email, defaultRole).Fails(200, "INVITATION_SENT")
	w.admin.GQL(`mutation { resendCompanyInvitation(id: "MQ==") }`).OK()
	accept(w.guest, w.mailedCode(invited.email)).OK()
	awaitsApproval(invited, true)

	typed := userID(t, createUser(clerk.Client, cfo, defaultRole))
	updateUser(clerk.Client, typed, `email: "mine@example.com"`).OK()
	w.admin.GQL(`mutation { approveCompanyUser(id: %s, expected_email: %s) }`, id(typed), cfo).Fails(200, "VERSION_CONFLICT")
}

func TestAnUnprovedLinkNeitherEscapesARuleNorHoldsUpAnOrder(t *testing.T) {
	f, cart := newCheckout(t)
	lead := f.member()
	move(f.admin, 2, nodeOf(lead.Client)).OK()
	rig.Exec(t, f.DB, "UPDATE credentials SET link_unproved = TRUE WHERE customer_id = ?", lead.id)
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	f.awaitMail(adminEmail, "needs your approval")

	rig.Exec(t, f.DB, "UPDATE credentials SET link_unproved = TRUE WHERE customer_id = ?", adminID)
	order(f.boss, cartOfBolt(f.boss)).Fails(200, "APPROVAL_REQUIRED")
}
