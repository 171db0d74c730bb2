package e2e

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

const application = `company_name: "New Co", company_email: "info@new.example", vat_tax_id: "GB1",
	legal_address: {street: ["1 High St", null], city: "Leeds", region: {region_code: "WY"}, postcode: "LS1", country_id: GB, telephone: "1"}`

func register(c rig.Client, admin, fields string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { createCompany(input: {`+application+`, company_admin: {email: %s, firstname: "Nia", lastname: "New", job_title: "Boss"}}) { company { `+fields+` } } }`, admin)
}

// awaitMails returns the mails to an address once there are so many. A command's mail is sent by the server, a little later.
func (w *world) awaitMails(to string, count int) string {
	rig.Eventually(w.t, "the mail", func() bool { return len(w.Mails(to)) >= count })
	return strings.Join(w.Mails(to), "")
}

func TestAGuestRegistersACompany(t *testing.T) {
	w := newWorld(t)
	register(w.guest, cfo, `id name vat_tax_id legal_address { street country_code region { region_code } } company_admin { email job_title role { id } team { id } }`).
		Data(`{"createCompany": {"company": {"id": "Mg==", "name": "New Co", "vat_tax_id": "GB1",
			"legal_address": {"street": ["1 High St"], "country_code": "GB", "region": {"region_code": "WY"}},
			"company_admin": {"email": %s, "job_title": "Boss", "role": null, "team": null}}}}`, cfo)
	equal(t, len(w.Mails(cfo)), 0)
	register(w.guest, buyerEmail, "id").Fails(200, "EMAIL_TAKEN")
	register(w.guest, "no address", "id").Fails(200, "INVALID_EMAIL")
	equal(t, strings.Count(w.Run("", "company", "list", "--status", "pending", "--json"), `"admin_id"`), 1)

	w.Run("", "company", "approve", "--company", "2")
	mails := w.awaitMails(cfo, 2)
	contains(t, mails, "New Co is approved")
	resetPassword(w.guest, cfo, regexp.MustCompile(`token=([\w-]+)`).FindStringSubmatch(mails)[1], password).OK()
	actsIn(w.guest.SignIn(cfo, password), "New Co")
}

func TestRegistrationIsOffUnlessAllowedAndIsLimited(t *testing.T) {
	w := newWorld(t)
	register(w.guest.At(rig.Serve(t, w.DB)), cfo, "id").Fails(200, "REGISTRATION_OFF")
	open := w.guest.At(rig.Serve(t, w.DB, "--allow-registration"))
	for i := range 10 {
		register(open, fmt.Sprint(i, cfo), "id").OK()
	}
	register(open, cfo, "id").Fails(429, "TOO_MANY_REQUESTS")
}

func TestAnApplicantLosesNothingAndSeesOnlyWhatTheySent(t *testing.T) {
	w := newWorld(t)
	p := w.customer()
	register(p.Client, p.email, "id").OK()
	w.Run("", "company", "reject", "--company", "2")
	contains(t, w.awaitMails(p.email, 1), "New Co is rejected")
	companyOf(w.guest.SignIn(p.email, password)).Fails(200, "NO_COMPANY")
	createUser(w.admin, p.email, defaultRole).Fails(200, "INVITATION_SENT")
	w.Run("", "company", "approve", "--company", "2")
	actsIn(p.Client, "New Co")

	register(w.admin, cfo, "users { total_count } structure { items { id } } company_admin { companies { items { id } } }").
		Has("errors.*.extensions.code", `["PERMISSION_DENIED", "PERMISSION_DENIED"]`).Has("data.createCompany.company.company_admin.companies.items", "[]")
}

func TestAShopsCustomerRegistersThroughTheGateway(t *testing.T) {
	f := newFront(t, standin.V247, "--allow-registration")
	register(f.stranger, "stranger@example.com", "name company_admin { id addresses { city } }").OK()
	order(f.stranger, cartOfBolt(f.stranger)).OK()
	f.Run("", "company", "approve", "--company", "2")
	accept(f.stranger, regexp.MustCompile(`(?:code|token)=([\w-]+)`).FindStringSubmatch(f.awaitMails("stranger@example.com", 2))[1]).OK()
	team := newTeam(f.stranger, "North", nodeOf(f.stranger))
	f.stranger.GQL(`{ customer { firstname team { id } } company { structure { items { entity { ... on Customer { lastname wishlists } ... on CompanyTeam { id } } } } } }`).
		Has("data.company.structure.items.*.entity", `[{"lastname": "New", "wishlists": null}, {"id": %s}]`, id(team.id))
}

func TestTheProfileIsTheSameInGraphQLAndREST(t *testing.T) {
	w := newWorld(t)
	const read = `{ company { reseller_id payment_methods sales_representative { email } legal_address { street city country_code postcode region { region region_code region_id } } } }`
	w.admin.GQL(read).Has("data.company", `{"reseller_id": null, "payment_methods": [], "sales_representative": null, "legal_address": null}`)
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"street": "1 A St\nFloor 2", "city": "Köln", "country_id": "Atlantis", "postcode": 50667, "region_id": "12", "reseller_id": "R1",
		"comment": "\u0000", "sales_representative": {"email": "rep@shop.example"}, "extension_attributes": {"available_payment_methods": "checkmo, free"}}}`).OK()
	w.admin.GQL(read).Has("data.company", `{"reseller_id": "R1", "payment_methods": ["checkmo", "free"], "sales_representative": {"email": "rep@shop.example"},
		"legal_address": {"street": ["1 A St", "Floor 2"], "city": "Köln", "country_code": null, "postcode": "50667", "region": {"region": null, "region_code": null, "region_id": 12}}}`)

	const update = `mutation { updateCompany(input: {company_name: "Renamed", reseller_id: "", legal_address: {street: %s, region: {region_code: "CA", region_id: 13}}}) { company { name } } }`
	w.admin.GQL(update, []string{" "}).Says("The street must have 1 to 4 lines, but has 0.")
	w.admin.GQL(update, []string{"2 B St"}).Has("data.updateCompany.company.name", `"Renamed"`)
	w.office.Get("/rest/V1/company/1").Has("street", `["2 B St"]`).Has("region_id", `"13"`).Has("city", `"Köln"`)
	w.admin.GQL(`{ companyEvents(pageSize: 1) { items { changes { field to } } } }`).
		Has("data.companyEvents.items.0.changes", `[{"field": "name", "to": "Renamed"}, {"field": "reseller_id", "to": ""}, {"field": "legal_address", "to": ""}]`)
	w.company("Other")
	for field, value := range map[string]string{"region_id": "13", "city": "KöLN", "postcode": "50667"} {
		w.office.Get("/rest/V1/company?", criterion(field, "eq", value)).Has("items.*.id", "[1]")
	}
}

