package main

import (
	"cmp"
	"strings"

	"rolebook/internal/test/rig"
)

// request is one row of the wide benchmark. It is about company 1, as furnish leaves that company.
type request struct {
	name string
	// In the body, # stands for a number that differs each time.
	method, path, body, authorization string
	// changes marks a request that is no read, and grows marks a reply that is longer in a large company.
	changes, grows bool
}

func query(name, operation string) request {
	return request{
		name: "GraphQL " + name, path: "/graphql", body: rig.Query(operation), changes: strings.HasPrefix(operation, "mutation"),
	}
}

// rest takes a route such as "GET /company/1", and is sent by an integration for all companies.
func rest(route, body string) request {
	method, path, _ := strings.Cut(route, " ")
	return request{
		name: "REST " + route, method: method, path: "/rest/V1" + path, body: body,
		authorization: integrationAuthorization, changes: method != "GET",
	}
}

// restSearch asks for the first ten matches of one filter.
func restSearch(path, field, value string) request {
	const filter = "&searchCriteria[filter_groups][0][filters][0]"
	r := rest("GET "+path+"?searchCriteria[page_size]=10"+filter+"[field]="+field+filter+"[value]="+value, "")
	r.name = "REST GET " + path + " by " + field
	return r
}

func bigCommerce(name, operation string) request {
	return request{name: "BigCommerce " + name, path: "/bigcommerce/graphql", body: rig.Query(operation)}
}

func spryker(path string) request { return request{name: "Spryker " + path, path: path} }

func authZEN(path string, parts ...string) request {
	return request{
		name: "AuthZEN " + path, path: "/access/v1/" + path, body: "{" + strings.Join(parts, ",") + "}",
		authorization: integrationAuthorization,
	}
}

func growing(r request) request {
	r.grows = true
	return r
}

func sentBy(customer int64, r request) request {
	r.name, r.authorization = r.name+", by a member", authorization(customer)
	return r
}

func (r request) sender() string { return cmp.Or(r.authorization, authorization(colleague)) }

const (
	personFields  = "id email firstname lastname job_title status role { id name } team { id name }"
	orderFields   = "uid number status created_at available_actions created_by { firstname lastname } quote { prices { grand_total { value currency } } }"
	creditFields  = "available_credit { value currency } outstanding_balance { value currency } credit_limit { value currency }"
	addressFields = "id firstname lastname street city postcode country_code is_default"
	flowFields    = "approval_flow { rule_name events { role status name } }"

	aSubject  = `"subject": {"type": "customer", "id": "2"}`
	anAction  = `"action": {"name": "Magento_Sales::place_order"}`
	aResource = `"resource": {"type": "company", "id": "1"}`
)

