package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

const (
	orderPath        = "/rest/V1/purchase-orders"
	administratorUID = "MA=="
	managerUID       = "LTE="
)

func createRule(c rig.Client, name, attribute string, above float64, approvers ...string) rig.Reply {
	return c.GQL(`mutation { rule: createPurchaseOrderApprovalRule(input: {name: %s, status: ENABLED, applies_to: [], approvers: %s,
		condition: {attribute: `+attribute+`, operator: MORE_THAN, amount: {value: %s, currency: USD}}}) { uid } }`, name, approvers, above)
}

func (w *world) rule(name, attribute string, above float64, approvers ...string) string {
	return createRule(w.admin, name, attribute, above, approvers...).OK().Text("data.rule.uid")
}

func orderBody(buyer, reference string, total float64) string {
	return rig.Fill(`{"company_id": 1, "customer": %s, "reference": %s, "currency": "USD", "total": %s, "payment_method": "checkmo",
		"lines": [{"sku": "drill", "name": "Drill", "quantity": 2, "total": %s}], "shipping_address": {"lastname": "Doorstep", "city": "Köln"}}`, buyer, reference, total, total)
}

func (w *world) submit(buyer, reference string, total float64) rig.Reply {
	return w.office.Do("POST", orderPath, orderBody(buyer, reference, total))
}

func (w *world) use(order int64, number string, total float64) rig.Reply {
	return w.office.Do("POST", rig.Path(orderPath, "/", order, "/order"), `{"number": %s, "total": %s}`, number, total)
}

func actionQuery(verb string, order int64) string {
	return rig.Fill(`mutation { it: `+verb+`PurchaseOrders(input: {purchase_order_uids: [%s]}) { purchase_orders { status } errors { type } } }`, id(order))
}

// act returns the order's new status, or the type of the refusal.
func act(c rig.Client, verb string, order int64) string {
	reply := c.GQL(actionQuery(verb, order)).OK()
	return slices.Concat(reply.Texts("data.it.purchase_orders.*.status"), reply.Texts("data.it.errors.*.type"))[0]
}

func TestAnOrderGoesFromRequestToPlaced(t *testing.T) {
	w := newWorld(t)
	approver, role := w.holder()
	w.rule("Large <b>orders</b>", "GRAND_TOTAL", 500, id(role), managerUID)
	w.rule("Budget", "MONTHLY_TOTAL", 1000, administratorUID)
	buyer, events := w.buyer(), w.feed()

	w.submit(buyerEmail, "a", 600).Has("id", "1").Has("status", `"APPROVAL_REQUIRED"`)
	w.submit("2", "a", 600).Has("id", "1")
	w.use(1, "100", 600).HasStatus(409)
	contains(t, w.awaitMails(approver.email, 1), "Drill")
	approver.GQL(`{ customer { purchase_orders(filter: {require_my_approval: true}) { items { number available_actions } } } }`).
		Has("data.customer.purchase_orders.items", `[{"number": "000000001", "available_actions": ["APPROVE", "REJECT"]}]`)
	equal(t, act(buyer, "approve", 1), "OPERATION_NOT_APPLICABLE")
	equal(t, act(approver.Client, "approve", 1), "APPROVAL_REQUIRED")
	equal(t, act(w.admin, "approve", 1), "APPROVED")
	contains(t, w.awaitMails(buyerEmail, 1), "000000001")

	w.use(1, "100", 600.01).HasStatus(409)
	w.use(1, "100", 590).Has("status", `"ORDER_PLACED"`)
	w.use(1, "100", 590).OK()
	w.use(1, "101", 590).HasStatus(409)
	w.use(1, "100", 600).HasStatus(409)
	approver.GQL(`{ customer { purchase_order(uid: "MQ==") { budgets { rule_name } } } }`).Has("data.customer.purchase_order.budgets", "[]")
	events().Has("items.*.type", `["purchase_order.submitted", "purchase_order.answered", "purchase_order.approved", "purchase_order.placed"]`)
	buyer.GQL(`{ customer { budgets { spent { value } } } company { orders { items { number total { value } } } spending { total { value } orders } } }`).
		Data(`{"customer": {"budgets": [{"spent": {"value": 590}}]},
			"company": {"orders": {"items": [{"number": "100", "total": {"value": 590}}]}, "spending": [{"total": {"value": 590}, "orders": 1}]}}`)

	w.submit(buyerEmail, "b", 410).Has("status", `"APPROVED"`)
	w.submit(buyerEmail, "c", 0.01).Has("rules", `["Budget"]`)
	w.use(99, "102", 1).HasStatus(404)
	equal(t, act(w.admin, "reject", 3), "REJECTED")
	w.office.Do("POST", orderPath+"/1/cancel", "").Has("status", `"CANCELED"`)
	w.submit(buyerEmail, "d", 500).Has("status", `"APPROVED"`)
	w.office.Get(orderPath, "?searchCriteria[filterGroups][0][filters][0][field]=status&searchCriteria[filterGroups][0][filters][0][value]=APPROVED").Has("items.*.id", "[2, 4]")
}

