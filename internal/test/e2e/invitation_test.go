package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// accept names the demo's administrator and another role, which must not matter.
func accept(c rig.Client, code string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { acceptCompanyInvitation(input: {code: %s, role_id: "MQ==",
		user: {company_id: "OTk=", customer_id: "MQ==", status: INACTIVE, telephone: "777"}}) { success } }`, code)
}

func TestTheCodeAloneDecidesAnInvitation(t *testing.T) {
	w := newWorld(t, "--invitation-url", "https://shop.example/join?code={code}&company={company_id}&me={customer_id}&role={role_id}")
	invited, role := w.customer(), w.role(demoCompany, "Credit", credit)
	createUser(w.admin, invited.email, defaultRole).Fails(200, "INVITATION_SENT")
	replaced := w.mailedCode(invited.email)
	createUser(w.admin, invited.email, role).Fails(200, "INVITATION_SENT")
	code := w.mailedCode(invited.email)
	contains(t, w.Mails(invited.email)[1], "https://shop.example/join?code="+code+"&company=MQ%3D%3D&me=Mw%3D%3D&role=Mg%3D%3D")
	invited.GQL(`{ company { id } }`).Fails(200, "NO_COMPANY")

	accept(w.guest, replaced).Fails(200, "INVALID_CODE")
	accept(w.guest, code).Data(`{"acceptCompanyInvitation": {"success": true}}`)
	invited.GQL(`{ customer { firstname status job_title telephone role { name users_count } } }`).
		Data(`{"customer": {"firstname": "Test", "status": "ACTIVE", "job_title": "Buyer", "telephone": "777", "role": {"name": "Credit", "users_count": 1}}}`)
	removeUser(w.admin, invited.id).OK()
	accept(w.guest, code).Fails(200, "INVALID_CODE")

	files, _ := filepath.Glob(filepath.Join(w.MailDir, "*"))
	info, err := os.Stat(files[0])
	rig.Must(t, err)
	equal(t, info.Mode().Perm(), 0o600)
}

func TestWhatVoidsAnInvitation(t *testing.T) {
	w := newWorld(t)
	invited := w.customer()
	for name, void := range map[string]func(inviter person, role int64){
		"role deleted, even if restored": func(_ person, role int64) {
			deleteRole(w.admin, role).OK()
			restoreRole(w.admin, role, 1).OK()
		},
		"inviter deactivated, even if activated again": func(inviter person, _ int64) {
			w.setActive(inviter.id, demoCompany, 0)
			w.setActive(inviter.id, demoCompany, 1)
		},
		"inviter removed": func(inviter person, _ int64) { removeUser(w.admin, inviter.id).OK() },
		"seven days":      func(person, int64) { rig.Exec(t, w.DB, "UPDATE invitations SET expires_at = expires_at - 7*86400") },
	} {
		inviter, _ := w.holder(acl.UsersEdit)
		role := w.role(demoCompany, name)
		createUser(inviter.Client, invited.email, role).Fails(200, "INVITATION_SENT")
		void(inviter, role)
		accept(w.guest, w.mailedCode(invited.email)).Fails(200, "INVALID_CODE")
	}
}

func TestInvitationsAreLimitedAndWaitForAnOpenCompany(t *testing.T) {
	w := newWorld(t)
	invited := w.customer()
	for range 10 {
		createUser(w.admin, invited.email, defaultRole).Fails(200, "INVITATION_SENT")
	}
	createUser(w.admin, invited.email, defaultRole).Fails(429, "TOO_MANY_REQUESTS")
	w.setStatus(2)
	accept(w.guest, w.mailedCode(invited.email)).Says("The company is rejected, so nobody can join it now.")
	w.setStatus(1)
	accept(w.guest, w.mailedCode(invited.email)).OK()
}

// invitationTo returns the id of the demo company's invitation to an address.
func (w *world) invitationTo(email string) string {
	w.t.Helper()
	list := w.admin.GQL(`{ i: companyInvitations(pageSize: 300) { items { id email } } }`)
	return list.Text(fmt.Sprint("data.i.items.", max(slices.Index(list.Texts("data.i.items.*.email"), email), -1), ".id"))
}

func resend(c rig.Client, invitation string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { resendCompanyInvitation(id: %s) }`, invitation)
}

