package e2e

import (
	"net/http"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestATotalThatCannotBeReadIsCorrectedLater(t *testing.T) {
	f, cart := approvedCheckout(t)
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.set(func(s *standin.State) { s.Price, s.HidesTotals = 95, true })
		serve(w, r)
	})
	order(f.junior, cart).Data(`{"placeOrder": {"order": {"order_number": "000000001"}}}`)
	f.purchaseOrder(1).Has("order", `{"number": "000000001", "total": 100}`)
	f.follow()
	f.purchaseOrder(1).Has("order", `{"number": "000000001", "total": 95}`)
}

func TestAnOrderCountsAtWhatItFinallyCost(t *testing.T) {
	f := newFront(t, standin.V247, "--magento-integration", tempFile(t, standin.Secrets))
	f.rule("Budget", "MONTHLY_TOTAL", 5000, managerUID)
	f.set(func(s *standin.State) { s.Price, s.TaxPercent = 1000, 10 })
	cart := newCart(f.junior)
	addBolt(f.junior, cart).OK()
	order(f.junior, cart).OK()
	for _, step := range []struct {
		change                func(*standin.State)
		spent, number, status string
	}{
		{func(s *standin.State) { s.Edit(s.Orders[0], 1200) }, "1200", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].Invoice(1000); s.Orders[1].Cancel() }, "1000", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].Refund(220) }, "780", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].State, s.Orders[1].Status = "closed", "closed" }, "780", "000000001-1", "ORDER_PLACED"},
		{func(s *standin.State) { s.Orders[1].Refund(780) }, "0", "000000001-1", "CANCELED"},
	} {
		f.set(step.change)
		f.follow()
		f.spent(step.spent)
		f.purchaseOrder(1).Has("status", `%s`, step.status).Has("order.number", `%s`, step.number).Has("order.total", step.spent)
	}
	f.Stop() // It has no integration, and would only put the note off.
	rig.Exec(t, f.DB, "UPDATE jobs SET due_at = 0")
	rig.Eventually(t, "the comment on the child", func() (commented bool) {
		f.set(func(s *standin.State) { commented = len(s.Orders[1].Comments) == 1 })
		return commented
	})
}

func TestAFailedCardGivesTheApprovalBack(t *testing.T) {
	f, cart := newCheckout(t, "--magento-integration", tempFile(t, standin.Secrets))
	f.set(func(s *standin.State) { s.EndsCarts = true })
	pay(f.junior, cart, "braintree").OK()
	order(f.junior, cart).Fails(200, "APPROVAL_REQUIRED")
	act(f.admin, "approve", 1)
	order(f.junior, cart).OK()
	f.set(func(s *standin.State) { s.Orders[0].FailPayment() })
	pay(f.junior, cart, "checkmo").OK()
	order(f.junior, cart).OK()
	f.purchaseOrder(1).Has("order.number", `"000000002"`)

	f.set(func(s *standin.State) { s.Orders[1].Cancel() }) // This one was not paid online.
	f.follow()
	f.purchaseOrder(1).Has("status", `"CANCELED"`)
}

func TestTheCommentSaysWhenAnOrderCouldNotBeHeld(t *testing.T) {
	f, cart := approvedCheckout(t, "--magento-integration", tempFile(t, standin.Secrets))
	f.Stop()
	f.intercept("placeOrder", func(w http.ResponseWriter, r *http.Request, serve http.HandlerFunc) {
		f.set(func(s *standin.State) { s.Price, s.MayNotHold = 120, true })
		serve(w, r)
	})
	order(f.junior, cart).OK()
	rig.Eventually(t, "the note", func() bool { return f.shopsOrder().Comments != nil })
	contains(t, f.shopsOrder().Comments[0], "Only 100 USD was approved. The order could not be put on hold.")
}
