package e2e

import (
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func createAddress(c rig.Client, city string) rig.Reply {
	return c.GQL(`mutation { it: createCompanyAddress(input: {address_type: SHIPPING, is_default: true, firstname: "Goods", lastname: "In",
		street: ["1 Main St"], city: %s, country_code: GB, custom_attributes: [{attribute_code: "a", value: "b"}]}) {
		id is_default custom_attributes { code ... on AttributeValue { value } } } }`, city)
}

func TestTheAddressBook(t *testing.T) {
	w := newWorld(t)
	other, stranger := w.company("Other")
	createAddress(w.admin, "York").Has("data.it", `{"id": "MQ==", "is_default": true, "custom_attributes": []}`)
	createAddress(w.admin, " ").Fails(200, "MISSING_VALUE")
	w.office.Get("/rest/V1/companies/1/billingAddress").HasStatus(404).Has("message", `"Default company address not found"`)
	w.office.Do("POST", "/rest/V1/company/1/address", `{"companyAddress": {"type": 2, "firstname": "A", "lastname": "B",
		"street": ["2 Oak Ave"], "city": "Dallas", "country_id": "us", "region": "Texas", "region_code": "TX", "postcode": "75201"}}`).
		Has("company_address_id", "2")
	w.office.Do("PUT", "/rest/V1/company-addresses/2/default", "").OK()
	w.admin.GQL(`{ company { addresses { items { is_default } } default_shipping_address { city } } }`).
		Has("data.company", `{"addresses": {"items": [{"is_default": false}, {"is_default": true}]}, "default_shipping_address": {"city": "Dallas"}}`)
	for _, keys := range []string{fmt.Sprint(`"company_id": `, other), `"type": 1`, `"country_id": "Texas"`, `"street": []`} {
		w.office.Do("PUT", "/rest/V1/company-address/2", `{"companyAddress": {`+keys+`}}`).HasStatus(400)
	}
	stranger.GQL(`mutation { deleteCompanyAddress(id: "MQ==") }`).Fails(200, "ADDRESS_NOT_FOUND")

	editor, _ := w.holder(acl.EditAddress)
	editor.GQL(`mutation { updateCompany(input: {custom_shipping_address_allowed: false}) { company { config { address_book_custom_shipping_address_enabled } } } }`).
		Has("data.updateCompany.company.config.address_book_custom_shipping_address_enabled", "false")
	const dallas = `"shipping_address": {"lastname": "Any", "street": "2  oak AVE", "city": "Dallas", "postcode": "75 201", "country": "US", "region": "%s"}`
	w.submitPaying("a", 1, fmt.Sprintf(dallas, "tx")).OK()
	refusedAs(w.submitPaying("b", 1, fmt.Sprintf(dallas, "GA")), "ADDRESS_NOT_ALLOWED")
	refusedAs(w.submitPaying("c", 1, onAccount), "ADDRESS_NOT_ALLOWED")
	w.office.Do("DELETE", "/rest/V1/company-address/2", "").Is(200, "true")
	refusedAs(w.use(1, "1", 1), "ADDRESS_NOT_ALLOWED")

	w.setCredit(`"credit_limit": 5, "extension_attributes": {"payment_term_days": 0}`).OK()
	file, db := namedFile(t, "all.yaml", exported(t, w.DB, ".yaml")), rig.Database(t)
	equal(t, w.Run("", "import", file), "Nothing to change.")
	contains(t, rig.Run("", "import", file, "--db", db).Out, "Addresses: 1 added")
	equal(t, exported(t, db, ".yaml"), readFile(t, file))
}

func TestABuyerChoosesACompanyAddressAsTheirOwn(t *testing.T) {
	f := newFront(t, standin.V247)
	createAddress(f.admin, "York").OK()
	f.setTerms(`"is_custom_shipping_address_allowed": false`)
	const book = `{ customer { default_shipping addresses { id place: city __typename } } }`
	f.junior.GQL(book).Has("data.customer.default_shipping", `"1000000001"`).
		Has("data.customer.addresses.1", `{"id": 1000000001, "place": "York", "__typename": "CustomerAddress"}`)
	equal(t, strings.Contains(f.stranger.GQL(book).OK().Body, "York"), false)

	cart := cartOfBolt(f.junior)
	order(f.junior, cart).Fails(200, "ADDRESS_NOT_ALLOWED")
	const choose = `mutation($c: String!, $a: Int) { setShippingAddressesOnCart(input: {cart_id: $c, shipping_addresses: [{customer_address_id: $a}]}) {
		cart { shipping_addresses { city } } } }`
	f.sent()
	withVariables(f.junior, choose, `{"c": %s, "a": 1000000002}`, cart).Fails(200, "ADDRESS_NOT_ALLOWED")
	withVariables(f.stranger, choose, `{"c": %s, "a": 1000000001}`, cart).Fails(200, "ADDRESS_NOT_ALLOWED")
	f.junior.GQL(`mutation { deleteCustomerAddress(id: 1000000001) }`).Fails(200, "ADDRESS_NOT_ALLOWED")
	equal(t, f.sent(), nil)
	withVariables(f.junior, choose, `{"c": %s, "a": 1000000001}`, cart).Has("data.setShippingAddressesOnCart.cart.shipping_addresses.0.city", `"York"`)
	order(f.junior, cart).OK()
}

func TestAStateNamedInAnyWayReachesTheShopAsItsCodeAndID(t *testing.T) {
	f := newFront(t, standin.V247)
	const choose = `mutation($c: String!, $a: Int) { setShippingAddressesOnCart(input: {cart_id: $c, shipping_addresses: [{customer_address_id: $a}]}) {
		cart { shipping_addresses { region { code region_id } } } } }`
	cart := cartOfBolt(f.junior)
	for i, region := range []string{`"region": "texas"`, `"region": "TX"`, `"region": "Texas", "region_id": 57`, `"region_id": 57`} {
		f.office.Do("POST", "/rest/V1/company/1/address", `{"company_address": {"type": 2, "firstname": "A", "lastname": "B",
			"street": ["2 Oak Ave"], "city": "Dallas", "country_id": "US", `+region+`}}`).OK()
		withVariables(f.junior, choose, `{"c": %s, "a": `+fmt.Sprint(1_000_000_001+i)+`}`, cart).
			Has("data.setShippingAddressesOnCart.cart.shipping_addresses.0.region", `{"code": "TX", "region_id": 57}`)
	}
}

func TestSpacingDoesNotJoinTheNumbersOfAStreet(t *testing.T) {
	w := newWorld(t)
	w.imports("book.yaml", `companies: [{name: Example Co, extra: '{"extension_attributes": {"is_custom_shipping_address_allowed": false}}',
		addresses: [{firstname: A, lastname: B, street: 12 3rd Ave, city: York, country_id: GB}]}]`)
	for street, status := range map[string]int{"12  3rd ave": 200, "12 3 rd Ave": 200, "1 23rd Ave": 409, "123rd Ave": 409} {
		w.submitPaying(street, 1, `"shipping_address": {"street": "`+street+`", "city": "York", "country": "GB"}`).HasStatus(status)
	}
}

func TestAFileCarriesAnAddressBookThatIsTurnedOff(t *testing.T) {
	w := newWorld(t)
	createAddress(w.admin, "York").OK()
	w.setTerms(`"is_company_address_book_enabled": false`)
	createAddress(w.admin, "Leeds").Fails(200, "INVALID_INPUT")
	w.admin.GQL(`mutation { deleteCompanyAddress(id: "MQ==") }`).Fails(200, "INVALID_INPUT")
	file := namedFile(t, "all.yaml", exported(t, w.DB, ".yaml"))
	contains(t, rig.Run("", "import", file, "--db", rig.Database(t)).Out, "Addresses: 1 added")
}

func TestMistakesInAFilesAddresses(t *testing.T) {
	w := newWorld(t)
	const place = "\n      - {firstname: A, lastname: B, street: Main St, default: true, "
	const head = "companies:\n  - name: Example Co\n    addresses:"
	w.refusesImport("two.yaml", head+place+"city: York, country_id: GB}"+place+"city: Leeds, country_id: GB}",
		"line 5: The default shipping address is in line 4 already", "rolebook: ")
	w.refusesImport("uk.yaml", head+place+"city: York, country_id: UK}", `line 4: The country must be a code such as US, not "UK".`, "rolebook: ")
}
