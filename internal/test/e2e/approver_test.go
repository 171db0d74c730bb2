package e2e

import (
	"fmt"
	"testing"
	"time"

	"rolebook/internal/test/rig"
)

func today() string { return time.Now().UTC().Format(time.DateOnly) }

func delegateTo(c rig.Client, delegate int64, from, to string) rig.Reply {
	return c.GQL(`mutation { setApprovalDelegate(input: {delegate_id: %s, starts_on: %s, ends_on: %s}) { name } }`, id(delegate), from, to)
}

func (w *world) editRule(uid, fields string, args ...any) rig.Reply {
	return w.admin.GQL(`mutation { it: updatePurchaseOrderApprovalRule(input: {uid: %s, `+fields+`}) { version } }`, append([]any{uid}, args...)...)
}

func waitingFor(c rig.Client, want int) {
	c.T.Helper()
	c.GQL(`{ customer { purchase_orders(filter: {require_my_approval: true}) { total_count } } }`).
		Has("data.customer.purchase_orders.total_count", "%s", want)
}

func TestAnOrderGoesToTheManagersDelegateAndThenToFinance(t *testing.T) {
	w := newWorld(t)
	finance, role := w.holder()
	manager, deputy, further := w.member(), w.member(), w.member()
	move(w.admin, 2, nodeOf(manager.Client)).OK()
	rule := w.rule("Large", "GRAND_TOTAL", 100, managerUID)
	w.editRule(rule, `approvers: [%s, %s], in_order: true`, id(role), id(role)).Fails(200, "INVALID_INPUT")
	w.editRule(rule, `approvers: [%s, %s], in_order: true`, id(role), managerUID).OK()
	w.editRule(rule, `approvers: [%s, %s], expected_version: 2`, managerUID, id(role)).Has("data.it.version", "3")
	w.editRule(rule, `name: "Stale", expected_version: 2`).Fails(200, "VERSION_CONFLICT")
	w.submit(buyerEmail, "a", 600).OK()
	waitingFor(finance.Client, 0)
	equal(t, act(finance.Client, "approve", 1), "NOT_FOUND")
	equal(t, len(w.Mails(finance.email)), 0)

	delegateTo(manager.Client, deputy.id, today(), today()).OK()
	delegateTo(deputy.Client, further.id, today(), today()).OK()
	w.awaitMail(deputy.email, "needs your approval")
	waitingFor(manager.Client, 1)
	waitingFor(further.Client, 0) // Delegation does not chain.
	equal(t, act(deputy.Client, "approve", 1), "APPROVAL_REQUIRED")
	w.awaitMail(finance.email, "needs your approval")
	equal(t, act(finance.Client, "approve", 1), "APPROVED")
	manager.GQL(`{ customer { purchase_order(uid: "MQ==") { approval_flow { events { message } } } } }`).
		Has("data.customer.purchase_order.approval_flow.0.events.*.message", `["Approved by Test Person, for Test Person", "Approved by Test Person"]`)

	file := exported(t, w.DB, ".yaml")
	contains(t, file, "steps: [manager, Held by 1]")
	equal(t, w.imports("all.yaml", file), "Nothing to change.")
}

func TestTheRecordSaysForWhomADelegateAnswered(t *testing.T) {
	w := newWorld(t)
	away, role := w.holder()
	deputy := w.member()
	w.rule("Large", "GRAND_TOTAL", 100, id(role))
	w.submit(buyerEmail, "a", 600).OK()
	delegateTo(away.Client, deputy.id, today(), today()).OK()
	equal(t, act(deputy.Client, "approve", 1), "APPROVED")
	review := func() string { return fmt.Sprint(sheetsOf(t, exportOwn(w.admin, "XLSX"))["Events"]) }
	recordNames := func(name, inReview string) {
		t.Helper()
		w.admin.GQL(`{ customer { it: purchase_order(uid: "MQ==") { history_log { message answered_for } approval_flow { events { for_name } } } } }`).
			Has("data.customer.it.history_log.*.answered_for", `[[], [%s]]`, name).
			Has("data.customer.it.history_log.1.message", "%s", "Approved by "+deputy.email+", for "+name).
			Has("data.customer.it.approval_flow.0.events.0.for_name", "%s", name)
		contains(t, review(), "status: APPROVAL_REQUIRED → APPROVED; answered for: "+inReview)
	}
	contains(t, review(), "delegate: "+deputy.email)
	recordNames("Test Person", away.email)
	w.office.Do("DELETE", fmt.Sprint("/rest/V1/customers/", away.id), "").OK()
	recordNames("A deleted customer", "a former colleague")
}

