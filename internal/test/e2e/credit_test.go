package e2e

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

const creditPath = "/rest/V1/companyCredits"

// setCredit takes the fields of a credit other than its currency, which is USD.
func (w *world) setCredit(fields string) rig.Reply {
	return w.office.Do("PUT", creditPath+"/1", `{"creditLimit": {"id": 1, "company_id": 1, "currency_code": "USD", `+fields+`}}`)
}

func repay(c rig.Client, value float64) rig.Reply {
	return c.Do("POST", creditPath+"/1/increaseBalance", `{"value": %s, "currency": "USD", "operationType": 4, "comment": "By wire"}`, value)
}

func (w *world) balance(want string) {
	w.t.Helper()
	w.office.Get(creditPath, "/company/1").Has("balance", want)
}

// submitPaying submits a cart of the administrator's that has further keys.
func (w *world) submitPaying(reference string, total float64, keys string) rig.Reply {
	return w.office.Do("POST", orderPath, `{"company_id": 1, "customer": "1", "reference": %s, "currency": "USD", "total": %s,
		"lines": [{"sku": "drill", "quantity": 1, "total": 1}], `+keys+`}`, reference, total)
}

const onAccount = `"payment_method": "purchaseorder"`

func (w *world) buyOnAccount(number string, total float64) int64 {
	w.t.Helper()
	return w.use(w.submitPaying(number, total, onAccount).OK().Int("id"), number, total).OK().Int("id")
}

func refusedAs(r rig.Reply, code string) { r.HasStatus(409).Has("parameters.code", "%s", code) }

func TestAdobesCreditExample(t *testing.T) {
	w := newWorld(t)
	earlier := w.buyOnAccount("before the limit", 900)
	w.admin.GQL(`{ company { credit { credit_limit { value } has_limit } } }`).
		Has("data.company.credit", `{"credit_limit": {"value": 0}, "has_limit": false}`)
	w.setCredit(`"credit_limit": 500`).Has("available_limit", "500")
	w.buyOnAccount("a", 192)
	w.buyOnAccount("b", 64)
	repay(w.office, 192).Is(200, "true")
	w.office.Do("POST", rig.Path(orderPath, "/", earlier, "/cancel"), "").OK()
	w.admin.GQL(`{ company { credit { available_credit { value currency } outstanding_balance { value } }
		credit_history { items { date type amount { value } updated_by { type } balance { available_credit { value } } } } } }`).
		Has("data.company.credit", `{"available_credit": {"value": 436, "currency": "USD"}, "outstanding_balance": {"value": -64}}`).
		Has("data.company.credit_history.items.*.type", `["ALLOCATION", "PURCHASE", "PURCHASE", "REIMBURSEMENT"]`).
		Has("data.company.credit_history.items.*.amount.value", `[0, -192, -64, 192]`).
		Has("data.company.credit_history.items.*.updated_by.type", `["ADMIN", "CUSTOMER", "CUSTOMER", "ADMIN"]`).
		Has("data.company.credit_history.items.*.balance.available_credit.value", `[500, 308, 244, 436]`)
	w.admin.GQL(`{ company { credit_history(filter: {operation_type: PURCHASE, updated_by: "demo"}) { total_count } } }`).
		Has("data.company.credit_history.total_count", "2")
	w.office.Get(creditPath, "/history?", where("amount", "gt", "0")).Has("items.*.comment", `["{\"custom\":\"By wire\"}"]`)
	w.companyToken(1).Get(creditPath, "/history?", where("type", "eq", "4")).Has("items.*.comment", `[""]`)
	w.awaitMail(adminEmail, "A payment of 192.00 USD")
	contains(t, rig.Run("", "doctor", "--db", w.DB).Out, "ok       credit")
}

