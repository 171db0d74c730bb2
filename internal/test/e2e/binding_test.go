package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// seesOrdersOf asks every check and search whether the administrator may see someone's orders.
func (w *world) seesOrdersOf(owner int64, want bool) {
	w.t.Helper()
	w.admin.GQL(`{ c: checkCompanyPermissions(resources: [%s], owner_id: %s) { allowed } }`, viewOrders, id(owner)).Has("data.c.0.allowed", `%s`, want)
	ask := func(path, subject, resource string) rig.Reply {
		return w.office.Do("POST", "/access/v1/"+path, `{"subject": `+subject+`, "action": {"name": %s}, "resource": `+resource+`}`, viewOrders).OK()
	}
	const admin = `{"type": "customer", "id": "1"}`
	record := fmt.Sprintf(`{"type": "company", "id": "1", "properties": {"owner": "%d"}}`, owner)
	ask("evaluation", admin, record).Has("decision", `%s`, want)
	equal(w.t, slices.Contains(ask("search/subject", `{"type": "customer"}`, record).Texts("results.*.id"), "1"), want)
	owners := ask("search/resource", admin, `{"type": "customer", "properties": {"company": "1"}}`).Texts("results.*.id")
	equal(w.t, slices.Contains(owners, fmt.Sprint(owner)), want)
}

func TestTypingAnEmailGivesNoRightToItsOrders(t *testing.T) {
	w := newWorld(t)
	typed := userID(t, createUser(w.admin, cfo, defaultRole))
	w.seesOrdersOf(typed, false)
	accept(w.guest, w.mailedCode(cfo)).OK()
	w.seesOrdersOf(typed, true)
}

func TestAShopsTokenConfirmsNoMembership(t *testing.T) {
	f := newFront(t, standin.V247)
	typed := userID(t, createUser(f.boss, cfo, f.role(demoCompany, "Viewer", viewOrders)))
	shopper := f.shopper(cfo, typed)
	order(shopper, cartOfBolt(shopper)).OK()
	companyOf(shopper.With("X-Adobe-Company", id(demoCompany))).Fails(403, "PERMISSION_DENIED")
	companyOf(f.guest.As(shopper.Token)).Fails(200, "NO_COMPANY")
	f.confirmed(typed, false)
	accept(shopper, f.mailedCode(cfo)).OK()
	lacks(order(shopper, cartOfBolt(shopper)), placeOrder)
}

func TestAnExpiredLinkConfirmsNothingAndANewPasswordDoes(t *testing.T) {
	w := newWorld(t)
	typed := userID(t, createUser(w.admin, cfo, defaultRole))
	expired := w.mailedCode(cfo)
	rig.Exec(t, w.DB, "UPDATE invitations SET expires_at = 1")
	resetPassword(w.guest, cfo, expired, password).Fails(200, "INVALID_CODE")
	w.confirmed(typed, false)
	companyOf(w.recovered(cfo)).OK()
	w.confirmed(typed, true)
}

func TestTheOperatorTakesOverAnAccountThatWasOnlyTyped(t *testing.T) {
	w := newWorld(t)
	b, _ := w.company("B")
	for email, vouch := range map[string]func(email string){
		"imported@b.example": func(email string) {
			w.imports("people.csv", "email,first name,last name\n"+email+",Real,Name\n", "--company", fmt.Sprint(b))
		},
		"founder@b.example": func(email string) {
			w.Run("", "company", "create", "--name", "C", "--admin-email", email, "--admin-firstname", "Real")
		},
	} {
		typed := userID(t, createUser(w.admin, email, defaultRole))
		vouch(email)
		w.office.Get("/rest/V1/customers/", typed).Has("firstname", `"Real"`)
		updateUser(w.admin, typed, `email: "mine@example.com"`).Fails(200, "SHARED_CUSTOMER")
		equal(t, slices.ContainsFunc(tables(t, w.DB)["customers"], func(row string) bool {
			return strings.Contains(row, email) && strings.Contains(row, `"made_by":0`)
		}), true)
	}
}

func TestAFormerMemberOfAnotherCompanyKeepsTheirEmail(t *testing.T) {
	w := newWorld(t)
	b, other := w.company("B")
	typed := userID(t, createUser(w.admin, cfo, defaultRole))
	w.join(person{id: typed}, b)
	removeUser(other.Client, typed).OK()
	updateUser(w.admin, typed, `email: "mine@example.com"`).Fails(200, "SHARED_CUSTOMER")
}

func TestAOneCompanyTokenDoesNoMoreThanTheAdministrator(t *testing.T) {
	w := newWorld(t)
	portal := w.companyToken(demoCompany)
	put := func(c rig.Client, fields string) rig.Reply {
		return c.Do("PUT", "/rest/V1/company/1", `{"company": {`+fields+`}}`)
	}
	const methods = `"extension_attributes": {"available_payment_methods": "checkmo"}`
	put(w.office, methods).OK()
	typed, inactive := userID(t, createUser(w.admin, cfo, defaultRole)), w.member()
	w.setActive(inactive.id, demoCompany, 0)

	unchanged := w.unchanged()
	put(portal, fmt.Sprint(`"super_user_id": `, typed)).HasStatus(400)
	put(portal, fmt.Sprint(`"super_user_id": `, inactive.id)).HasStatus(400)
	put(portal, `"extension_attributes": {"available_payment_methods": "companycredit"}`).HasStatus(401)
	put(portal, `"customer_group_id": 7`).HasStatus(401)
	unchanged()
	shown := rig.JSON(portal.Get("/rest/V1/company/1").At("extension_attributes"))
	put(portal, `"extension_attributes": `+shown+`, "city": "Köln", "vat_tax_id": "DE1", "status": 1, "super_user_id": 2`).OK()
}

