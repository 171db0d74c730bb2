package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

// repeat joins n copies of a format, each with its number in place of every #.
func repeat(n int, pattern string) string { return rig.Repeat(n, pattern+" ") }

func TestQueryLimitsOnBothEndpoints(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(rig.Nested(20)).OK()
	for _, endpoint := range []string{"/graphql", "/bigcommerce/graphql"} {
		post := func(query string) rig.Reply { return w.admin.Do("POST", endpoint, rig.Query(query)) }
		post("{" + repeat(1000, "a#: __typename") + "}").OK()
		for query, message := range map[string]string{
			rig.Nested(21):   "Max query depth should be 20 but got 21.",
			rig.Nested(5000): "Max query depth should be 20 but got 5000.",
			"{" + repeat(1001, "a#: __typename") + "}":                            "Max query complexity should be 1000 but got 1001.",
			"{ __schema {" + repeat(1387, "description") + "} }":                  "Max query complexity should be 1000 but got 1388.",
			"{ __typename } fragment Unused on Query {" + repeat(1000, "a") + "}": "Max query complexity should be 1000 but got 1001.",
			rig.Doubling(10):  "Max query complexity should be 1000 but got 1024.",
			rig.Doubling(200): "Max query complexity should be 1000 but got 1000000000.",
			"{ __typename" + repeat(1001, " ...F#") + "}":              "Max uses of fragments should be 1000 but got 1001.",
			"{" + repeat(21, "... {") + "__typename" + repeat(22, "}"): "Max nesting of fragments should be 20 but got 21.",
			"{ a(b: " + repeat(21, "[") + repeat(21, "]") + ") }":      "Max nesting of a value should be 20 but got 21.",
			"query(" + repeat(1001, "$v#: Int") + ") { __typename }":   "Max variables should be 1000 but got 1001.",
			strings.Repeat("{a", 200_000):                              "Max query tokens should be 50000 but got more.",
		} {
			post(query).Fails(200, "LIMIT_EXCEEDED").Says(message)
		}

		body := rig.Query("{ __typename }")
		w.admin.Do("POST", endpoint, body+strings.Repeat(" ", 1<<20-len(body))).OK()
		w.admin.Do("POST", endpoint, body+strings.Repeat(" ", 1<<20-len(body)+1)).Fails(413, "BODY_TOO_LARGE").Says("Max request body should be 1 MiB.")
	}
}

func TestPageSizeLimit(t *testing.T) {
	w := newWorld(t)
	for _, query := range []string{
		`{ companyRoles(pageSize: %s) { total_count } }`, `{ companyRoleHistory(pageSize: %s) { total_count } }`,
		`{ company { users(pageSize: %s) { total_count } } }`, `{ customer { companies(input: {pageSize: %s}) { items { id } } } }`,
	} {
		w.admin.GQL(query, 300).OK()
		w.admin.GQL(query, 301).Fails(200, "LIMIT_EXCEEDED").Says("Max pageSize should be 300 but got 301.")
	}
}

func TestReplySizeLimit(t *testing.T) {
	w := newWorld(t)
	long := strings.Repeat("x", 100_000)
	checks := func(n int, fields string) string {
		return `{ checkCompanyPermissions(resources: [` + repeat(n, `"a"`) + `]) { ` + fields + ` } }`
	}
	if size := len(w.admin.GQL(checks(160, long+": allowed")).OK().Body); size < 15<<20 {
		t.Fatalf("the reply under the limit has only %d bytes", size)
	}
	for _, query := range []string{
		checks(2000, long+": allowed"),
		checks(2000, long+": __typename"),
		`{` + repeat(20, "a#: companyPermissions { ...T }") + `} fragment T on CompanyAclResource { children { children { ` + long + `: id } } }`,
	} {
		w.admin.GQL(query).Fails(200, "LIMIT_EXCEEDED").Has("data", "null").Says("Max reply size should be 16 MiB. Ask for fewer fields or a smaller page.")
	}
	w.admin.GQL(checks(2001, "allowed")).Fails(200, "LIMIT_EXCEEDED")
}

func TestOnePasswordCheckInARequest(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(`mutation { generateCustomerToken(email: "a", password: "b") { token } ...More }
		fragment More on Mutation { changeCustomerPassword(currentPassword: %s, newPassword: "Another-pass-1") { id } }`, password).
		Fails(200, "LIMIT_EXCEEDED").Says("Max password checks in one request should be 1 but got 2.")
	whoAmI(w.admin).OK()
}

func TestAReplyListsAHundredErrorsAtMost(t *testing.T) {
	w := newWorld(t)
	equal(t, len(w.guest.GQL("{"+repeat(400, "a#: customer { id }")+"}").HasStatus(401).Texts("errors.*.message")), 100)
	equal(t, len(w.guest.GQL("{"+repeat(400, "a#")+"}").Texts("errors.*.message")), 100)
}

