package e2e

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/app"
	"rolebook/internal/core/acl"
	"rolebook/internal/server"
	"rolebook/internal/test/rig"
)

const rolePath = "/rest/V1/company/role"

// routes lists the server's routes as "METHOD path".
func routes() (all []string) {
	for _, route := range server.New(&app.Services{}, server.Config{}).Routes() {
		all = append(all, strings.TrimSpace(route.Method+" "+strings.ReplaceAll(route.Path, "...", "")))
	}
	slices.Sort(all)
	return all
}

// Replies are held to the description by every request that any test makes.
func TestOpenAPIDescribesExactlyTheRealRoutes(t *testing.T) {
	w := newWorld(t)
	doc, err := rig.Description(w.URL)
	rig.Must(t, err)
	described := slices.Clone(publicRoutes)
	for path, item := range doc.Paths.Map() {
		for method := range maps.Keys(item.Operations()) {
			described = append(described, method+" "+path)
		}
	}
	slices.Sort(described)
	equal(t, described, routes())
}

func wholeRole(role, company int64, name string, version int, allowed []string) string {
	var permissions []map[string]any
	for i, n := range builtin.Nodes() {
		permission := map[bool]string{true: "allow", false: "deny"}[slices.Contains(allowed, n.ID)]
		permissions = append(permissions, map[string]any{"id": role*2000 + int64(i) + 1, "role_id": role, "resource_id": n.ID, "permission": permission})
	}
	return rig.Fill(`{"id": %s, "role_name": %s, "permissions": %s, "company_id": %s, "extension_attributes": {"version": %s}}`,
		role, name, permissions, company, version)
}

func TestAdobesJuniorBuyerCallByCall(t *testing.T) {
	w := newWorld(t)
	company, admin := w.company("Second Co")
	sales := []string{acl.Root, "Magento_Sales::all", placeOrder, "Magento_Sales::payment_account", "Magento_Sales::view_orders"}
	quotes := slices.Concat(sales, []string{
		"Magento_NegotiableQuote::all", "Magento_NegotiableQuote::view_quotes", "Magento_NegotiableQuote::manage", "Magento_NegotiableQuote::checkout",
	})
	listing := func(allowed []string, denied ...string) []map[string]string {
		list := restPermissions(allowed)
		for _, resource := range denied {
			list = append(list, map[string]string{"resource_id": resource, "permission": "deny"})
		}
		return list
	}

	w.office.Do("POST", "/rest/default/V1/company/role", `{"role": {"role_name": "Junior Buyer", "permissions": %s, "company_id": 2}}`,
		listing(sales, "Magento_Sales::view_orders_sub")).Is(200, wholeRole(3, company, "Junior Buyer", 1, sales))
	updated := wholeRole(3, company, "Junior Buyer", 2, quotes)
	w.office.Do("PUT", "/rest/default/V1/company/role/3", `{"role": {"id": 3, "permissions": %s, "company_id": 2}}`,
		listing(quotes, "Magento_Sales::view_orders_sub", "Magento_NegotiableQuote::view_quotes_sub")).Is(200, updated)
	fetched := w.office.Get(rolePath, "/3/").Is(200, updated)
	w.office.Do("PUT", rolePath+"/3", `{"role": `+fetched.Body+`}`).Is(200, updated)
	admin.GQL(`{ companyRole(id: "Mw==") { name version } }`).Data(`{"companyRole": {"name": "Junior Buyer", "version": 2}}`)

	const filter = "searchCriteria[filter_groups][0][filters][0]"
	w.office.Get(rolePath, "?", filter, "[field]=company_id&", filter, "[value]=2&", filter, "[condition_type]=eq").
		Is(200, `{"items": [`+wholeRole(2, company, "Default User", 1, builtin.DefaultRoleSet().IDs())+`, `+updated+`], "total_count": 2,
			"search_criteria": {"filter_groups": [{"filters": [{"field": "company_id", "value": "2", "condition_type": "eq"}]}]}}`)

	w.office.Do("DELETE", rolePath+"/3", "").Is(200, "true")
	w.office.Get(rolePath, "/3").Is(404, `{"message": "No such entity with %fieldName = %fieldValue", "parameters": {"fieldName": "roleId", "fieldValue": 3}}`)
	w.office.Do("DELETE", rolePath+"/2", "").HasStatus(400).Says("You cannot delete the company's only role. Create another one first.")
}

