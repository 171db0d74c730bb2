package e2e

import (
	"encoding/json"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

func TestLabelsFollowTheLocaleHeaders(t *testing.T) {
	w := newWorld(t, "--store-locale", "german=de_DE", "--store-locale", "french=fr")
	equal(t, w.apply(`resources: [{id: own, parent: "Magento_Company::index", text: Returns, labels: {de: Retouren, de-CH: Rücksendungen, fr: Retours}}]`).Code, 0)
	for header, want := range map[[2]string]string{
		{"X-Locale", "de"}:        `["Retouren", "Verkauf"]`,
		{"X-Locale", "DE-ch"}:     `["Rücksendungen", "Verkauf"]`,
		{"X-Locale", "nonsense!"}: `["Returns", "Sales"]`,
		{"Store", "german"}:       `["Retouren", "Verkauf"]`,
		{"Store", "french"}:       `["Retours", "Sales"]`,
		{"Store", "default"}:      `["Returns", "Sales"]`,
		{"Accept-Language", "de"}: `["Returns", "Sales"]`,
	} {
		labels := w.admin.With(header[0], header[1]).GQL(`{ companyPermissions { children { text } } }`).Texts("data.companyPermissions.0.children.*.text")
		equal(t, labels[:2], unmarshal[[]string](t, json.RawMessage(want)))
	}
	w.admin.With("Store", "german").With("X-Locale", "en").GQL(`{ companyPermissions { text } }`).Has("data.companyPermissions.0.text", `"All"`)
	contains(t, bigCommerce(w.admin.With("X-Locale", "de"), `{ companyPermissions { name } }`).Body, "Retouren")
	createRole(w.admin.With("X-Locale", "de"), "Default User", acl.Root).Says("User role with this name already exists. Enter a different name to save this role.")
	contains(t, exported(t, w.DB, ".yaml"), `labels: {de: Retouren, de-ch: Rücksendungen, fr: Retours}`)
	contains(t, w.apply(`resources: [{id: own, parent: "Magento_Company::index", text: Returns, labels: {German: a}}]`).Err, `line 1: "German" is repeated, or is no language`)
	failsInOneLine(t, rig.Run("", "serve", "--db", w.DB, "--store-locale", "de"), "german=de")
}

func TestMailIsInTheLanguageOfItsRequest(t *testing.T) {
	w := newWorld(t, "--store-locale", "german=de")
	createUser(w.admin.With("X-Locale", "de-AT"), "neu@example.com", defaultRole).OK()
	createUser(w.admin.With("Accept-Language", "de"), "new@example.com", defaultRole).OK()
	requestReset(w.guest.With("Store", "german"), buyerEmail).OK()
	contains(t, w.Mails("neu@example.com")[0], "Ihre Rolle: Default User")
	contains(t, w.Mails("new@example.com")[0], "Your role: Default User")
	contains(t, w.Mails(buyerEmail)[0], "zwei Stunden")
}

func TestReadingAVersionAndTheTeams(t *testing.T) {
	w := newWorld(t)
	role := w.role(demoCompany, "Before", credit)
	updateRole(w.admin, role, `name: "After", permissions: []`).OK()
	w.admin.GQL(`{ companyRoleVersion(id: %s, version: 1) { name permissions } companyEvents(pageSize: 1) { items { role_version } } }`, id(role)).
		Data(`{"companyRoleVersion": {"name": "Before", "permissions": %s}, "companyEvents": {"items": [{"role_version": 2}]}}`, withAncestors(credit))
	newTeam(w.admin, "North", newTeam(w.admin, "Sales", 2).node)
	w.admin.GQL(`{ companyTeams { path } }`).Has("data.companyTeams.*.path", `[["Sales"], ["Sales", "North"]]`)
}
