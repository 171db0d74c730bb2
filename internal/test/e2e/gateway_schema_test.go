package e2e

import (
	"slices"
	"strings"
	"testing"

	"rolebook/internal/lib/uid"
	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

func TestOneCustomerHasBothSidesFields(t *testing.T) {
	f := newFront(t, standin.V247)
	reply := f.junior.GQL(`{ me: customer { firstname id r: role { name } addresses { city } ...F } company { name } } fragment F on Customer { status lastname }`)
	equal(t, reply.Body, `{"data":{"me":{"firstname":"Shopper","id":"Mg==","r":{"name":"Default User"},"addresses":[{"city":"Leeds"}],"status":"ACTIVE","lastname":"Shop"},"company":{"name":"Example Co"}}}`)
	f.boss.GQL(`{ company { users { items { id lastname wishlists orders { total_count } } } } }`).
		Has("data.company.users.items.1", `{"id": "Mg==", "lastname": "Buyer", "wishlists": null, "orders": null}`)
	f.junior.GQL(`{ cart(cart_id: %s) { buyer { ... on Customer { id status } } } }`, newCart(f.junior)).Has("data.cart.buyer", `{"id": "Mg==", "status": "ACTIVE"}`)

	f.junior.With("X-Adobe-Company", id(99)).GQL(`{ customer { id } }`).OK()

	made := f.boss.GQL(`mutation { createCustomerV2(input: {email: "n@example.com", firstname: "N", lastname: "N"}) { customer { id role { name } } } }`).
		Has("data.createCustomerV2.customer.role", "null").Text("data.createCustomerV2.customer.id")
	strangers := f.stranger.GQL(`{ customer { id role { name } companies { items { name } } } company { name } }`).Fails(200, "NO_COMPANY").
		Has("data.customer.role", "null").Has("data.customer.companies.items", "[]").Text("data.customer.id")
	for _, foreign := range []string{made, strangers} {
		_, err := uid.Decode(foreign)
		equal(t, err != nil && made != strangers, true)
	}
}

func TestAStrangerCanDoNothingInACompany(t *testing.T) {
	f := newFront(t, standin.V247)
	defer f.unchanged()()
	createUser(f.stranger, cfo, defaultRole).Fails(200, "NO_COMPANY")
	updateRole(f.stranger.With("X-Adobe-Company", id(demoCompany)), defaultRole, `name: "Mine"`).Fails(200, "NO_COMPANY")
	leave(f.stranger).Fails(200, "NO_COMPANY")
	leave(f.stranger.With("X-Adobe-Company", id(demoCompany))).Fails(403, "PERMISSION_DENIED")
}

func TestTheShopsStatusesComeBack(t *testing.T) {
	for version, statuses := range map[string][2]int{standin.V247: {200, 200}, standin.V249: {401, 403}} {
		t.Run(version, func(t *testing.T) {
			f := newFront(t, version)
			for _, query := range []string{`{ customer { firstname } }`, `{ customer { id } }`} {
				f.visitor.As("junk").GQL(query).HasStatus(statuses[0]).Text("errors.0.message")
				f.visitor.GQL(query).HasStatus(statuses[1]).Has("data.customer", "null")
			}
			f.boss.With("Store", "nowhere").GQL(`{ customer { id } }`).HasStatus(500).Says("Requested store is not found")
		})
	}
}

func TestASignOutAtTheShopCountsAtOnce(t *testing.T) {
	f := newFront(t, standin.V247)
	companyOf(f.boss).OK()
	var elsewhere string
	f.shop.With(func(s *standin.State) { elsewhere = s.Token(2) })
	f.visitor.As(elsewhere).GQL(`mutation { revokeCustomerToken { result } }`).OK()
	companyOf(f.boss).Fails(401, "TOKEN_INVALID")
}

func TestASecondWebsitesCustomerIsAskedForThere(t *testing.T) {
	f := newFront(t, standin.V247)
	var token string
	f.shop.With(func(s *standin.State) { token = s.Token(s.AddCustomer(buyerEmail, "second")) })
	f.link(f.member().id, "4").OK()
	for _, c := range []rig.Client{f.visitor.As(token), f.guest.As(token)} {
		companyOf(c).Fails(401, "TOKEN_INVALID")
		companyOf(c.With("Store", "second")).OK()
	}
	companyOf(rig.NewClient(t, f.serveGateway("--magento-store", "second").GatewayURL).As(token)).OK()
	companyOf(f.boss.With("Store", "nowhere")).OK()
	companyOf(f.junior.With("Store", "../../x")).OK()
}

func TestIntrospectionShowsTheMergedSchema(t *testing.T) {
	f := newFront(t, standin.V247)
	names := f.visitor.GQL(`{ __type(name: "Customer") { fields { name } } }`).Texts("data.__type.fields.*.name")
	equal(t, slices.Contains(names, "addresses") && slices.Contains(names, "role"), true)
	f.visitor.GQL(`mutation { revokeCustomerToken(current_only: true) { result } }`).Fails(200, "GRAPHQL_VALIDATION_FAILED")
}

func TestANewFieldOfTheShopsIsFound(t *testing.T) {
	f := newFront(t, standin.V249)
	f.visitor.GQL(`{ __typename }`).OK()
	g := f.serveGateway()
	rig.Eventually(t, "the schema", func() bool { return strings.Contains(g.Log.String(), "read the shop's schema") })
	f.shop.With(func(s *standin.State) { s.Schema = standin.Schema(`extend type Query { fresh: Int }`) })
	c := rig.NewClient(t, g.GatewayURL)
	c.GQL(`{ fresh }`).Data(`{"fresh": null}`)
	for range 5 {
		c.GQL(`{ unknown }`).Fails(200, "GRAPHQL_VALIDATION_FAILED")
	}
	equal(t, g.Metric(`rolebook_shop_calls_total{kind="schema",status="200"}`), 2)
}

func TestWithoutASchemaOnlyTheGatewayIsDown(t *testing.T) {
	f := newFront(t, standin.V247)
	f.shop.With(func(s *standin.State) { s.Schema = standin.Schema(`extend type Query { company: Int }`) })
	g := f.serveGateway()
	contains(t, rig.NewClient(t, g.GatewayURL).GQL(`{ broken }`).Fails(503, "SERVICE_UNAVAILABLE").Body, "Query.company")
	companyOf(f.boss.At(g)).OK()

	f.shop.With(func(s *standin.State) { s.Schema, s.NoIntrospection = standin.Schema(""), true })
	waiting := rig.NewClient(t, f.serveGateway().GatewayURL)
	contains(t, waiting.GQL(`{ broken }`).Fails(503, "SERVICE_UNAVAILABLE").Body, "--gateway-schema")
	rig.NewClient(t, f.serveGateway("--gateway-schema", tempFile(t, "\uFEFF"+standin.SDL)).GatewayURL).GQL(`{ storeConfig { store_code } }`).OK()
	f.shop.With(func(s *standin.State) { s.NoIntrospection = false })
	rig.Eventually(t, "the schema", func() bool { return waiting.GQL(`{ __typename }`).Succeeded() })
}

func TestBadGatewaySettingsAreRefused(t *testing.T) {
	t.Parallel()
	const on = "--magento-url http://127.0.0.1:1 --gateway-listen 127.0.0.1:0 "
	for flags, says := range map[string]string{
		"--gateway-listen 127.0.0.1:0":                                  "needs --magento-url",
		"--gateway-pass /x":                                             "go with --gateway-listen",
		on + "--gateway-pass /":                                         "no guard holds",
		on + "--gateway-pass /rest/":                                    "no guard holds",
		on + "--gateway-pass paypal":                                    "must be a path",
		on + "--gateway-guard placeOrder":                               "must look like",
		on + "--magento-store a/b":                                      "code of a store view",
		on + "--magento-timeout 0":                                      "more than 0",
		on + "--gateway-schema /no/such/file":                           "no such file",
		on + "--gateway-schema " + tempFile(t, "type Query {"):          ":1:",
		on + "--gateway-schema " + tempFile(t, `{"data": null}`):        "no __schema",
		on + "--gateway-schema " + tempFile(t, "type Query { a: Int }"): "not a Magento shop's",
		on + "--gateway-schema " + tempFile(t, standin.SDL+"extend type Query { company: Int }"): "Query.company",
	} {
		result := rig.Run("", append([]string{"serve", "--db", rig.Database(t), "--listen", "127.0.0.1:0"}, strings.Fields(flags)...)...)
		contains(t, result.Err, says)
	}
}