func criterion(field, condition, value string) string {
	const at = "&searchCriteria[filter_groups][0][filters][0]"
	return at + "[field]=" + field + at + "[condition_type]=" + condition + at + "[value]=" + url.QueryEscape(value)
}

func TestTheEmailChecks(t *testing.T) {
	w := newWorld(t)
	const both = `{ a: isCompanyAdminEmailAvailable(email: %s) { is_email_available } c: isCompanyEmailAvailable(email: %s) { is_email_available } }`
	w.admin.GQL(both, "BUYER@example.com", buyerEmail).Data(`{"a": {"is_email_available": false}, "c": {"is_email_available": true}}`)
	w.admin.GQL(both, cfo, adminEmail).Data(`{"a": {"is_email_available": true}, "c": {"is_email_available": false}}`)
	rig.Eventually(t, "the limit", func() bool { return w.admin.GQL(both, cfo, cfo).Status == 429 })
}

func TestAnApplicationHoldsNobody(t *testing.T) {
	w := newWorld(t)
	admin := decoded(t, register(w.guest, cfo, "company_admin { id companies { items { id } } }").Text("data.createCompany.company.company_admin.id"))
	equal(t, strings.Contains(w.office.Get("/rest/V1/customers/", admin).OK().Body, "company_attributes"), false)
	register(w.guest, cfo, "id").Fails(200, "EMAIL_TAKEN")
	w.Run("", "company", "block", "--company", "2")
	w.Run("", "company", "reject", "--company", "2")
	rig.Reading(t, w.DB, func(tx *store.Tx) error {
		linked, err := store.Exists(tx.Model(&store.Invitation{}))
		equal(t, linked, false)
		return err
	})
	register(w.guest, cfo, "id").OK()
	w.office.Do("DELETE", rig.Path("/rest/V1/customers/", admin), "").OK()

	p := w.customer()
	register(p.Client, p.email, "id").OK()
	leave(p.Client).OK()
	w.office.Get("/rest/V1/company").Has("items.*.id", "[1]")
}