func TestABadOrderOrRuleIsRefusedWithItsCause(t *testing.T) {
	w := newWorld(t)
	other, _ := w.company("Other Co")
	foreign := id(w.role(other, "Theirs"))
	barred, _ := w.holder()
	defer w.unchanged()()
	for _, bad := range [][3]string{
		{`"total": 5,`, `"total": -5,`, "total"}, {`"total": 5,`, `"total": 1e30,`, "total"}, {`"total": 5,`, `"total": "five",`, "total"},
		{"USD", "XYZ", "XYZ"}, {`"quantity": 2`, `"quantity": 0`, "quantity"}, {`"reference"`, `"freight": 1, "reference"`, "freight"},
	} {
		reply := w.office.Do("POST", orderPath, strings.Replace(orderBody(buyerEmail, "a", 5), bad[0], bad[1], 1)).HasStatus(400)
		contains(t, reply.Body, bad[2])
	}
	w.submit(barred.email, "a", 5).HasStatus(403)
	w.submit("nobody@example.com", "a", 5).HasStatus(403)
	createRule(w.admin, "A", "GRAND_TOTAL", 5, foreign).Fails(200, "ROLE_NOT_FOUND")
	contains(t, createRule(w.admin, "A", "GRAND_TOTAL", -5, managerUID).Body, "amount")
	contains(t, createRule(w.admin, "A", "NUMBER_OF_SKUS", 5, managerUID).Body, "quantity")
}