// catalog has the changes last, because they alter what the reads must get.
// It leaves out what is throttled: signing in, exports, and the public checks of emails.
var catalog = []request{
	query("companyRole", `{ companyRole(id: "Ng==") { `+roleFields+` } }`),
	query("companyRoles", `{ companyRoles(pageSize: 10) { total_count items { `+roleFields+` } } }`),
	query("company.roles", `{ company { roles(pageSize: 10) { total_count items { id name users_count } } } }`),
	query("companyPermissions", `{ companyPermissions { id text children { id text children { id text children { id text } } } } }`),
	query("isCompanyRoleNameAvailable", `{ isCompanyRoleNameAvailable(name: "New") { is_role_name_available } }`),
	query("isCompanyUserEmailAvailable", `{ isCompanyUserEmailAvailable(email: "new@example.com") { is_email_available } }`),
	query("a check", `{ checkCompanyPermissions(resources: ["Magento_Sales::place_order"]) { allowed reason } }`),
	query("a check of a colleague", `{ checkCompanyPermissions(resources: ["Magento_Sales::place_order"], user_id: "Mw==") { allowed } }`),
	query("a check with an owner", `{ checkCompanyPermissions(resources: ["Magento_Sales::view_orders"], owner_id: "Mw==") { allowed } }`),
	query("companyRoleHistory", `{ companyRoleHistory(pageSize: 10) { items { role_id version name action actor created_at } } }`),
	query("companyRoleVersion", `{ companyRoleVersion(id: "Mw==", version: 2) { name permissions } }`),
	query("companyEvents", `{ companyEvents { items { id type created_at actor changes { field from to } } } }`),
	sentBy(plainBuyer, query("companyEvents", `{ companyEvents { items { id type created_at } } }`)),
	query("companyInvitations", `{ companyInvitations { total_count items { id email invited_by mail roles { name } } } }`),
	query("companyTeams", `{ companyTeams { id path } }`),
	query("customer", `{ customer { `+personFields+` permissions } }`),
	query("customer.companies", `{ customer { companies { items { id name } } } }`),
	query("customer.budgets", `{ customer { budgets { rule_name limit { value } spent { value } resets_at } } }`),
	query("customer.approval_delegate", `{ customer { approval_delegate { name starts_on ends_on } } }`),
	query("approval rules", `{ customer { purchase_order_approval_rules { items { uid name status created_by approver_roles { name } } } } }`),
	growing(query("approval rule metadata", `{ customer { purchase_order_approval_rule_metadata { available_applies_to { id name } } } }`)),
	query("orders that wait for me", `{ customer { purchase_orders(filter: {require_my_approval: true}) { total_count items { `+orderFields+` } } } }`),
	query("the same, with their approvals", `{ customer { purchase_orders(filter: {require_my_approval: true}) { items { number `+flowFields+` } } } }`),
	query("the company's purchase orders", `{ customer { purchase_orders(filter: {company_purchase_orders: true}) { items { `+orderFields+` } } } }`),
	sentBy(buyer, query("my purchase orders", `{ customer { purchase_orders { items { `+orderFields+` } } } }`)),
	query("one purchase order", `{ customer { purchase_order(uid: "MQ==") { `+orderFields+` `+flowFields+` comments { text author { firstname } } history_log { message } } } }`),
	query("company", `{ company { id name email legal_name } }`),
	query("the company's profile", `{ company { vat_tax_id reseller_id legal_address { city } payment_methods sales_representative { email } } }`),
	query("company.company_admin", `{ company { company_admin { email firstname lastname } } }`),
	query("company.user", `{ company { user(id: "Mw==") { `+personFields+` } } }`),
	query("company.users", `{ company { users { total_count items { `+personFields+` } } } }`),
	growing(query("a search of members", `{ company { users(search: "member1") { items { id email } } } }`)),
	query("company.team", `{ company { team(id: "MQ==") { id name description } } }`),
	growing(query("company.structure", `{ company { structure { items { id parent_id entity { ... on Customer { email } ... on CompanyTeam { name } } } } } }`)),
	query("company.orders", `{ company { orders { items { number placed_at total { value currency } placed_by { firstname } } } } }`),
	query("one buyer's orders", `{ company { orders(member_id: "NA==") { items { number placed_at total { value currency } } } } }`),
	growing(query("company.spending", `{ company { spending { month orders total { value currency } member { firstname } } } }`)),
	query("company.team_budgets", `{ company { team_budgets { rule_name team { name } spent { value } } } }`),
	query("company.credit", `{ company { credit { `+creditFields+` overdue { value } } } }`),
	query("company.credit_history", `{ company { credit_history(newest_first: true) { items { type date amount { value } balance { `+creditFields+` } } } } }`),
	query("company.addresses", `{ company { addresses { total_count items { `+addressFields+` } } } }`),
	query("company.default_shipping_address", `{ company { default_shipping_address { `+addressFields+` } } }`),

	rest("GET /company/role/6", ""),
	sentBy(colleague, rest("GET /company/role/6", "")),
	growing(restSearch("/company/role", "company_id", "1")),
	rest("GET /company/role/6/users", ""),
	rest("GET /company/1", ""),
	restSearch("/company", "company_name", "company+1"),
	rest("GET /team/1", ""),
	restSearch("/team", "company_id", "1"),
	growing(rest("GET /hierarchy/1", "")),
	sentBy(colleague, rest("GET /customers/me", "")),
	rest("GET /customers/3", ""),
	restSearch("/customers/search", "email", "member3@example.com"),
	rest("GET /customers/3/companies", ""),
	rest("GET /customers/3/companyRoles", ""),
	rest("GET /purchase-orders/1", ""),
	restSearch("/purchase-orders", "order_number", "A1"),
	restSearch("/purchase-orders", "reference", "placed1"),
	restSearch("/purchase-orders", "updated_at", "2020-01-01"),
	rest("GET /companyCredits/1", ""),
	restSearch("/companyCredits", "company_id", "1"),
	growing(restSearch("/companyCredits/history", "company_credit_id", "1")),
	rest("GET /company-address/1", ""),
	rest("GET /companies/1/shippingAddress", ""),
	rest("GET /events?limit=20", ""),

	bigCommerce("companyRole", `{ companyRole(roleId: 6) { id name roleType permissions { id name code permissionLevel } } }`),
	bigCommerce("companyRoles", `{ companyRoles(first: 10) { totalCount edges { node { id name roleType } } } }`),
	bigCommerce("companyPermissions", `{ companyPermissions { id name code moduleName } }`),
	spryker("/company-roles/mine"),
	spryker("/companies/mine"),
	spryker("/company-users/mine?include=companies,company-roles"),
	authZEN("evaluation", aSubject, anAction, aResource),
	authZEN("evaluations", aSubject, aResource, `"evaluations": [{`+anAction+`}, {"action": {"name": "Magento_Sales::view_orders"}}]`),
	authZEN("search/subject", `"subject": {"type": "customer"}`, anAction, aResource, `"page": {"limit": 10}`),
	authZEN("search/resource", aSubject, anAction, `"resource": {"type": "company"}`),
	authZEN("search/action", aSubject, aResource),

	query("updateCompanyRole", `mutation { updateCompanyRole(input: {id: "NQ==", name: "Role #"}) { role { id } } }`),
	query("updateCompanyUser", `mutation { updateCompanyUser(input: {id: "NQ==", job_title: "Title #"}) { user { id } } }`),
	query("updateCompanyTeam", `mutation { updateCompanyTeam(input: {id: "MQ==", name: "Team #"}) { team { id } } }`),
	query("updateCompany", `mutation { updateCompany(input: {legal_name: "Name #"}) { company { id } } }`),
	query("updatePurchaseOrderApprovalRule", `mutation { updatePurchaseOrderApprovalRule(input: {uid: "MQ==", description: "#"}) { uid } }`),
	rest("PUT /company/role/5", `{"role": {"role_name": "Role #"}}`),
	rest("PUT /customers/5", `{"customer": {"firstname": "Name #"}}`),
	rest("POST /purchase-orders", anOrder("#", 10)),
	rest("POST /companyCredits/1/increaseBalance", `{"value": 1, "currency": "USD", "operationType": 4}`),
	rest("PUT /company-address/1", `{"company_address": {"nickname": "Gate #"}}`),
}
