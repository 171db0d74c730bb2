package e2e

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"rolebook/internal/cli"
	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

const signsIn = "a session is its customer's own, and is in no company's log"

// withoutEvent lists what may change data and record no event, each with the reason.
var withoutEvent = map[string]string{
	"Mutation.revokeCustomerToken":                             signsIn,
	"Mutation.requestPasswordResetEmail":                       signsIn,
	"POST /rest/V1/integration/customer/revoke-customer-token": signsIn,
	"POST /access-tokens":                                      signsIn,
	"POST /company-user-access-tokens":                         signsIn,
	"POST /refresh-tokens":                                     signsIn,
	"DELETE /refresh-tokens/mine":                              signsIn,
}

// recordsAnEvent fails the test if an operation changes data and records no event, unless withoutEvent lists it.
func (w *world) recordsAnEvent(operation string, run func()) {
	w.t.Helper()
	if withoutEvent[operation] != "" || strings.HasPrefix(operation, "Query.") || strings.HasPrefix(operation, "GET ") {
		run()
		return
	}
	read := func() (data, events string) {
		all := tables(w.t, w.DB)
		return rig.JSON(all), rig.JSON(all["events"])
	}
	data, events := read()
	run()
	if dataNow, eventsNow := read(); dataNow != data && eventsNow == events {
		w.t.Errorf("%s changes data and records no event", operation)
	}
}

// TestWhoMayDoWhat does the same for every mutation and route.
func TestEveryCommandRecordsAnEvent(t *testing.T) {
	w := newWorld(t)
	dir := t.TempDir()
	rig.Exec(t, w.DB, "UPDATE credentials SET external_source = 'magento http://a.example', external_id = '1' WHERE customer_id = 1")
	shop := standin.Start(t, standin.V247)
	shop.With(func(s *standin.State) { s.AddCustomer(buyerEmail, "default") })
	runs := [][2]string{
		{"customer link", "--magento-url " + shop.URL + " --magento-integration " + tempFile(t, standin.Secrets)},
		{"company create", "--name B --admin-email buyer@example.com"},
		{"company set-admin", "--company 2 --email admin@example.com"},
		{"company list", ""},
		{"company delete", "--company 2 --yes"},
		{"customer set-password", "--email buyer@example.com --password-stdin"},
		{"company block", "--company 1"},
		{"company reject", "--company 1"},
		{"company approve", "--company 1"},
		{"customer send-link", "--email buyer@example.com"},
		{"customer move-links", "--from http://a.example --to http://b.example"},
		{"token create", "--name a"},
		{"token list", ""},
		{"token revoke", "--name a"},
		{"apply", tempFile(t, returns)},
		{"import", filepath.Join(rig.Root(), "docs/examples/companies.yaml")},
		{"export", dir + "/all.csv"},
		{"customer list", ""},
		{"webhook add", "--url " + newReceiver(t).URL},
		{"webhook list", ""},
		{"webhook test", "1"},
		{"webhook retry", "1"},
		{"webhook rotate", "1"},
		{"webhook remove", "1"},
		{"copy", "--to " + dir + "/copy.db"},
		{"key rotate", ""},
		{"version", ""},
	}
	// serve has the access matrix. doctor and backup only read, and restore puts back a log with its data.
	covered := []string{"rolebook serve", "rolebook doctor", "rolebook backup", "rolebook restore"}
	for _, run := range runs {
		covered = append(covered, "rolebook "+run[0])
		w.recordsAnEvent("rolebook "+run[0], func() { w.Run(password, strings.Fields(run[0]+" "+run[1])...) })
		// Sending one command's mail must not count as the next one's change.
		rig.Eventually(t, "the mail", func() bool { return w.Metric("rolebook_mail_queued") == 0 })
	}
	for _, command := range cli.Parser().Model.Leaves(true) {
		if !slices.Contains(covered, command.FullPath()) {
			t.Errorf("%s is not run here", command.FullPath())
		}
	}
}