func TestAOneCompanyTokenReadsNoMoreThanTheAdministrator(t *testing.T) {
	w := newWorld(t)
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"city": "Köln", "comment": "Pays late", "reject_reason": "Pays late", "erp_note": "Pays late"}}`).OK()
	portal := w.companyToken(demoCompany)
	for _, reply := range []rig.Reply{
		portal.Get("/rest/V1/company/1"), portal.Get("/rest/V1/company?searchCriteria"), portal.Do("PUT", "/rest/V1/company/1", `{"company": {"postcode": "1"}}`),
	} {
		contains(t, reply.OK().Body, "Köln")
		equal(t, strings.Contains(reply.Body, "Pays late"), false)
	}
}

func TestAnApplicantDoesNotLeaveTheirEmployerByMistake(t *testing.T) {
	w := newWorld(t)
	buyer := w.buyer()
	register(buyer, buyerEmail, "id").OK()
	refusal := leave(buyer).Fails(200, "INVALID_INPUT").Text("errors.0.message")
	contains(t, refusal, `MQ== for "Example Co", Mg== for "`)
	leave(buyer.With("X-Adobe-Company", id(2))).OK()
	actsIn(buyer, "Example Co")
}

// clerk makes a member who may edit members, and holds all that the default role allows.
func (w *world) clerk() person {
	p, _ := w.holder(append(w.grants(defaultRole), acl.UsersEdit)...)
	return p
}

func TestAClerkGivesNobodyASubordinate(t *testing.T) {
	w := newWorld(t)
	clerk, lead := w.clerk(), w.member()
	director := userID(t, createUser(w.admin, cfo, defaultRole))
	resetPassword(w.guest, cfo, w.mailedCode(cfo), password).OK()
	node := nodeOf(w.guest.SignIn(cfo, password))
	below, apart := newTeam(w.admin, "Below", nodeOf(lead.Client)), newTeam(w.admin, "Apart", 1)

	move(clerk.Client, node, nodeOf(lead.Client)).Fails(403, "PERMISSION_DENIED")
	move(clerk.Client, node, below.node).Fails(403, "PERMISSION_DENIED")
	move(clerk.Client, node, apart.node).OK()
	move(clerk.Client, apart.node, below.node).Fails(403, "PERMISSION_DENIED")
	updateUser(clerk.Client, director, `email: "clerks@example.com"`).Fails(403, "PERMISSION_DENIED")
	updateUser(w.admin, director, `email: "successor@example.com"`).OK()
	updateUser(clerk.Client, director, `email: "clerks@example.com"`).Fails(403, "PERMISSION_DENIED")

	removeUser(clerk.Client, buyerID).OK()
	createUserBelow(clerk.Client, buyerEmail, defaultRole, id(below.node)).Fails(200, "INVITATION_SENT")
	accept(w.guest, w.mailedCode(buyerEmail)).OK()
	equal(t, w.parents()[nodeOf(w.buyer())], int64(1))

	typo := userID(t, createUser(clerk.Client, "tpyo@example.com", defaultRole))
	updateUser(clerk.Client, typo, `email: "typo@example.com"`).OK()
	move(w.admin, node, nodeOf(clerk.Client)).OK()
	updateUser(clerk.Client, director, `email: "clerks@example.com"`).OK()
	move(clerk.Client, node, below.node).OK()
}

func TestAnImportReplacesWhatAnInvitationOffers(t *testing.T) {
	w := newWorld(t)
	invited, viewer := w.customer(), w.role(demoCompany, "Viewer", viewOrders)
	w.role(demoCompany, "Approver", placeOrder)
	for _, step := range [][2]string{{"Approver,Sales", "INVITED"}, {"Approver,", "UNCHANGED"}, {"Viewer,", "INVITED"}, {",Sales", "UNCHANGED"}} {
		reply := importUsers(w.admin, "email,first name,last name,roles,team\n"+invited.email+",A,B,"+step[0], false)
		contains(t, reply.OK().Body, `"action":"`+step[1])
	}
	accept(w.guest, w.mailedCode(invited.email)).OK()
	invited.GQL(`{ customer { roles { id } team { name } } }`).Data(`{"customer": {"roles": [{"id": %s}], "team": {"name": "Sales"}}}`, id(viewer))
}

func TestALeadImportsPeopleIntoANewTeamOfTheirOwn(t *testing.T) {
	w := newWorld(t)
	lead := w.clerk()
	const header = "email,first name,last name,team,manager\n"
	contains(t, importUsers(lead.Client, header+buyerEmail+",Demo,Buyer,Mine,"+lead.email, false).Body, `"applied":false`)
	contains(t, importUsers(lead.Client, header+"a@example.com,A,A,Mine,\nb@example.com,B,B,Mine,"+lead.email, false).Body, `"applied":true`)
	team := decoded(t, w.admin.GQL(`{ companyTeams { structure_id } }`).Text("data.companyTeams.0.structure_id"))
	equal(t, w.parents()[team], nodeOf(lead.Client))
}

func TestACompanyCannotHandOverItsMembersApplication(t *testing.T) {
	w := newWorld(t)
	register(w.buyer(), buyerEmail, "id").OK()
	updateUser(w.admin, buyerID, `email: "victim@example.com"`).Fails(200, "SHARED_CUSTOMER")
}