func cancel(c rig.Client, invitation string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { cancelCompanyInvitation(id: %s) }`, invitation)
}

func TestListingResendingAndCancellingInvitations(t *testing.T) {
	w := newWorld(t)
	existing := w.customer()
	createUser(w.admin, existing.email, defaultRole).Fails(200, "INVITATION_SENT")
	createUser(w.admin, cfo, defaultRole).OK()
	for _, part := range []string{"Example Co", "Demo Admin (admin@example.com)", "Your role: Default User"} {
		contains(t, w.Mails(cfo)[0], part)
		contains(t, w.Mails(existing.email)[0], part)
	}
	const list = `{ companyInvitations { total_count page_info { total_pages } items { email roles { id name } invited_by mail } } }`
	const item = `{"email": %s, "roles": [{"id": "MQ==", "name": "Default User"}], "invited_by": "admin@example.com", "mail": "SENT"}`
	const both = `{"companyInvitations": {"total_count": 2, "page_info": {"total_pages": 1}, "items": [` + item + `,` + item + `]}}`
	w.admin.GQL(list).Data(both, existing.email, cfo)
	times := w.admin.GQL(`{ i: companyInvitations { items { created_at expires_at } } }`)
	created, _ := time.Parse(time.DateTime, times.Text("data.i.items.1.created_at"))
	expires, _ := time.Parse(time.DateTime, times.Text("data.i.items.1.expires_at"))
	equal(t, expires.Sub(created).Round(time.Hour), 7*24*time.Hour)

	rig.Exec(t, w.DB, "UPDATE invitations SET expires_at = 1")
	w.admin.At(rig.Serve(t, w.DB)).GQL(list).Data(both, existing.email, cfo)
	for _, email := range []string{existing.email, cfo} {
		expired := w.mailedCode(email)
		resend(w.admin, w.invitationTo(email)).Data(`{"resendCompanyInvitation": true}`)
		accept(w.guest, expired).Fails(200, "INVALID_CODE")
	}
	accept(w.guest, w.mailedCode(existing.email)).OK()

	link := w.invitationTo(cfo)
	cancel(w.admin, link).Data(`{"cancelCompanyInvitation": true}`)
	cancel(w.admin, link).Fails(200, "INVITATION_NOT_FOUND")
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).Fails(200, "INVALID_CODE")
	companyOf(w.recovered(cfo)).Fails(200, "NO_COMPANY")
	w.admin.GQL(list).Has("data.companyInvitations.items", "[]")
}

func TestANewMembersLinkLastsSevenDays(t *testing.T) {
	w := newWorld(t)
	createUser(w.admin, cfo, defaultRole).OK()
	for _, table := range []string{"invitations", "reset_codes"} {
		rig.Exec(t, w.DB, "UPDATE "+table+" SET expires_at = expires_at - 6*86400")
	}
	resetPassword(w.guest, adminEmail, w.mailedCode(cfo), password).Fails(200, "INVALID_CODE")
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).OK()
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).Fails(200, "INVALID_CODE")
}

func TestAnInvitationIsJudgedWhenItIsAccepted(t *testing.T) {
	w := newWorld(t)
	deputy, _ := w.holder(acl.UsersEdit, credit)
	manager, friend := w.role(demoCompany, "Manager", credit), w.customer()
	createUser(deputy.Client, friend.email, manager).Fails(200, "INVITATION_SENT")
	createUser(deputy.Client, cfo, manager).OK()
	link := w.mailedCode(cfo)

	w.assign(deputy.id, w.role(demoCompany, "Demoted", acl.UsersEdit))
	const lost = "Whoever invited you can no longer give this role. Ask the company to send the invitation again."
	accept(w.guest, w.mailedCode(friend.email)).Fails(200, "INVALID_CODE").Says(lost)
	resetPassword(w.guest, cfo, link, password).Says(lost)
	companyOf(w.recovered(cfo)).Fails(200, "NO_COMPANY")
	for _, email := range []string{friend.email, cfo} {
		resend(deputy.Client, w.invitationTo(email)).Fails(403, "PERMISSION_DENIED")
		resend(w.admin, w.invitationTo(email)).OK()
		accept(w.guest, w.mailedCode(email)).OK()
		equal(t, may(w.guest.SignIn(email, password), credit), true)
	}
	w.admin.GQL(`{ h: companyRoleHistory(role_id: %s, pageSize: 1) { items { actor member } } }`, id(manager)).
		Has("data.h.items", `[{"actor": %s, "member": %s}]`, adminEmail, friend.email)
}

func TestAnInvitationsCodeNamesItsCompanyUntilItIsUsed(t *testing.T) {
	w := newWorld(t)
	invited := w.customer()
	createUser(w.admin, invited.email, defaultRole).Fails(200, "INVITATION_SENT")
	const offer = `{ offer: companyInvitationOffer(code: %s) { company_name email active can_sign_in } }`
	code := w.mailedCode(invited.email)
	w.guest.GQL(offer, code).Data(`{"offer": {"company_name": "Example Co", "email": %s, "active": true, "can_sign_in": true}}`, invited.email)
	accept(w.guest, code).OK()
	w.guest.GQL(offer, code).Fails(200, "INVALID_CODE")
}

func TestAddingSomeoneAgainCorrectsTheNameOfAnAccountThatNobodyUses(t *testing.T) {
	w := newWorld(t)
	createUserBelow(w.admin, cfo, defaultRole, "MQ==").OK()
	cancel(w.admin, w.invitationTo(cfo)).OK()
	inUse := w.customer()
	for email, name := range map[string]string{cfo: "New", inUse.email: "Test"} {
		createUser(w.admin, email, defaultRole).Fails(200, "INVITATION_SENT")
		const filter = "searchCriteria[filter_groups][0][filters][0]"
		w.office.Get("/rest/V1/customers/search?"+filter+"[field]=email&"+filter+"[value]=", email).Has("items.0.firstname", "%s", name)
	}
}
