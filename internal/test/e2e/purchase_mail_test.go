package e2e

import (
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func comment(c rig.Client, order int64, text string) {
	c.T.Helper()
	c.GQL(`mutation { addPurchaseOrderComment(input: {purchase_order_uid: %s, comment: %s}) { comment { uid } } }`, id(order), text).OK()
}

func TestThoseConcernedHearOfAnOpenOrder(t *testing.T) {
	w := newWorld(t)
	approver, role := w.holder()
	w.rule("Large", "GRAND_TOTAL", 500, id(role))
	w.submit(buyerEmail, "a", 600).OK()
	comment(w.buyer(), 1, "It is urgent")
	w.awaitMail(approver.email, "It is urgent")
	equal(t, act(approver.Client, "approve", 1), "APPROVED")
	comment(approver.Client, 1, "Use the cheap courier")
	w.awaitMail(buyerEmail, "Use the cheap courier")
	equal(t, act(w.admin, "cancel", 1), "CANCELED")
	w.awaitMail(buyerEmail, "is cancelled")
	equal(t, strings.Contains(strings.Join(w.Mails(buyerEmail), ""), "It is urgent"), false)
}

func TestANewApproverIsAskedInTheirOwnLanguage(t *testing.T) {
	w := newWorld(t)
	_, role := w.holder()
	successor := w.member()
	signIn(w.guest.With("X-Locale", "de"), successor.email, password).OK()
	w.rule("Large", "GRAND_TOTAL", 500, id(role))
	w.submit(buyerEmail, "a", 600).OK()
	w.assign(successor.id, role)
	w.awaitMail(successor.email, "Bestellanforderung")
}

func TestEveryChangeOfStatusIsMailedAndARejectionCancelsOrders(t *testing.T) {
	w := newWorld(t)
	w.submit(buyerEmail, "a", 600).Has("status", `"APPROVED"`)
	for i, status := range []int{3, 1, 2} {
		w.office.Get(orderPath, "/1").Has("status", `"APPROVED"`)
		w.setStatus(status)
		w.awaitMails(adminEmail, i+1)
	}
	w.office.Get(orderPath, "/1").Has("status", `"CANCELED"`)
}

func TestApprovingAnImportedCompanySendsItsAdministratorALink(t *testing.T) {
	w := newWorld(t)
	w.imports("a.yaml", "companies: [{name: B, status: pending, members: [{email: "+cfo+", firstname: A, lastname: B, administrator: true}]}]")
	w.imports("a.yaml", "companies: [{name: B, status: approved}]")
	w.awaitMail(cfo, "rb_")
}

func TestAnOrderNumberIsUsedOnceInACompany(t *testing.T) {
	w := newWorld(t)
	w.submit(buyerEmail, "a", 10).OK()
	w.submit(buyerEmail, "b", 10).OK()
	w.use(1, "100", 10).OK()
	w.use(2, "100", 10).HasStatus(409)
}