func TestRESTKeyStylesAndVersions(t *testing.T) {
	w := newWorld(t)
	w.admin.Do("POST", rolePath+"/", `{"role": {"id": 0, "roleName": "Camel", "companyId": "1", "extensionAttributes": [],
		"permissions": [{"resourceId": %s, "permission": "allow", "roleId": "0"}]}}`, acl.Root).Is(200, wholeRole(2, 1, "Camel", 1, []string{acl.Root}))
	w.admin.Do("POST", rolePath, `{"role": {"id": "2", "role_name": "Renamed", "extension_attributes": {"expected_version": "1"}}}`).
		Is(200, wholeRole(2, 1, "Renamed", 2, []string{acl.Root}))
	w.admin.Do("PUT", rolePath+"/2", `{"role": {"role_name": "Late", "extension_attributes": {"expected_version": 1}}}`).
		HasStatus(409).Has("parameters", `{"current_version": 2}`)

	const refused = `{"message": "The consumer isn't authorized to access %resources.", "parameters": {"resources": %s}}`
	w.guest.Get(rolePath, "/2").Is(401, refused, "Magento_Company::manage")
	w.buyer().Get(rolePath, "/2").Is(401, refused, acl.RolesView)
	w.admin.Get("/rest/V1/nothing").Is(404, `{"message": "Request does not match any route."}`)
}

func TestBadRESTInputNamesItsCauseAndChangesNothing(t *testing.T) {
	w := newWorld(t)
	defer w.unchanged()()
	entry := func(resource, permission string) string {
		return rig.Fill(`{"resource_id": %s, "permission": %s}`, resource, permission)
	}
	root := entry(acl.Root, "allow")
	for body, message := range map[string]string{
		``:                              "The request body is empty, and must be JSON.",
		`{"role": {]}`:                  "The request body is not valid JSON: invalid character ']' looking for beginning of object key string at byte 11.",
		`{"role": {`:                    "The request body is not valid JSON: it ends too early, at byte 10.",
		`"role"`:                        "The request body must be an object.",
		`{}`:                            "Required parameters are missing: role",
		`{"role": [1]}`:                 "The role must be an object.",
		`{"role": {"id": 2}}`:           "The id in the body is 2, but the one in the path is 1.",
		`{"role": {"id": 1.5}}`:         "The role.id must be an integer.",
		`{"role": {"name": "a"}}`:       "The key role.name is not supported.",
		`{"role": {"company_id": 2}}`:   "The role belongs to company 1 and cannot move to another.",
		`{"role": {"role_name": true}}`: "The role.role_name must be a string.",
		`{"role": {"role_name": "a", "roleName": "b"}}`:                                  "The role.role_name is given twice, in different key styles.",
		`{"role": {"permissions": {}}}`:                                                  "The role.permissions must be an array.",
		`{"role": {"permissions": [null]}}`:                                              "The role.permissions[0] must be an object.",
		`{"role": {"permissions": []}}`:                                                  "The permissions must list Magento_Company::index, as allow or deny.",
		`{"role": {"permissions": [{"permission": "allow"}]}}`:                           "Required parameters are missing: resource_id",
		`{"role": {"permissions": [` + root + `,` + entry(credit, "maybe") + `]}}`:       `The role.permissions[1].permission must be "allow" or "deny".`,
		`{"role": {"permissions": [` + root + `,` + entry(acl.Root, "deny") + `]}}`:      `The resource "Magento_Company::index" is given as both allow and deny.`,
		`{"role": {"permissions": [` + root + `,` + entry("place_order", "deny") + `]}}`: `Unknown resource "place_order". Did you mean "Magento_Sales::place_order"?`,
	} {
		w.office.Do("PUT", rolePath+"/1", body).HasStatus(400).Says(message)
	}
	w.office.Do("POST", rolePath, `{"role": {"role_name": "a", "permissions": [`+root+`]}}`).HasStatus(400).Says("Required parameters are missing: company_id")
	w.office.Do("POST", rolePath, `{"role": {"role_name": "a", "company_id": 9, "permissions": [`+root+`]}}`).HasStatus(404)
	w.office.Do("PUT", rolePath+"/1?fields=a[", `{"role": {"role_name": "a"}}`).HasStatus(400)
	w.office.Do("PUT", rolePath+"/1", strings.Repeat(" ", 1<<20+1)).HasStatus(413)
	w.office.Get(rolePath, "/x").HasStatus(400).Says(`The id in the path must be a whole number, not "x".`)
}