func TestWhatADelegateCannotAnswer(t *testing.T) {
	w := newWorld(t)
	approver, role := w.holder(placeOrder)
	deputy, clerk := w.member(), w.clerk()
	w.rule("Large", "GRAND_TOTAL", 100, id(role))
	delegateTo(approver.Client, deputy.id, today(), today()).OK()
	w.submit(deputy.email, "their own", 600).OK()
	waitingFor(deputy.Client, 0)
	w.submit(approver.email, "the approver's own", 600).OK()
	waitingFor(deputy.Client, 0)
	w.submit(w.added(clerk.Client, cfo).email, "a new account's", 600).OK()
	waitingFor(deputy.Client, 0)
	w.submit(buyerEmail, "any other", 600).OK()
	waitingFor(deputy.Client, 1)
	delegateTo(approver.Client, deputy.id, "2099-01-01", "2099-01-02").OK()
	waitingFor(deputy.Client, 0)

	delegateTo(w.admin, clerk.id, today(), today()).OK()
	waitingFor(clerk.Client, 1) // The administrator stands in for the approver's own order, and settles nothing through a delegate.
	equal(t, act(clerk.Client, "approve", 4), "NOT_FOUND")
	for cause, reply := range map[string]rig.Reply{
		"before the first":   delegateTo(w.admin, clerk.id, "2099-01-02", "2099-01-01"),
		"a year apart":       delegateTo(w.admin, clerk.id, "2099-01-01", "2100-01-02"),
		"such as 2026-12-31": delegateTo(w.admin, clerk.id, "1.1.2099", "2099-01-01"),
		"active member":      delegateTo(w.admin, w.customer().id, today(), today()),
		"their own":          delegateTo(w.admin, adminID, today(), today()),
		"posix/":             w.admin.GQL(`mutation { setCompanyCalendar(input: {time_zone: "posix/Asia/Tokyo"}) { time_zone } }`),
		"Asia//":             w.admin.GQL(`mutation { setCompanyCalendar(input: {time_zone: "Asia//Tokyo"}) { time_zone } }`),
		"Europe/Berlin":      w.admin.GQL(`mutation { setCompanyCalendar(input: {time_zone: "Mars/Olympus"}) { time_zone } }`),
	} {
		contains(t, reply.Fails(200, "INVALID_INPUT").Body, cause)
	}
}

func TestATeamSharesOneBudget(t *testing.T) {
	w := newWorld(t)
	plant, colleague, clerk := newTeam(w.admin, "Plant", 1), w.member(), w.clerk()
	move(w.admin, 2, plant.node).OK()
	move(w.admin, nodeOf(colleague.Client), newTeam(w.admin, "Shift", plant.node).node).OK()
	w.submit(buyerEmail, "before the budget", 100).OK()
	rule := w.rule("Plant", "QUARTERLY_TOTAL", 600, administratorUID)
	_, stranger := w.company("Other")
	w.editRule(rule, `team_id: %s`, id(newTeam(stranger.Client, "Theirs", nodeOf(stranger.Client)).id)).Fails(200, "TEAM_NOT_FOUND")
	w.editRule(rule, `team_id: %s`, id(plant.id)).OK()

	servers := []rig.Client{w.office, w.office.At(rig.Serve(t, w.DB))}
	approved := 0
	for _, reply := range atOnce(t, 12, orderPath, func(i int) (rig.Client, string) {
		return servers[i%2], orderBody([]string{buyerEmail, colleague.email}[i/6], fmt.Sprint(i), 100)
	}) {
		if reply.Text("status") == "APPROVED" {
			approved++
		}
	}
	equal(t, approved, 5)
	w.submit(clerk.email, "outside", 900).Has("status", `"APPROVED"`)
	move(clerk.Client, 2, 1).Fails(403, "PERMISSION_DENIED")

	move(w.admin, 2, 1).OK()
	w.use(1, "1", 100).OK()
	w.admin.GQL(`mutation { setCompanyCalendar(input: {time_zone: "Etc/GMT"}) { time_zone } }`).OK()
	colleague.GQL(`{ customer { budgets { spent { value } team { name } } } }`).
		Has("data.customer.budgets", `[{"spent": {"value": 600}, "team": {"name": "Plant"}}]`)
	w.admin.GQL(`{ company { spending(team_id: %s) { total { value } } } }`, id(plant.id)).Has("data.company.spending.*.total.value", "[100]")
	contains(t, w.admin.GQL(`mutation { deleteCompanyTeam(id: %s) { success } }`, id(plant.id)).Body, "An approval rule names this team")
}

func TestNamingADelegateByIDIsNoWayToListColleagues(t *testing.T) {
	w := newWorld(t)
	intern, _ := w.holder()
	const own = `{ customer { approval_delegate { name email } } }`
	delegateTo(intern.Client, 1, today(), today()).Has("data.setApprovalDelegate.name", `""`)
	intern.GQL(own).Has("data.customer.approval_delegate", `{"name": "", "email": ""}`)
	w.admin.GQL(`{ company { user(id: %s) { approval_delegate { email } } } }`, id(intern.id)).
		Has("data.company.user.approval_delegate.email", "%s", adminEmail)

	intern.GQL(`mutation { setApprovalDelegate(input: {delegate_email: %s, starts_on: %s, ends_on: %s}) { name } }`,
		adminEmail, today(), today()).OK()
	intern.GQL(own).Has("data.customer.approval_delegate.name", `"Demo Admin"`)
}
