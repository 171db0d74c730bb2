package e2e

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

// race posts to two servers at once, and counts the replies that hold a text.
func race(t *testing.T, clients [2]rig.Client, path, text string, body func(i int) string) (count int) {
	t.Helper()
	for _, reply := range atOnce(t, 16, path, func(i int) (rig.Client, string) { return clients[i%2], body(i) }) {
		if strings.Contains(reply.Body, text) {
			count++
		}
	}
	return count
}

func TestRacingOrdersKeepToTheRules(t *testing.T) {
	w := newWorld(t)
	second := rig.Serve(t, w.DB)
	engines, admins := [2]rig.Client{w.office, w.office.At(second)}, [2]rig.Client{w.admin, w.admin.At(second)}
	w.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)

	equal(t, race(t, engines, orderPath, `"APPROVED"`, func(i int) string { return orderBody(buyerEmail, fmt.Sprint(i), 100) }), 5)
	equal(t, race(t, engines, orderPath, `"id":17,`, func(int) string { return orderBody(buyerEmail, "same", 100) }), 16)
	events := w.feed()
	equal(t, race(t, admins, "/graphql", `"APPROVED"`, func(int) string { return rig.Query(actionQuery("approve", 17)) }), 1)
	equal(t, race(t, engines, orderPath+"/17/order", `"ORDER_PLACED"`, func(i int) string { return fmt.Sprintf(`{"number": "%d", "total": 100}`, i) }), 1)
	events().Has("items.*.type", `["purchase_order.approved", "purchase_order.placed"]`)
}

func TestAKillLosesNoDecisionOrMail(t *testing.T) {
	// The first server's mail server is down, so the mail can only come from the queue.
	w := worldOn(t, rig.Spawn(t, rig.Database(t), "--demo", "--smtp-url", "smtp://127.0.0.1:1", "--mail-from", "rolebook@example.com").Ready())
	w.rule("A", "GRAND_TOTAL", 5, managerUID)
	w.submit(buyerEmail, "a", 6).OK()
	equal(t, act(w.admin, "approve", 1), "APPROVED")
	w.Kill()

	rig.Exec(t, w.DB, "UPDATE jobs SET due_at = 0")
	after := worldOn(t, rig.Serve(t, w.DB))
	after.office.Get(orderPath, "/1").Has("status", `"APPROVED"`)
	contains(t, after.awaitMails(buyerEmail, 1), "approved")
}