// where is a search with one filter.
func where(field, condition, value string) string { return filterAt(0, 0, field, condition, value) }

func filterAt(group, index int, field, condition, value string) string {
	at := fmt.Sprintf("&searchCriteria[filter_groups][%d][filters][%d]", group, index)
	return at + "[field]=" + field + at + "[condition_type]=" + condition + at + "[value]=" + url.QueryEscape(value)
}

func TestSearchCriteria(t *testing.T) {
	w := newWorld(t)
	for _, name := range []string{"apple", "Banana", "Äpfel", "100%", "a,b", `x' OR 1=1 --\`} { // Ids 2 to 7.
		w.role(demoCompany, name)
	}
	other, _ := w.company("Other Co") // Its role is 8.
	for search, want := range map[string]string{
		"searchCriteria=":                                          "[1,2,3,4,5,6,7,8]",
		where("role_name", "", "BANANA"):                           "[3]",
		where("role_name", "eq", "äPFEL"):                          "[4]",
		where("company_id", "neq", "1"):                            "[8]",
		where("id", "gt", "7"):                                     "[8]",
		where("role_id", "gteq", "7"):                              "[7,8]",
		where("id", "moreq", "7"):                                  "[7,8]",
		where("id", "lt", "2"):                                     "[1]",
		where("id", "lteq", "2"):                                   "[1,2]",
		where("role_name", "lt", "B"):                              "[2,5,6]",
		where("id", "in", "2, 4,99"):                               "[2,4]",
		where("role_name", "nin", "APPLE,banana,default user"):     "[4,5,6,7]",
		where("role_name", "like", "%AN_na"):                       "[3]",
		where("role_name", "like", "ä%"):                           "[2,4,6]",
		where("role_name", "like", `%\%`):                          "[5]",
		where("role_name", "like", `%\`):                           "[7]",
		where("role_name", "nlike", "%e%"):                         "[3,5,6,7]",
		where("id", "like", "8%"):                                  "[8]",
		where("role_name", "finset", "B"):                          "[6]",
		where("role_name", "finset", "%"):                          "[]",
		where("company_id", "nfinset", "1"):                        "[8]",
		where("role_name", "null", ""):                             "[]",
		where("role_name", "notnull", ""):                          "[1,2,3,4,5,6,7,8]",
		where("role_name", "eq", `X' OR 1=1 --\`):                  "[7]",
		where("role_name", "in", "?,@id,$1"):                       "[]",
		where("id", "from", "3") + filterAt(1, 0, "id", "to", "4"): "[3,4]",
		where("id", "eq", "1") + filterAt(0, 5, "id", "eq", "8") + filterAt(7, 0, "id", "gt", "1"): "[8]",
		"searchCriteria[filterGroups][0][filters][0][field]=roleName&searchCriteria[filterGroups][0][filters][0][conditionType]=like" +
			"&searchCriteria[filterGroups][0][filters][0][value]=app%25": "[2]",
		"searchCriteria[sortOrders][0][field]=role_name&searchCriteria[sortOrders][0][direction]=desc":                                                   "[4,7,1,8,3,2,6,5]",
		"search_criteria[sort_orders][1][field]=role_name&search_criteria[sort_orders][0][field]=company_id":                                             "[8,4,7,1,3,2,6,5]",
		"searchCriteria[sortOrders][0][field]=id&searchCriteria[sortOrders][0][direction]=ASC&searchCriteria[pageSize]=2.0":                              "[1,2]",
		"searchCriteria[sortOrders][0][field]=id&searchCriteria[sortOrders][0][direction]=&searchCriteria[pageSize]=2":                                   "[8,7]",
		"searchCriteria[pageSize]=0&searchCriteria[currentPage]=0":                                                                                       "[1,2,3,4,5,6,7,8]",
		"searchCriteria[pageSize]=&searchCriteria[currentPage]=&searchCriteria[sortOrders][0][field]=&searchCriteria[filterGroups]=" + where("", "", ""): "[1,2,3,4,5,6,7,8]",
		where("role_name", "like", "") + "%nan%":                                                                                                         "[3]",
		where("id", "in", "1,2.0,"):                                                                                                                      "[1,2]",
		where("id", "in", ""):                                                                                                                            "[]",
		where("id", "nin", ","):                                                                                                                          "[1,2,3,4,5,6,7,8]",
		"searchCriteria[pageSize]=3&searchCriteria[currentPage]=3":                                                                                       "[7,8]",
		"searchCriteria[page_size]=3&searchCriteria[current_page]=4":                                                                                     "[]",
	} {
		w.office.Get(rolePath, "?", search).OK().Has("items.*.id", want)
	}
	w.office.Get(rolePath, "?searchCriteria[pageSize]=2&fields=items[id,role_name],total_count").
		Is(200, `{"items": [{"id": 1, "role_name": "Default User"}, {"id": 2, "role_name": "apple"}], "total_count": 8}`)
	w.office.Get(rolePath, "?fields=total_count").Is(200, `{"total_count": 8}`)
	w.office.Get(rolePath, "?fields=items[company_id]", where("id", "eq", "8")).Is(200, `{"items": [{"company_id": 2}]}`)
	w.office.Get(rolePath, "/1?fields=id,extension_attributes[version],nothing").Is(200, `{"id": 1, "extension_attributes": {"version": 1}}`)

	for _, c := range []rig.Client{w.admin, w.companyToken(demoCompany)} {
		c.Get(rolePath, "?", where("id", "eq", "1"), filterAt(0, 1, "company_id", "eq", fmt.Sprint(other))).Has("items.*.id", "[1]").Has("total_count", "1")
	}
}