func TestASmallRequestCannotMultiplyItsWork(t *testing.T) {
	w := newWorld(t)
	list := func(n int) string { return "[" + repeat(n, `"a"`) + "]" }
	checks := func(uses, resources int) string {
		return "query($r: [ID!] = " + list(resources) + ") {" + repeat(uses, "a#: checkCompanyPermissions(resources: $r) { allowed }") + "}"
	}
	fields := func(n int) string {
		return "{ checkCompanyPermissions(resources: " + list(2000) + ") {" + repeat(n, "a#: __typename") + "} }"
	}
	w.admin.GQL(checks(25, 2000)).OK()
	w.admin.GQL(fields(250)).OK()
	for query, limit := range map[string]string{
		checks(26, 2000): "Max list items in a reply should be 50000",
		fields(251):      "with 500000 fields in all",
		"{" + strings.Repeat("a", 900_000) + ": company {" + repeat(99, `e#: role(id: "x") { id }`) + "} }":             "Max reply size should be 16 MiB",
		"{ customer { companies(input: {sort: [" + repeat(11, "{field: NAME, order: ASC}") + "]}) { items { id } } } }": "Max input objects in a list should be 10",
		checks(500, 20_000): "Max query bytes with fragments expanded should be 2097152",
		repeat(400, "query q# { ...F }") + "fragment F on Query { a(b: " + list(20_000) + ") }": "Max query bytes with fragments expanded should be 2097152",
	} {
		contains(t, w.admin.GQL(query).Fails(200, "LIMIT_EXCEEDED").Text("errors.0.message"), limit)
	}
	w.guest.Do("POST", "/graphql", `{"query": %s, "variables": {"r": %s}}`, checks(500, 0), make([]string, 20_000)).
		Says("Max bytes of variables, counted at each use, should be 4194304 but got more.")
}

func TestFieldsThatShareAKeyMustAgree(t *testing.T) {
	w := newWorld(t)
	w.admin.GQL(`{ company { id } ... { company { id name } } }`).Data(`{"company": {"id": "MQ==", "name": "Example Co"}}`)
	for _, query := range []string{`{ company { a: id } ... { company { a: name } } }`, `{ companyRole(id: "MQ==") { id } companyRole(id: "Mg==") { id } }`} {
		w.admin.GQL(query).Fails(200, "GRAPHQL_VALIDATION_FAILED")
	}
}

func TestRolesPerCompanyLimit(t *testing.T) {
	w := newWorld(t)
	rig.Exec(t, w.DB, `INSERT INTO roles (company_id, uuid, name, name_key, version, users_count, is_default, predefined, edited, grants)
		WITH RECURSIVE n(i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 4999)
		SELECT 1, 'r' || i, 'r' || i, 'r' || i, 1, 0, FALSE, FALSE, FALSE, '' FROM n`)
	createRole(w.admin, "Last").OK()
	createRole(w.admin, "One more").Fails(200, "LIMIT_EXCEEDED").Says("A company can have at most 5000 roles. Delete one first.")
}

func TestARequestReadsOnlySoMuchOfLargeOrders(t *testing.T) {
	w := newWorld(t)
	long := strings.Repeat("x", 250)
	lines := strings.TrimSuffix(repeat(1000, `{"sku": "#`+long+`", "name": "`+long+`", "quantity": 1, "total": 1},`), ", ")
	w.rule("All", "GRAND_TOTAL", 0, administratorUID)
	w.office.Do("POST", orderPath, `{"company_id": 1, "customer": "2", "reference": "a", "currency": "USD", "total": 1, "lines": [`+lines+`]}`).OK()
	w.submit(adminEmail, "b", 1).OK()
	for range 20 {
		w.admin.GQL(`mutation { addPurchaseOrderComment(input: {purchase_order_uid: "Mg==", comment: %s}) { comment { uid } } }`, strings.Repeat("𝄞", 2000)).OK()
	}
	for field, within := range map[string]string{"purchase_orders(filter: {company_purchase_orders: true}) { items { number } }": "%s", "comments { uid }": `purchase_order(uid: "Mg==") { %s }`} {
		ask := func(times int) rig.Reply {
			return w.admin.GQL("{ customer {" + fmt.Sprintf(within, repeat(times, "a#: "+field+" ")) + "} }")
		}
		ask(3).OK()
		ask(250).Has("errors.0.message", `"Max data read for a request should be 32 MiB. Ask for fewer items at once."`)
	}
	w.admin.GQL(`mutation { validatePurchaseOrders(input: {purchase_order_uids: %s}) { errors { type } } }`, slices.Repeat([]string{id(1)}, 100)).Fails(200, "LIMIT_EXCEEDED")
}
