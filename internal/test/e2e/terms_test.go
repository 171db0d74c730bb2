package e2e

import (
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func (w *world) setTerms(extension string) {
	w.t.Helper()
	w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"extension_attributes": {`+extension+`}}}`).OK()
}

func TestOnlyTheListedMethodsCanBeUsed(t *testing.T) {
	f := newFront(t, standin.V247)
	f.set(func(s *standin.State) { s.Price = 100 })
	f.setTerms(`"applicable_payment_method": 2, "available_payment_methods": "checkmo"`)
	f.setTerms(`"applicable_shipping_method": "2", "available_shipping_methods": "flat, ups_ground"`)
	cart := cartOfBolt(f.boss)
	f.boss.GQL(`{ cart(cart_id: %s) { available_payment_methods { title } shipping_addresses { available_shipping_methods { method_code } } } }`, cart).
		Has("data.cart", `{"available_payment_methods": [{"title": "Check"}], "shipping_addresses": [{"available_shipping_methods": [{"method_code": "flat"}]}]}`)
	pay(f.boss, cart, "braintree").OK() // A wallet's button gets past the list.
	edit(f.boss, cart, "setShippingMethodsOnCart", flatRate).OK()
	order(f.boss, cart).Fails(200, "METHOD_NOT_ALLOWED")
	pay(f.boss, cart, "checkmo").OK()
	order(f.boss, cart).OK()

	const check = `"payment_method": "checkmo", `
	for keys, allowed := range map[string]bool{
		check + `"shipping_method": "ups_ground"`: true, check + `"shipping_method": "ups_air"`: false, check + `"shipping": 0`: false,
		check + `"is_virtual": true`: true, check + `"pickup_location": "depot"`: true, `"is_virtual": true`: false,
		check + `"is_virtual": true, "shipping_method": "ups_air"`: false,
	} {
		equal(t, []any{keys, f.submitPaying(keys, 1, keys).Status == 200}, []any{keys, allowed})
	}
	f.submitPaying("free", 0, `"is_virtual": true`).OK()
	f.admin.GQL(`{ company { available_shipping_methods { code } } }`).Has("data.company.available_shipping_methods.*.code", `["flat", "ups_ground"]`)
}

func TestAnOrderUnderACreditLimitNamesItsPaymentMethod(t *testing.T) {
	w := newWorld(t)
	w.submitPaying("free", 5, `"is_virtual": true`).OK()
	w.setCredit(`"credit_limit": 1`).OK()
	refusedAs(w.submitPaying("limited", 5, `"is_virtual": true`), "METHOD_NOT_ALLOWED")
}

func TestAMistypedRestrictionIsRefused(t *testing.T) {
	w := newWorld(t)
	for key, value := range map[string]string{"applicable_payment_method": "7", "is_custom_shipping_address_allowed": `"no"`} {
		reply := w.office.Do("PUT", "/rest/V1/company/1", `{"company": {"extension_attributes": {"`+key+`": `+value+`}}}`)
		contains(t, reply.HasStatus(400).Body, key)
	}
}

func TestAnOpenOrderFollowsTheMethodsOfItsCart(t *testing.T) {
	w := newWorld(t)
	order := w.submitPaying("a", 5, `"payment_method": "checkmo", "shipping_method": "ups_air"`).Int("id")
	w.setTerms(`"applicable_payment_method": 2, "available_payment_methods": "banktransfer",
		"applicable_shipping_method": 2, "available_shipping_methods": "dhl"`)
	w.submitPaying("a", 5, `"payment_method": "banktransfer", "shipping_method": "dhl_day"`).Has("id", "%s", order)
	w.use(order, "1", 5).Has("payment_method", `"banktransfer"`)
}

func TestAListedShippingMethodAllowsNoLongerCode(t *testing.T) {
	w := newWorld(t)
	w.setTerms(`"applicable_shipping_method": 2, "available_shipping_methods": "fedex_FEDEX_2_DAY,ups"`)
	for method, status := range map[string]int{"fedex_FEDEX_2_DAY": 200, "fedex_FEDEX_2_DAY_AM": 409, "ups_2_DAY": 200, "upsell": 409} {
		w.submitPaying(method, 1, `"shipping_method": "`+method+`"`).HasStatus(status)
	}
}

func TestARestrictionHoldsHoweverABackOfficeSpellsItsRequests(t *testing.T) {
	w := newWorld(t)
	put := func(fields string) rig.Reply {
		return w.office.Do("PUT", "/rest/V1/company/1", `{"company": {`+fields+`}}`)
	}
	put(`"vatTaxId": "DE1", "erpId": 7, "extensionAttributes": {"applicablePaymentMethod": 2, "available_payment_methods": "cash"}`).
		Has("vat_tax_id", `"DE1"`).Has("erpId", "7")
	refusedAs(w.submitPaying("a", 1, onAccount), "METHOD_NOT_ALLOWED")

	put(`"extension_attributes": null`).OK()
	w.imports("php.yaml", `companies: [{name: Example Co, extra: '{"extension_attributes": []}'}]`)
	contains(t, put(`"extension_attributes": "none"`).HasStatus(400).Body, "must be an object")
	contains(t, put(`"extensionAttributes": {"isPurchaseOrderEnabled": "no"}`).HasStatus(400).Body, "is_purchase_order_enabled")
	refusedAs(w.submitPaying("a", 1, onAccount), "METHOD_NOT_ALLOWED")
}

func TestARestrictionThatWasStoredInCamelCaseHolds(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, `UPDATE companies SET extra = '{"extensionAttributes": {"applicablePaymentMethod": 2}}'`)
	refusedAs(w.submitPaying("a", 1, onAccount), "METHOD_NOT_ALLOWED")
	read := w.office.Get("/rest/V1/company/1").Has("extension_attributes.applicable_payment_method", "2")
	equal(t, w.office.Do("PUT", "/rest/V1/company/1", `{"company": `+read.Body+`}`).Body, read.Body)
}