func TestBadSearches(t *testing.T) {
	w := newWorld(t)
	w.office.Get(rolePath, "?", where("id", "in", strings.Repeat("1,", 999)+"1")).Has("items.*.id", "[1]")
	var many string
	for i := range 101 {
		many += filterAt(i, 0, "id", "eq", "1")
	}
	for search, part := range map[string]string{
		where("grants", "eq", "a"):                           `Unknown search field "grants". Use one of: company_id, id, role_id, role_name.`,
		"searchCriteria[sortOrders][0][field]=id;DROP":       `Unknown search field "id;drop".`,
		where("id", "regex", "a"):                            `Unknown condition_type "regex".`,
		where("id", "eq", "1 OR 1=1"):                        `must be an integer, not "1 OR 1=1".`,
		where("role_name", "eq", "\x00"):                     "without control characters",
		where("role_name", "like", "\xff"):                   "is not UTF-8",
		where("id", "in", strings.Repeat("1,", 100_000)+"1"): "at most 1000 values",
		many:                           "at most 100 filters",
		"searchCriteria[pageSize]=-1":  "pageSize value must be greater than 0.",
		"searchCriteria[pageSize]=x":   "The pageSize must be an integer",
		"searchCriteria[pageLength]=1": `"searchCriteria[pageLength]" is not supported`,
		"searchCriteria[filter_groups][0][filters][0][field]=id":                              "Filter 0 of group 0 has no value.",
		"searchCriteria[sortOrders][0][field]=id&searchCriteria[sortOrders][0][direction]=up": "must be ASC or DESC",
		"fields=items[id": "The fields parameter is malformed at character 9.",
	} {
		contains(t, w.office.Get(rolePath, "?", search).HasStatus(400).Text("message"), part)
	}
}