func TestPurchaseOrdersAreOffOnlyWithoutRules(t *testing.T) {
	w := newWorld(t)
	turnOff := func() rig.Reply {
		return w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"extension_attributes": {"is_purchase_order_enabled": false}}}`)
	}
	rule := w.rule("A", "GRAND_TOTAL", 5, managerUID)
	turnOff().HasStatus(400)
	w.admin.GQL(`mutation { updatePurchaseOrderApprovalRule(input: {uid: %s, status: DISABLED}) { name } }`, rule).OK()
	turnOff().OK()
	w.admin.GQL(`{ customer { purchase_orders_enabled } }`).Has("data.customer.purchase_orders_enabled", "false")
	contains(t, createRule(w.admin, "B", "GRAND_TOTAL", 5, managerUID).Body, "turned off for this company")
}

func TestADeletedBuyerLeavesOnlyAmounts(t *testing.T) {
	w := newWorld(t)
	w.rule("A", "GRAND_TOTAL", 5, managerUID)
	w.submit(buyerEmail, "a", 6).OK()
	w.buyer().GQL(`mutation { addPurchaseOrderComment(input: {purchase_order_uid: "MQ==", comment: "Ring my bell"}) { comment { created_at } } }`).OK()
	w.office.Do("DELETE", "/rest/V1/customers/2", "").OK()
	w.office.Get(orderPath, "/1").Has("status", `"CANCELED"`).Has("total", "6")
	stored := fmt.Sprint(tables(t, w.DB))
	for _, personal := range []string{"Doorstep", "Ring my bell", buyerEmail} {
		equal(t, []any{personal, strings.Contains(stored, personal)}, []any{personal, false})
	}
}

func TestRulesSurviveExportAndImport(t *testing.T) {
	w := newWorld(t)
	w.rule("Budget: 1", "YEARLY_TOTAL", 0.1, managerUID, administratorUID, id(w.role(demoCompany, "Approver", acl.ViewRules)))
	file := exported(t, w.DB, ".yaml")
	equal(t, w.imports("a.yaml", file), "Nothing to change.")
	elsewhere := worldOn(t, rig.Serve(t, rig.Database(t), "--demo"))
	elsewhere.imports("a.yaml", regexp.MustCompile(`uuid: .*`).ReplaceAllString(file, ""))
	elsewhere.admin.GQL(`{ customer { purchase_order_approval_rules { items { name approver_roles { name }
		condition { attribute ... on PurchaseOrderApprovalRuleConditionAmount { amount { value } } } } } } }`).
		Has("data.customer.purchase_order_approval_rules.items", `[{"name": "Budget: 1", "condition": {"attribute": "YEARLY_TOTAL", "amount": {"value": 0.1}},
			"approver_roles": [{"name": "Purchaser's Manager"}, {"name": "Company Administrator"}, {"name": "Approver"}]}]`)
	w.refusesImport("a.yaml", "companies:\n- name: Example Co\n  approval_rules:\n  - {name: A, attribute: GRAND_TOTAL, amount: 5, currency: USD, approvers: [Nobody]}", "line 4", "rolebook: ")
}

// sameShape holds if two replies have the same keys and types. Null fits anything.
func sameShape(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		if got, ok := got.(map[string]any); ok {
			return maps.EqualFunc(got, want, sameShape)
		}
	case []any:
		if got, ok := got.([]any); ok {
			return len(want) == 0 || !slices.ContainsFunc(got, func(item any) bool { return !sameShape(item, want[0]) })
		}
	}
	return got == nil || want == nil || fmt.Sprintf("%T", got) == fmt.Sprintf("%T", want)
}

func TestAdobesPurchaseOrderExamplesGiveThePrintedShape(t *testing.T) {
	w := newWorld(t)
	for i := range 10 {
		w.rule(fmt.Sprint("Rule ", i), "GRAND_TOTAL", 5, managerUID)
		w.submit(buyerEmail, fmt.Sprint(i), 6).OK()
	}
	w.admin.GQL(`mutation { updatePurchaseOrderApprovalRule(input: {uid: "Ng==", condition: {attribute: NUMBER_OF_SKUS, operator: MORE_THAN, quantity: 9}}) { uid } }`).OK()
	examples := unmarshal[[]struct {
		Query string
		Reply struct{ Data any }
	}](t, json.RawMessage(readFile(t, "testdata/adobe-purchase-orders.json")))
	equal(t, len(examples), 20)
	for _, e := range examples {
		reply := w.admin.GQL(e.Query)
		if strings.Contains(e.Query, "cart_id") || strings.Contains(e.Query, "placeOrder") {
			reply.Fails(200, "NO_SHOP")
		} else if !sameShape(reply.OK().At("data"), e.Reply.Data) {
			t.Errorf("%s\ngives %s\nand Adobe prints %s", e.Query, reply.Body, rig.JSON(e.Reply))
		}
	}
}

var examples = filepath.Join(rig.Root(), "docs/examples")

func serveTour(t *testing.T) *rig.Server {
	t.Helper()
	return rig.Serve(t, "", "--demo", "--temporary", "--seed", examples+"/tour.yaml", "--seed-orders", examples+"/tour-orders.json")
}

func TestTheTourHasMonthsOfOrdersAndSomeThatWait(t *testing.T) {
	t.Parallel()
	admin := rig.NewClient(t, serveTour(t).URL).SignIn(adminEmail, password)
	reply := admin.GQL(`{ company { orders { total_count } credit_by_day { date } }
		customer { purchase_orders(filter: {company_purchase_orders: true, status: APPROVAL_REQUIRED}) { total_count } } }`).
		Has("data.company.orders.total_count", "31").Has("data.customer.purchase_orders.total_count", "4")
	contains(t, reply.Body, time.Now().AddDate(0, -3, 0).Format(`"2006-01-`))

	carts := namedFile(t, "carts.json", `[{"customer": "1", "currency": "USD", "total": null, "lines": [{"sku": "a", "quantity": 1}]}]`)
	contains(t, rig.Run("", "serve", "--temporary", "--listen", "127.0.0.1:0", "--seed", examples+"/companies.yaml", "--seed-orders", carts).Err, "cart 1 has no total")
}
