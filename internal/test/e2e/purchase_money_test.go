package e2e

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

const ratesPath = "/rest/V1/currency-rates"

// submitWith submits the buyer's usual cart with some of its text replaced.
func (w *world) submitWith(reference string, total float64, oldAndNew ...string) rig.Reply {
	return w.office.Do("POST", orderPath, strings.NewReplacer(oldAndNew...).Replace(orderBody(buyerEmail, reference, total)))
}

func (w *world) submitOnAccount(reference string, total float64) rig.Reply {
	return w.submitWith(reference, total, "checkmo", "purchaseorder")
}

func setTotal(c rig.Client, order int64, total float64) rig.Reply {
	c.T.Helper()
	return c.Do("PUT", rig.Path(orderPath, "/", order, "/total"), `{"total": %s}`, total)
}

func TestPayingOnAccountOverRESTNeedsThePermission(t *testing.T) {
	w := newWorld(t)
	w.submitOnAccount("a", 5).HasStatus(403).Has("parameters.resources", `[%s]`, payOnAccount)
	w.assign(buyerID, w.role(demoCompany, "On account", payOnAccount))
	w.submitOnAccount("a", 5).Has("on_account", "true")
	w.assign(buyerID, defaultRole)
	w.use(1, "100", 5).HasStatus(403)
}

func TestAnEnginesOrderIsJudgedAgainWhenItIsUsed(t *testing.T) {
	w := newWorld(t)
	approver, role := w.holder()
	w.submit(buyerEmail, "a", 90_000).Has("status", `"APPROVED"`)
	w.rule("Large", "GRAND_TOTAL", 500, id(role))
	w.use(1, "100", 90_000).HasStatus(409)
	equal(t, act(approver.Client, "approve", 1), "APPROVED")

	// A further rule asks only its own approver.
	w.rule("Huge", "GRAND_TOTAL", 5000, id(role), administratorUID)
	w.submit(buyerEmail, "a", 90_000).Has("id", "1").Has("status", `"APPROVAL_REQUIRED"`)
	equal(t, act(approver.Client, "approve", 1), "OPERATION_NOT_APPLICABLE")
	equal(t, act(w.admin, "approve", 1), "APPROVED")
	w.use(1, "100", 90_000).OK()
}

func TestAnApprovedOrderIsNotJudgedAgainByItsBudget(t *testing.T) {
	w := newWorld(t)
	w.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)
	w.submit(buyerEmail, "a", 400).Has("status", `"APPROVED"`)
	w.submit(buyerEmail, "b", 400).Has("status", `"APPROVAL_REQUIRED"`)
	act(w.admin, "approve", 2)
	w.submit(buyerEmail, "c", 100).OK()
	w.use(1, "100", 400).OK()

	w.rule("Year", "YEARLY_TOTAL", 800, administratorUID) // The order counts once against a new budget.
	w.use(2, "101", 400).OK()
}

func TestAnEngineSendsItsRates(t *testing.T) {
	w := newWorld(t)
	w.rule("Large", "GRAND_TOTAL", 2000, managerUID)
	w.submitWith("a", 30, "USD", "EUR").Has("status", `"APPROVAL_REQUIRED"`)
	w.office.Do("PUT", ratesPath, `{"base": "USD", "rates": {"EUR": 0.8, "jpy": "150"}}`).Is(200, "true")
	w.submitWith("a", 30, "USD", "EUR").Has("id", "1").Has("status", `"APPROVED"`)
	w.submitWith("b", 1600, "USD", "EUR").Has("status", `"APPROVED"`)
	w.submitWith("c", 1600.01, "USD", "EUR").Has("status", `"APPROVAL_REQUIRED"`)
	w.submitWith("d", 300_000, "USD", "JPY").Has("status", `"APPROVED"`)
	for rates, cause := range map[string]string{`{"EUR": 0}`: "EUR", `{"EUR": -1}`: "EUR", `{"XYZ": 1}`: "XYZ", `{"EUR": "a"}`: "EUR", `{"USD": 2}`: "base"} {
		contains(t, w.office.Do("PUT", ratesPath, `{"base": "USD", "rates": `+rates+`}`).HasStatus(400).Body, cause)
	}
}

func TestAnEngineSaysWhatAnOrderFinallyCost(t *testing.T) {
	w := newWorld(t)
	w.assign(buyerID, w.role(demoCompany, "On account", payOnAccount))
	w.rule("Budget", "MONTHLY_TOTAL", 500, managerUID)
	portal, buyer := w.companyToken(demoCompany), w.buyer()
	w.submit(buyerEmail, "a", 200).OK()
	setTotal(portal, 1, 120).HasStatus(409)
	w.use(1, "100", 200).OK()
	for _, step := range []struct {
		total  float64
		status string
	}{{120, "ORDER_PLACED"}, {120, "ORDER_PLACED"}, {0, "CANCELED"}, {250, "ORDER_PLACED"}} {
		setTotal(portal, 1, step.total).Has("status", `%s`, step.status)
		buyer.GQL(`{ customer { budgets { spent { value } } } }`).Has("data.customer.budgets.0.spent.value", `%s`, step.total)
	}
	setTotal(portal, 1, -1).HasStatus(400)

	w.submitOnAccount("b", 200).OK()
	w.use(2, "101", 200).OK()
	setTotal(portal, 2, 120).HasStatus(403)
	portal.Do("POST", orderPath+"/2/cancel", "").HasStatus(403)
	setTotal(portal, 2, 210).OK()
	setTotal(w.office, 2, 120).Has("order.total", "120")
}

func TestDiscountsFeesAndLongOptionsAreOrdinaryLines(t *testing.T) {
	w := newWorld(t)
	w.submitWith("a", 5, `"lines": [`, `"lines": [{"name": "Discount", "quantity": 1, "total": -10},
		{"sku": "sign", "quantity": 1, "total": 10, "options": [{"label": "Text", "value": "Keep\r\nout"}]}, `).
		Has("lines.*.total", "[-10, 10, 5]").Has("lines.1.options.0.value", `"Keep\nout"`)
	w.submitWith("b", 5, `"sku": "drill", "name": "Drill",`, "").HasStatus(400).Says("A line needs a sku or a name.")
}

func TestABuyerAlwaysHasTheirOwnPurchaseOrders(t *testing.T) {
	w := newWorld(t)
	buyer, _ := w.holder(placeOrder)
	w.rule("Large", "GRAND_TOTAL", 5, managerUID)
	w.submit(buyer.email, "a", 6).OK()
	buyer.GQL(`{ customer { purchase_orders { total_count } } }`).Has("data.customer.purchase_orders.total_count", "1")
	equal(t, act(buyer.Client, "cancel", 1), "CANCELED")
}

func TestEarlierOrdersOfACartAreNotReadAgain(t *testing.T) {
	w := newWorld(t)
	lines := strings.Repeat(fmt.Sprintf(`{"sku": %q, "name": %[1]q, "quantity": 1, "total": 0},`, strings.Repeat("x", 250)), 999)
	for i := range int64(70) { // Together they are more than one request may read.
		w.submitWith("same", float64(i+1), `"lines": [`, `"lines": [`+lines).OK()
		w.use(i+1, fmt.Sprint(i), 1).OK()
	}
}
