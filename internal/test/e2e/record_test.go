package e2e

import (
	"net/http"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// feed returns a function that reads the events since its last call.
func (w *world) feed() func() rig.Reply {
	after := "0"
	next := func() rig.Reply {
		w.t.Helper()
		reply := w.office.Get("/rest/V1/events?limit=1000&after=", after).OK()
		after = reply.Text("next")
		return reply
	}
	next()
	return next
}

func TestAnEventNamesItsSubjectAndItsPlace(t *testing.T) {
	w := newWorld(t)
	events := w.feed()
	first := newTeam(w.admin, "Sales", 1)
	second := newTeam(w.admin, "Sales", first.node)
	w.office.Do("DELETE", rig.Path("/rest/V1/team/", second.id), "").OK()
	move(w.admin, 2, first.node).OK()
	removeUser(w.admin, buyerID).OK()
	createUserBelow(w.admin, cfo, w.role(demoCompany, "Cook"), id(first.node)).OK()
	events().Has("items.*.subject.type", `["team", "team", "team", "customer", "customer", "role", "customer"]`).
		Has("items.*.subject.id", `[1, 2, 2, 2, 2, 2, 3]`).
		Has("items.*.node_id", `[3, 4, 4, 2, 2, null, 5]`).Has("items.*.parent_id", `[1, 3, 3, 3, 3, null, 3]`)
	w.admin.GQL(`{ e: companyEvents(pageSize: 1) { items { subject { type id } node_id parent_id } } }`).
		Has("data.e.items.0", `{"subject": {"type": "customer", "id": %s}, "node_id": %s, "parent_id": %s}`, id(3), id(5), id(3))
}

func TestTokensWebhooksAndKeysAreOnRecord(t *testing.T) {
	w := newWorld(t)
	events := w.feed()
	for _, command := range []string{"token create --name Portal", "token revoke 2", "webhook add --url http://127.0.0.1:1/secret", "webhook remove 1", "key rotate"} {
		w.Run("", strings.Fields(command)...)
	}
	reply := events().Has("items.*.type", `["token.created", "token.revoked", "webhook.added", "webhook.removed", "key.rotated"]`).
		Has("items.*.subject.id", `[2, 2, 1, 1, null]`)
	equal(t, strings.Contains(reply.Body, "secret"), false)
}

func TestChangesToHowSomeoneSignsInAreOnRecord(t *testing.T) {
	f := newFront(t, standin.V247)
	events := f.feed()
	f.link(buyerID, "77").OK()
	f.link(buyerID, "77").OK()
	f.link(buyerID, "").OK()
	f.Run(password, "customer", "set-password", "--email", buyerEmail, "--password-stdin")
	f.Run("", "customer", "send-link", "--email", buyerEmail)
	f.Run("", "customer", "move-links", "--from", f.shop.URL, "--to", "https://shop.example")
	events().Has("items.*.type", `["member.updated", "member.updated", "customer.updated", "member.invited", "customer.links_moved"]`).
		Has("items.*.company_id", `[1, 1, null, 1, null]`).Has("items.*.changes.0.to", `["replaced", "cleared", "", null, "1"]`)
}

func TestWhatEndsOrMovesWithSomethingElseIsOnRecord(t *testing.T) {
	w := newWorld(t)
	clerk, spare := w.clerk(), w.role(demoCompany, "Spare")
	first, second, third := w.customer(), w.customer(), w.customer()
	createUser(w.admin, first.email, spare).Fails(200, "INVITATION_SENT")
	createUser(clerk.Client, second.email, defaultRole).Fails(200, "INVITATION_SENT")
	createUser(w.admin, third.email, defaultRole).Fails(200, "INVITATION_SENT")
	move(w.admin, 2, nodeOf(clerk.Client)).OK()
	events := w.feed()

	deleteRole(w.admin, spare).OK()
	events().Has("items.*.type", `["invitation.cancelled", "role.deleted"]`)
	removeUser(w.admin, clerk.id).OK()
	events().Has("items.*.type", `["invitation.cancelled", "member.moved", "member.removed"]`).Has("items.1.parent_id", `1`)
	w.office.Do("PUT", rig.Path("/rest/V1/customers/", third.id), `{"customer": {"email": "private@example.com"}}`).OK()
	events().Has("items.*.type", `["invitation.cancelled", "customer.updated"]`).Has("items.0.customer_email", `%s`, third.email)
}

func TestADeletedApplicantsEmailLeavesTheWebhookQueue(t *testing.T) {
	w := newWorld(t)
	w.webhook(http.StatusServiceUnavailable)
	applicant := w.customer()
	register(applicant.Client, applicant.email, "id").OK()
	contains(t, rig.JSON(tables(t, w.DB)["jobs"]), applicant.email)
	w.office.Do("DELETE", rig.Path("/rest/V1/customers/", applicant.id), "").OK()
	equal(t, strings.Contains(dump(t, w.DB), applicant.email), false)
}