// newEvents returns a function that lists the events since its last call, oldest first, as "type actor subject changes".
func (w *world) newEvents() func() []string {
	seen := 0
	next := func() (described []string) {
		w.t.Helper()
		type name struct{ Name string }
		all := unmarshal[[]struct {
			Type, Actor, User, Role string
			Changes                 []struct{ Field, From, To string }
			Granted                 []string
			Added, Removed          []name
		}](w.t, w.admin.GQL(`{ e: companyEvents(pageSize: 300) { items { type actor user: user_email role: role_name
			changes { field from to } granted added: roles_added { name } removed: roles_removed { name } } } }`).OK().At("data.e.items"))
		for _, e := range slices.Backward(all[:len(all)-seen]) {
			line := fmt.Sprintln(e.Type, e.Actor, e.User, e.Role, e.Changes, e.Granted, e.Added, e.Removed)
			described = append(described, strings.Join(strings.Fields(strings.NewReplacer("[]", "", "@example.com", "").Replace(line)), " "))
		}
		seen = len(all)
		return described
	}
	next()
	return next
}

func TestEventsSayWhoDidWhat(t *testing.T) {
	w := newWorld(t)
	invited, events := w.customer(), w.newEvents()
	expect := func(reply rig.Reply, want ...string) {
		t.Helper()
		equal(t, events(), want)
		equal(t, reply.Status, 200)
	}
	expect(createRole(w.admin, "A", acl.Root), "role.created admin A [Magento_Company::index]")
	expect(updateRole(w.admin, 2, `name: "B"`), "role.updated admin B [{name A B}]")
	expect(updateRole(w.admin, 2, `name: "B"`))
	expect(deleteRole(w.admin, 2), "role.deleted admin B")
	expect(restoreRole(w.admin, 2, 2), "role.restored admin B [Magento_Company::index]")

	expect(createUser(w.admin, "new@example.com", 2), "member.added admin new [{B}]")
	expect(resetPassword(w.guest, "new@example.com", w.mailedCode("new@example.com"), password), "member.updated new new [{confirmed false true}]")
	expect(createUser(w.admin, invited.email, 2), "member.invited admin person1 B")
	expect(cancel(w.admin, w.invitationTo(invited.email)), "invitation.cancelled admin person1")
	expect(updateUser(w.admin, buyerID, `role_id: "Mg=="`), "member.roles_changed admin buyer [{B}] [{Default User}]")
	expect(updateUser(w.admin, buyerID, `firstname: "Kim", job_title: "Lead"`), "member.updated admin buyer [{firstname Demo Kim} {job_title Buyer Lead}]")
	expect(updateUser(w.admin, buyerID, `status: INACTIVE`), "member.deactivated admin buyer")
	expect(updateUser(w.admin, buyerID, `status: INACTIVE, job_title: "Lead"`))
	expect(updateUser(w.admin, buyerID, `status: ACTIVE`), "member.reactivated admin buyer")
	expect(w.office.Do("PUT", "/rest/V1/customers/2", `{"customer": {"email": "kim@example.com"}}`), "member.updated ERP kim [{email buyer kim}]")
	expect(removeUser(w.admin, buyerID), "member.removed admin kim [{B}]")

	expect(w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_name": "Acme", "comment": "Pays late", "status": 3}}`),
		"company.updated ERP [{name Example Co Acme} {back_office_fields }]", "company.status_changed ERP [{status approved blocked}]")
	updateRole(w.admin, defaultRole, `permissions: %s`, builtin.All().IDs()).OK()
	events()
	expect(w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"super_user_id": 4}}`),
		"company.admin_changed ERP new [{B}]", "member.roles_changed ERP admin [{Default User}]")
}

func TestWhoReadsWhichEvents(t *testing.T) {
	w := newWorld(t)
	viewer, role := w.holder()
	_, other := w.company("Other Co")
	createRole(other.Client, "Elsewhere").OK()
	const subjects = `{ e: companyEvents(pageSize: 300) { items { type } } }`
	viewer.GQL(subjects).Fails(403, "PERMISSION_DENIED")
	for needs, want := range map[string][]string{
		acl.RolesView: {"role.created", "role.updated"}, acl.UsersView: {"member.added", "member.roles_changed"}, acl.ViewAccount: {"company.created"},
	} {
		updateRole(w.admin, role, `permissions: %s`, withAncestors(needs)).OK()
		equal(t, union(viewer.GQL(subjects).Texts("data.e.items.*.type")), want)
	}

	today := time.Now().UTC()
	for filter, want := range map[string]int{
		`pageSize: 1`: 10, `user_id: "Mg=="`: 1, `role_id: "MQ=="`: 4, `role_id: "Mw=="`: 0,
		`to: "` + today.Format(time.DateOnly) + `"`: 10, `to: "2020-10-15 23:33:49"`: 0, `from: "` + today.Add(time.Hour).Format(time.RFC3339) + `"`: 0,
	} {
		w.admin.GQL(`{ e: companyEvents(`+filter+`) { total_count } }`).Has("data.e.total_count", `%s`, want)
	}
	w.admin.GQL(`{ companyEvents(from: "yesterday") { total_count } }`).Fails(200, "INVALID_INPUT")
}

func TestEmailsInHistoryNeedUsersViewAndGoWithTheirCustomer(t *testing.T) {
	w := newWorld(t)
	editor, _ := w.holder(acl.RolesEdit)
	createRole(editor.Client, "Mine").OK()
	createRole(w.admin, "Theirs").OK()
	editor.GQL(`{ h: companyRoleHistory(pageSize: 3) { items { actor } } }`).Has("data.h.items.*.actor", `["A colleague", %s, "ERP"]`, editor.email)

	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_email": %s}}`, editor.email).OK()
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"company_email": %s}}`, adminEmail).OK()
	w.office.Do("PUT", "/rest/V1/customers/3", `{"customer": {"email": "renamed@example.com"}}`).OK()
	w.office.Do("DELETE", "/rest/V1/customers/3", "").OK()
	if stored := dump(t, w.DB); strings.Contains(stored, editor.email) || strings.Contains(stored, "renamed@") {
		t.Errorf("the deleted customer is still in %s", stored)
	}
}

func TestKeepEventsPrunesOldOnes(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, "UPDATE events SET created_at = created_at - 7200")
	createRole(w.admin, "Recent").OK()
	rig.Serve(t, w.DB, "--keep-events", "1h")
	const counts = `{ companyEvents { total_count } companyRoleHistory { total_count } }`
	rig.Eventually(t, "pruning", func() bool { return w.admin.GQL(counts).Int("data.companyEvents.total_count") == 1 })
	w.admin.GQL(counts).Has("data.companyRoleHistory.total_count", "1")
}

func TestAListIsCountedOnlyIfItsTotalIsAskedFor(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(`{ companyEvents(pageSize: 1) { ...on CompanyEvents { n: total_count } } }`).Has("data.companyEvents.n", "4")
	w.admin.GQL(`{ companyEvents(pageSize: 1) { page_info { total_pages } } }`).Has("data.companyEvents.page_info.total_pages", "4")
	w.admin.GQL(`{ companyEvents(pageSize: 1, currentPage: 5) { items { id } } }`).Fails(200, "INVALID_PAGE")
	w.admin.GQL(`{ companyEvents(pageSize: 2, currentPage: 9223372036854775807) { items { id } } }`).Fails(200, "INVALID_PAGE")
	w.admin.GQL(`{ companyRoles(search: "none", pageSize: 2, currentPage: 9223372036854775807) { items { id } } }`).Has("data.companyRoles.items", "[]")
	cost := func(fields string) int {
		return w.statements(func() { w.admin.GQL(`{ companyEvents(pageSize: 2) { ` + fields + ` } }`).OK() })
	}
	equal(t, cost("items { id }") < cost("items { id } total_count"), true)
}