func TestAnOrdersChargesAddUpToWhatItCost(t *testing.T) {
	w := newWorld(t)
	w.setCredit(`"credit_limit": 1500.5`).OK() // Adobe once refused limits above 999.
	refusedAs(w.submitPaying("large", 1501, onAccount), "CREDIT_EXCEEDED")
	inEuros := strings.NewReplacer("USD", "EUR", "checkmo", "purchaseorder").Replace(orderBody(adminEmail, "eu", 80))
	refusedAs(w.office.Do("POST", orderPath, inEuros), "NO_EXCHANGE_RATE")
	w.office.Do("PUT", ratesPath, `{"base": "USD", "rates": {"EUR": 0.8}}`).OK()
	order := w.use(w.office.Do("POST", orderPath, inEuros).Int("id"), "1", 80).Int("id")
	w.balance("-100")

	w.office.Do("PUT", ratesPath, `{"base": "USD", "rates": {"EUR": 0.5}}`).OK()
	for _, step := range [][2]string{{"40", "-50"}, {"120", "-150"}, {"0", "0"}} {
		w.office.Do("PUT", rig.Path(orderPath, "/", order, "/total"), `{"total": `+step[0]+`}`).OK()
		w.balance(step[1])
	}
	w.office.Get(creditPath, "/history").Has("items.*.type", "[1, 3, 5, 3, 6]")
	w.admin.GQL(`{ company { credit_by_day { outstanding_balance { value } } } }`).
		Has("data.company.credit_by_day.*.outstanding_balance.value", "[0]")
	contains(t, w.admin.GQL(`{ company { `+rig.Repeat(9, "a#: credit_by_day { date } ")+`} }`).Body, "Max data read")

	w.setCredit(`"exceed_limit": true, "credit_limit": 10`).OK()
	w.buyOnAccount("beyond", 11)
	w.awaitMail(adminEmail, "Orders may exceed the limit.")
}

func TestRacingOrdersNeverPassTheLimit(t *testing.T) {
	w := newWorld(t)
	w.setCredit(`"credit_limit": 500`).OK()
	servers := []rig.Client{w.office, w.office.At(rig.Serve(t, w.DB))}
	for i := range 12 {
		w.submitPaying(fmt.Sprint(i), 100, onAccount).Has("status", `"APPROVED"`)
	}
	var racers sync.WaitGroup
	for i := range 12 {
		racers.Go(func() {
			_, _ = servers[i%2].Try("POST", rig.Path(orderPath, "/", i+1, "/order"), fmt.Sprintf(`{"number": "%d", "total": 100}`, i))
		})
	}
	racers.Wait()
	w.office.Get(orderPath, "?", where("status", "eq", "ORDER_PLACED")).Has("total_count", "5")
	w.balance("-500")
}

func TestAPaymentIsRecordedOnceAndBadInputStoresNothing(t *testing.T) {
	w := newWorld(t)
	repay(w.office, 5).HasStatus(400)
	w.setCredit(`"credit_limit": 500`).OK()
	keyed := w.office.With("Idempotency-Key", "wire-1")
	repay(keyed, 5).OK()
	repay(keyed, 5).OK()
	repay(keyed, 6).HasStatus(409)
	for cause, reply := range map[string]rig.Reply{
		"from 0":         repay(w.office, -5),
		"more decimals":  repay(w.office, 0.001),
		"more than 0":    repay(w.office, 0),
		"to 1000000":     repay(w.office, 1e15),
		"such as USD":    w.office.Do("POST", creditPath+"/1/decreaseBalance", `{"value": 1, "currency": "XXY", "operationType": 3}`),
		"operation type": w.office.Do("POST", creditPath+"/1/decreaseBalance", `{"value": 1, "currency": "USD", "operationType": 5}`),
		"cannot change":  w.office.Do("PUT", creditPath+"/1", `{"creditLimit": {"currency_code": "EUR"}}`),
		"credit limit":   w.setCredit(`"credit_limit": -1`),
		"0 or more":      w.setCredit(`"extension_attributes": {"payment_term_days": -1}`),
		"reimbursement":  w.office.Do("PUT", creditPath+"/history/1", `{"comment": "a"}`),
	} {
		contains(t, reply.HasStatus(400).Body, cause)
	}
	w.office.Do("PUT", creditPath+"/history/2", `{"purchaseOrder": "W-1", "comment": ""}`).OK()
	w.office.Get(creditPath, "/history").Has("items.*.custom_reference_number", `["", "W-1"]`).Has("items.*.balance", "[0, 5]")
}

func TestPaymentsSettleTheOldestChargeFirst(t *testing.T) {
	w := newWorld(t)
	w.setCredit(`"credit_limit": 500, "extension_attributes": {"payment_term_days": 30, "hold_when_overdue": true}`).OK()
	w.buyOnAccount("old", 100)
	rig.Exec(t, w.DB, "UPDATE credit_charges SET charged_on = 20200101, due_on = 20200131")
	overdue := func(want string) { w.office.Get(creditPath, "/1").Has("extension_attributes.overdue", want) }
	overdue("100")
	refusedAs(w.submitPaying("held", 1, onAccount), "CREDIT_OVERDUE")
	rig.Serve(t, w.DB, "--mail-dir", w.MailDir) // A server looks for late companies as it starts.
	w.awaitMail(adminEmail, "is overdue")

	w.setCredit(`"extension_attributes": {"hold_when_overdue": false}`).OK()
	recent := w.buyOnAccount("new", 50)
	w.office.Do("PUT", rig.Path(orderPath, "/", recent, "/total"), `{"total": 30}`).OK()
	overdue("100") // A refund is of its own order.
	repay(w.office, 60).OK()
	overdue("40")
	repay(w.office, 50).OK()
	overdue("0")
}

func TestCreditAtTheGateway(t *testing.T) {
	f := newFront(t, standin.V247)
	f.allow(payOnAccount)
	f.setCredit(`"credit_limit": 150`).OK()
	f.set(func(s *standin.State) { s.Price = 100 })
	buy := func(c rig.Client) rig.Reply {
		cart := cartOfBolt(c)
		pay(c, cart, "purchaseorder").OK()
		return order(c, cart)
	}
	buy(f.junior).OK()
	refusal := buy(f.junior).Fails(200, "CREDIT_EXCEEDED").Has("errors.0.extensions.category", `"graphql-input"`)
	equal(t, strings.Contains(refusal.Body, "50.00"), false)
	contains(t, buy(f.boss).Body, "It has 50.00 USD.")
	f.rule("Large", "GRAND_TOTAL", 10, managerUID)
	buy(f.junior).Fails(200, "CREDIT_EXCEEDED") // Nobody is asked to approve it.

	f.set(func(s *standin.State) { s.Orders[0].Invoice(100); s.Orders[0].Refund(30) })
	f.follow()
	f.balance("-70")
	f.set(func(s *standin.State) { s.Price, s.OutOfStock = 10, true })
	cart := newCart(f.boss)
	addBolt(f.boss, cart)
	pay(f.boss, cart, "purchaseorder").OK()
	order(f.boss, cart).Has("data.placeOrder.order", "null")
	f.office.Get(creditPath, "/history").Has("items.*.type", "[1, 3, 5, 3, 6]")
}

func TestPayingWhatTheInvoicesSayClearsTheDebt(t *testing.T) {
	w := newWorld(t)
	w.setCredit(`"credit_limit": 500`).OK()
	w.office.Do("PUT", ratesPath, `{"base": "USD", "rates": {"EUR": 0.9}}`).OK()
	inEuros := strings.NewReplacer("USD", "EUR", "checkmo", "purchaseorder").Replace(orderBody(adminEmail, "eu", 100))
	order := w.use(w.office.Do("POST", orderPath, inEuros).Int("id"), "1", 100).Int("id")
	w.balance("-111.11")
	w.office.Do("PUT", rig.Path(orderPath, "/", order, "/total"), `{"total": 50}`).OK()
	w.balance("-55.56")
	w.buyOnAccount("2", 10.004)
	repay(w.office, 65.56).OK()
	w.balance("0")
}

func TestAnotherCurrencyNeedsItsOwnLimit(t *testing.T) {
	w := newWorld(t)
	w.setCredit(`"credit_limit": 500.5`).OK()
	reply := w.office.Do("PUT", creditPath+"/1", `{"creditLimit": {"currency_code": "JPY"}}`)
	contains(t, reply.HasStatus(400).Body, "needs a limit in JPY")
	w.office.Do("PUT", creditPath+"/1", `{"creditLimit": {"currency_code": "JPY", "credit_limit": 70000}}`).
		Has("available_limit", "70000")
}

func TestACancelledOrderDoesNotComeBackUnderATakenNumber(t *testing.T) {
	w := newWorld(t)
	first := w.buyOnAccount("N", 10)
	w.office.Do("POST", rig.Path(orderPath, "/", first, "/cancel"), "").OK()
	w.use(w.submitPaying("again", 20, onAccount).Int("id"), "N", 20).OK()
	revived := w.office.Do("PUT", rig.Path(orderPath, "/", first, "/total"), `{"total": 10}`)
	contains(t, revived.HasStatus(409).Body, "has the order number")
}

func TestSendingACreditBackAsItWasReadSetsNoLimit(t *testing.T) {
	w := newWorld(t)
	read := w.office.Get(creditPath, "/1").Body
	sendBack := func(from, to string) rig.Reply {
		return w.office.Do("PUT", creditPath+"/1", `{"creditLimit": `+strings.Replace(read, from, to, 1)+`}`)
	}
	equal(t, sendBack("", "").Body, read)
	contains(t, sendBack(`"exceed_limit":false`, `"exceed_limit":true`).HasStatus(400).Body, "need a credit limit")
	w.buyOnAccount("a", 900)
	sendBack(`"credit_limit":0`, `"credit_limit":5`).Has("extension_attributes.has_limit", "true")
}
