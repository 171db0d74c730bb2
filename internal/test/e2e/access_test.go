package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/test/rig"
)

// The callers, in the order of an accessRow's columns.
var callers = []string{"guest", "member without", "member with", "administrator", "inactive member", "other administrator", "company token", "global token"}

// The usual rows. Y is success, - a refusal for the caller's sake, and A a refusal because they are the administrator.
const (
	open         = "YYYYYYYY"
	anyCustomer  = "-YYY-Y--" // Another company's administrator acts in their own.
	members      = "-YYY----"
	holders      = "--YY----"
	holdersOrAny = "--YY-Y--"
	restHolders  = "--YY--YY"
	integrations = "------YY"
	globalOnly   = "-------Y"
	// I is Spryker's answer to a caller who is let in and has named no id.
	customersNeedAnID = "-III-I--"
)

type accessRow struct {
	operation, allowed, needs string
	// request is a GraphQL query, or a path with a body after a space.
	request string
}

var accessRows = []accessRow{
	{"Query.company", anyCustomer, "", `{ company { id name acl_resources { id } } }`},
	{"Query.customer", anyCustomer, "", `{ customer { role { permissions { id } } } }`},
	{"Query.companyPermissions", anyCustomer, "", `{ companyPermissions { id } }`},
	{"Query.checkCompanyPermissions", anyCustomer, "", `{ checkCompanyPermissions(resources: ["a"]) { allowed } }`},
	{"Query.checkCompanyPermissions", holders, acl.RolesView + " " + acl.UsersView, `{ checkCompanyPermissions(resources: ["a"], user_id: "USER64") { allowed } }`},
	{"Query.companyRole", holders, acl.RolesView, `{ companyRole(id: "ROLE64") { id } }`},
	{"Query.companyRoles", holdersOrAny, acl.RolesView, `{ companyRoles { total_count } }`},
	{"Query.companyRoleHistory", holders, acl.RolesView, `{ companyRoleHistory(role_id: "ROLE64") { total_count } }`},
	{"Query.companyRoleHistory", holders, acl.RolesView + " " + acl.UsersView, `{ companyRoleHistory(role_id: "MQ==") { items { member } } }`},
	{"Query.isCompanyRoleNameAvailable", holdersOrAny, acl.RolesView, `{ isCompanyRoleNameAvailable(name: "a") { is_role_name_available } }`},
	{"Query.isCompanyUserEmailAvailable", holdersOrAny, acl.UsersEdit, `{ isCompanyUserEmailAvailable(email: "a@example.com") { is_email_available } }`},
	{"Company.id Company.name Company.acl_resources", anyCustomer, "", `{ company { id name acl_resources { id } } }`},
	{"Company.legal_name", holdersOrAny, acl.ViewAccount, `{ company { legal_name } }`},
	{"Company.email", holdersOrAny, acl.ViewAccount, `{ company { email } }`},
	{"Company.company_admin", holdersOrAny, acl.Contacts, `{ company { company_admin { email } } }`},
	{"Company.role", holders, acl.RolesView, `{ company { role(id: "ROLE64") { id } } }`},
	{"Company.roles", holdersOrAny, acl.RolesView, `{ company { roles { total_count } } }`},
	{"Company.user", holders, acl.UsersView, `{ company { user(id: "USER64") { id } } }`},
	{"Company.users", holdersOrAny, acl.UsersView, `{ company { users { total_count } } }`},
	{"Query.companyRoleVersion", holders, acl.RolesView, `{ companyRoleVersion(id: "ROLE64", version: 1) { name } }`},
	{"Query.companyTeams", holdersOrAny, acl.UsersView, `{ companyTeams { path } }`},
	{"Query.companyExport", holdersOrAny, acl.UsersView, `{ companyExport(format: XLSX) { content } }`},
	{"Query.companyExport", holdersOrAny, acl.RolesView + " " + acl.UsersView, `{ companyExport(format: YAML) { content } }`},
	{"Mutation.importCompanyUsers", holdersOrAny, acl.UsersEdit, `mutation { importCompanyUsers(file: "ZW1haWwsZmlyc3QsbGFzdA==") { applied } }`},
	{"Mutation.createCompanyRole", holdersOrAny, acl.RolesEdit, `mutation { createCompanyRole(input: {name: "FRESH", permissions: []}) { role { id } } }`},
	{"Mutation.updateCompanyRole", holders, acl.RolesEdit, `mutation { updateCompanyRole(input: {id: "ROLE64", name: "FRESH"}) { role { id } } }`},
	{"Mutation.deleteCompanyRole", holders, acl.RolesEdit, `mutation { deleteCompanyRole(id: "ROLE64") { success } }`},
	{"Mutation.restoreCompanyRole", holders, acl.RolesEdit, `mutation { restoreCompanyRole(id: "ROLE64", version: 1) { role { id } } }`},
	{"Mutation.setDefaultCompanyRole", holders, acl.RolesEdit, `mutation { setDefaultCompanyRole(id: "ROLE64") { role { id } } }`},
	{"Mutation.createCompanyUser", holders, acl.UsersEdit, `mutation { createCompanyUser(input: {email: "FRESH@example.com", firstname: "a",
		lastname: "b", job_title: "", telephone: "", role_id: "ROLE64", status: ACTIVE}) { user { id } } }`},
	{"Mutation.updateCompanyUser", holders, acl.UsersEdit, `mutation { updateCompanyUser(input: {id: "USER64", job_title: "a"}) { user { id } } }`},
	{"Mutation.approveCompanyUser", holders, acl.ManageRules, `mutation { approveCompanyUser(id: "USER64") }`},
	{"Mutation.deleteCompanyUser", holders, acl.UsersEdit, `mutation { deleteCompanyUser(id: "USER64") { success } }`},
	{"Mutation.deleteCompanyUserV2", holders, acl.UsersEdit, `mutation { deleteCompanyUserV2(id: "USER64") { success } }`},
	{"Query.companyEvents", holdersOrAny, acl.UsersView, `{ companyEvents(user_id: "Mg==") { total_count } }`},
	{"Query.companyInvitationOffer", open, "", `{ companyInvitationOffer(code: "INVITATION") { company_name } }`},
	{"Query.companyInvitations", holdersOrAny, acl.UsersView, `{ companyInvitations { total_count } }`},
	{"Mutation.resendCompanyInvitation", holders, acl.UsersEdit, `mutation { resendCompanyInvitation(id: "OPEN64") }`},
	{"Mutation.cancelCompanyInvitation", holders, acl.UsersEdit, `mutation { cancelCompanyInvitation(id: "OPEN64") }`},
	{"Company.vat_tax_id Company.reseller_id", holdersOrAny, acl.ViewAccount, `{ company { vat_tax_id reseller_id } }`},
	{"Company.legal_address", holdersOrAny, acl.ViewAddress, `{ company { legal_address { city } } }`},
	{"Company.payment_methods", holdersOrAny, acl.ViewPayment, `{ company { payment_methods } }`},
	{"Company.sales_representative", holdersOrAny, acl.Contacts, `{ company { sales_representative { email } } }`},
	{"Company.structure", holdersOrAny, acl.UsersView, `{ company { structure { items { id } } } }`},
	{"Company.team", holders, acl.UsersView, `{ company { team(id: "TEAM64") { id } } }`},
	{"Query.isCompanyAdminEmailAvailable", anyCustomer, "", `{ isCompanyAdminEmailAvailable(email: "a@example.com") { is_email_available } }`},
	{"Query.isCompanyEmailAvailable", anyCustomer, "", `{ isCompanyEmailAvailable(email: "a@example.com") { is_email_available } }`},
	{"Mutation.createCompany", "YYYY-Y--", "", `mutation { createCompany(input: {` + application + `,
		company_admin: {email: "FRESH@example.com", firstname: "a", lastname: "b"}}) { company { id } } }`},
	{"Mutation.updateCompany", holdersOrAny, acl.EditAccount, `mutation { updateCompany(input: {vat_tax_id: "FRESH"}) { company { id } } }`},
	{"Mutation.updateCompany", holdersOrAny, acl.EditAddress, `mutation { updateCompany(input: {legal_address: {city: "FRESH"}}) { company { id } } }`},
	{"Mutation.transferCompanyAdministration", "---Y----", acl.UsersEdit, `mutation { transferCompanyAdministration(user_id: "MQ==") }`},
	{"Mutation.createCompanyTeam", holdersOrAny, acl.UsersEdit, `mutation { createCompanyTeam(input: {name: "FRESH"}) { team { id } } }`},
	{"Mutation.updateCompanyTeam", holders, acl.UsersEdit, `mutation { updateCompanyTeam(input: {id: "TEAM64", name: "FRESH"}) { team { id } } }`},
	{"Mutation.deleteCompanyTeam", holders, acl.UsersEdit, `mutation { deleteCompanyTeam(id: "TEAM64") { success } }`},
	{"Mutation.updateCompanyStructure", holders, acl.UsersEdit, `mutation { updateCompanyStructure(input: {tree_id: "NODE64", parent_tree_id: "Mg=="}) { company { id } } }`},
	{"Company.orders Company.spending", holdersOrAny, acl.ViewOrders, `{ company { orders { total_count } spending { month } } }`},
	{"Customer.purchase_order_approval_rules", holdersOrAny, acl.ViewRules, `{ customer { purchase_order_approval_rules { total_count } } }`},
	{"Mutation.createPurchaseOrderApprovalRule", holdersOrAny, acl.ManageRules, `mutation { createPurchaseOrderApprovalRule(input: {name: "FRESH", status: DISABLED,
		applies_to: [], approvers: ["MA=="], condition: {attribute: NUMBER_OF_SKUS, operator: MORE_THAN, quantity: 1}}) { uid } }`},
	{"Mutation.updatePurchaseOrderApprovalRule", holders, acl.ManageRules, `mutation { updatePurchaseOrderApprovalRule(input: {uid: "RULE64", name: "FRESH b"}) { uid } }`},
	{"Mutation.deletePurchaseOrderApprovalRule", holders, acl.ManageRules, `mutation { deletePurchaseOrderApprovalRule(input: {approval_rule_uids: ["RULE64"]}) { errors { type } } }`},
	{"Mutation.approvePurchaseOrders", holders, acl.SuperApprove, `mutation { approvePurchaseOrders` + onAnOrder},
	{"Mutation.rejectPurchaseOrders", holders, acl.SuperApprove, `mutation { rejectPurchaseOrders` + onAnOrder},
	{"Mutation.validatePurchaseOrders", holders, acl.SuperApprove + " " + acl.ManageRules, `mutation { validatePurchaseOrders` + onAnOrder},
	{"Mutation.cancelPurchaseOrders", "---Y----", "", `mutation { cancelPurchaseOrders` + onAnOrder},
	{"Mutation.addPurchaseOrderComment", "-YYY----", acl.SuperApprove, `mutation { addPurchaseOrderComment(input: {purchase_order_uid: "ORDER64", comment: "a"}) { comment { uid } } }`},
	{"Mutation.placePurchaseOrder Mutation.placeOrderForPurchaseOrder Mutation.addPurchaseOrderItemsToCart", "--------", "",
		`mutation { placePurchaseOrder(input: {cart_id: "a"}) { purchase_order { uid } } }`},
	{"Mutation.generateCustomerToken", open, "", `mutation { generateCustomerToken(email: "buyer@example.com", password: "Demo-pass-1") { token } }`},
	{"Mutation.requestPasswordResetEmail", open, "", `mutation { requestPasswordResetEmail(email: "FRESH@example.com") }`},
	{"Mutation.resetPassword", open, "", `mutation { resetPassword(email: "FRESH@example.com", resetPasswordToken: "RESET", newPassword: "Demo-pass-1") }`},
	{"Mutation.acceptCompanyInvitation", open, "", `mutation { acceptCompanyInvitation(input: {code: "INVITATION", user: {company_id: "", customer_id: ""}}) { success } }`},
	{"Mutation.updateCustomerV2", anyCustomer, "", `mutation { updateCustomerV2(input: {firstname: "FRESH"}) { customer { id } } }`},
	{"Mutation.chooseCompany", members, "", `mutation { chooseCompany(id: "MQ==") }`},
	{"Mutation.leaveCompany", "-YYA-A--", "", `mutation { leaveCompany }`},
	{"Mutation.revokeCustomerToken", anyCustomer, "", `mutation { revokeCustomerToken { result } }`},
	{"Mutation.changeCustomerPassword", anyCustomer, "", `mutation { changeCustomerPassword(currentPassword: "Demo-pass-1", newPassword: "Demo-pass-1") { id } }`},

	{"BigCommerce.companyRole", holders, acl.RolesView, `{ companyRole(roleId: ROLE) { id } }`},
	{"BigCommerce.companyRoles", holders, acl.RolesView, `{ companyRoles(companyId: 1) { totalCount } }`},
	{"BigCommerce.companyPermissions", anyCustomer, "", `{ companyPermissions { id } }`},

	{"GET /rest/V1/company/role", "--YY-YYY", acl.RolesView, `/rest/V1/company/role?searchCriteria[pageSize]=1`},
	{"POST /rest/V1/company/role", restHolders, acl.RolesEdit, `/rest/V1/company/role {"role": {"role_name": "FRESH", "company_id": 1,
		"permissions": [{"resource_id": "Magento_Company::index", "permission": "deny"}]}}`},
	{"GET /rest/V1/company/role/{id}", restHolders, acl.RolesView, `/rest/V1/company/role/ROLE`},
	{"PUT /rest/V1/company/role/{id}", restHolders, acl.RolesEdit, `/rest/V1/company/role/ROLE {"role": {"role_name": "FRESH"}}`},
	{"DELETE /rest/V1/company/role/{id}", restHolders, acl.RolesEdit, `/rest/V1/company/role/ROLE`},
	{"GET /rest/V1/company/role/{id}/users", restHolders, acl.UsersView, `/rest/V1/company/role/ROLE/users`},
	{"PUT /rest/V1/company/assignRoles", restHolders, acl.UsersEdit, `/rest/V1/company/assignRoles {"userId": USER, "roles": [{"id": ROLE}]}`},
	{"POST /rest/V1/purchase-orders", integrations, "", orderPath + " " + orderBody(adminEmail, "FRESH", 1)},
	{"GET /rest/V1/purchase-orders", integrations, "", orderPath},
	{"GET /rest/V1/purchase-orders/{id}", integrations, "", orderPath + `/ORDER`},
	{"POST /rest/V1/purchase-orders/{id}/order", integrations, "", orderPath + `/ORDER/order {"number": "FRESH", "total": 1}`},
	{"POST /rest/V1/purchase-orders/{id}/cancel", integrations, "", orderPath + `/ORDER/cancel`},
	{"PUT /rest/V1/purchase-orders/{id}/total", integrations, "", orderPath + `/PLACED/total {"total": 2}`},
	{"Company.credit", holdersOrAny, acl.Credit, `{ company { credit { has_limit } } }`},
	{"Company.credit_by_day", holdersOrAny, acl.CreditHistory, `{ company { credit_by_day { date } } }`},
	{"Company.credit_history", holdersOrAny, acl.CreditHistory, `{ company { credit_history { total_count } } }`},
	{"Company.available_shipping_methods", holdersOrAny, acl.ViewShipping, `{ company { available_shipping_methods { code } } }`},
	{"Company.addresses", holdersOrAny, acl.ViewAddress, `{ company { addresses { total_count } } }`},
	{"Company.default_billing_address", holdersOrAny, acl.ViewAddress, `{ company { default_billing_address { id } } }`},
	{"Company.default_shipping_address", holdersOrAny, acl.ViewAddress, `{ company { default_shipping_address { id } } }`},
	{"Company.calendar", anyCustomer, "", `{ company { calendar { time_zone } } }`},
	{"Company.team_budgets", holdersOrAny, acl.ViewRules, `{ company { team_budgets { rule_name } } }`},
	{"Customer.approval_delegate", anyCustomer, "", `{ customer { approval_delegate { name } } }`},
	{"Mutation.setCompanyCalendar", holdersOrAny, acl.ManageRules, `mutation { setCompanyCalendar(input: {time_zone: "UTC"}) { time_zone } }`},
	{"Mutation.clearApprovalDelegate", anyCustomer, "", `mutation { clearApprovalDelegate }`},
	{"Mutation.setApprovalDelegate", holders, acl.ManageRules, `mutation { setApprovalDelegate(input: {member_id: "USER64", delegate_id: "Mg==",
		starts_on: "2099-01-01", ends_on: "2099-01-02"}) { name } }`},
	{"Company.config", anyCustomer, "", `{ company { config { address_book_enabled } } }`},
	{"Mutation.createCompanyAddress", holdersOrAny, acl.EditAddress, `mutation { createCompanyAddress(input: {address_type: BILLING, firstname: "a", lastname: "b", street: ["c"], city: "FRESH", country_code: GB}) { id } }`},
	{"Mutation.updateCompanyAddress", holders, acl.EditAddress, `mutation { updateCompanyAddress(id: "ADDRESS64", input: {
		firstname: "a", lastname: "b", street: ["c"], city: "FRESH", country_code: GB}) { id } }`},
	{"Mutation.setDefaultCompanyAddress", holders, acl.EditAddress, `mutation { setDefaultCompanyAddress(id: "ADDRESS64") { id } }`},
	{"Mutation.deleteCompanyAddress", holders, acl.EditAddress, `mutation { deleteCompanyAddress(id: "ADDRESS64") }`},
	{"POST /rest/V1/company/{id}/address", restHolders, acl.EditAddress, `/rest/V1/company/1/address {"companyAddress": {"type": 1, "firstname": "a", "lastname": "b", "street": "c", "city": "FRESH", "country_id": "GB"}}`},
	{"GET /rest/V1/company-address/{id}", restHolders, acl.ViewAddress, `/rest/V1/company-address/ADDRESS`},
	{"PUT /rest/V1/company-address/{id}", restHolders, acl.EditAddress, `/rest/V1/company-address/ADDRESS {"companyAddress": {"city": "FRESH"}}`},
	{"DELETE /rest/V1/company-address/{id}", restHolders, acl.EditAddress, `/rest/V1/company-address/ADDRESS`},
	{"PUT /rest/V1/company-addresses/{id}/default", restHolders, acl.EditAddress, `/rest/V1/company-addresses/ADDRESS/default`},
	{"GET /rest/V1/companies/{id}/shippingAddress", restHolders, acl.ViewAddress, `/rest/V1/companies/1/shippingAddress?made=ADDRESS`},
	{"GET /rest/V1/companies/{id}/billingAddress", restHolders, acl.ViewAddress, `/rest/V1/companies/1/billingAddress?made=BILLTO`},
	{"GET /rest/V1/companyCredits", "--YY-YYY", acl.Credit, creditPath},
	{"GET /rest/V1/companyCredits/history", "--YY-YYY", acl.CreditHistory, creditPath + "/history"},
	{"GET /rest/V1/companyCredits/{id}", restHolders, acl.Credit, creditPath + "/1"},
	{"GET /rest/V1/companyCredits/company/{id}", restHolders, acl.Credit, creditPath + "/company/1"},
	{"PUT /rest/V1/companyCredits/{id}", globalOnly, "", creditPath + `/1 {"creditLimit": {"credit_limit": 5, "currency_code": "USD"}}`},
	{"PUT /rest/V1/companyCredits/history/{id}", globalOnly, "", creditPath + `/history/PAYMENT {"comment": "a"}`},
	{"POST /rest/V1/companyCredits/{id}/increaseBalance", globalOnly, "", creditPath + `/1/increaseBalance {"value": PAYMENT, "currency": "USD", "operationType": 4}`},
	{"POST /rest/V1/companyCredits/{id}/decreaseBalance", globalOnly, "", creditPath + `/1/decreaseBalance {"value": PAYMENT, "currency": "USD", "operationType": 4}`},
	{"PUT /rest/V1/currency-rates", globalOnly, "", `/rest/V1/currency-rates {"base": "USD", "rates": {"EUR": 0.8}}`},
	{"GET /rest/V1/failures", globalOnly, "", `/rest/V1/failures`},
	{"POST /rest/V1/company/withAdministrator", globalOnly, "", `/rest/V1/company/withAdministrator {"company_name": "FRESH", "email": "FRESH@example.com", "firstname": "a", "lastname": "b"}`},
	{"POST /rest/V1/customers/{id}/companies/{companyId}/invitation", globalOnly, "", `/rest/V1/customers/USER/companies/1/invitation`},
	{"GET /rest/V1/events", integrations, "", `/rest/V1/events`},
	{"GET /rest/V1/company", integrations, "", `/rest/V1/company`},
	{"POST /rest/V1/company", globalOnly, "", `/rest/V1/company {"company": {"company_name": "FRESH", "super_user_id": USER}}`},
	{"GET /rest/V1/company/{id}", integrations, "", `/rest/V1/company/1`},
	{"PUT /rest/V1/company/{id}", integrations, "", `/rest/V1/company/1 {"company": {"legal_name": "FRESH"}}`},
	{"DELETE /rest/V1/company/{id}", globalOnly, "", `/rest/V1/company/1`},
	{"POST /rest/V1/team/{id}", restHolders, acl.UsersEdit, `/rest/V1/team/1 {"team": {"name": "FRESH"}}`},
	{"GET /rest/V1/team", "--YY-YYY", acl.UsersView, `/rest/V1/team?searchCriteria[pageSize]=1`},
	{"GET /rest/V1/team/{id}", restHolders, acl.UsersView, `/rest/V1/team/TEAM`},
	{"PUT /rest/V1/team/{id}", restHolders, acl.UsersEdit, `/rest/V1/team/TEAM {"team": {"name": "FRESH"}}`},
	{"DELETE /rest/V1/team/{id}", restHolders, acl.UsersEdit, `/rest/V1/team/TEAM`},
	{"GET /rest/V1/hierarchy/{id}", restHolders, acl.UsersView, `/rest/V1/hierarchy/1`},
	{"PUT /rest/V1/hierarchy/move/{id}", restHolders, acl.UsersEdit, `/rest/V1/hierarchy/move/NODE {"newParentId": 2}`},
	{"GET /rest/V1/customers/{id}/companyRoles", integrations, "", `/rest/V1/customers/USER/companyRoles`},
	{"POST /rest/V1/customers", integrations, "", `/rest/V1/customers {"customer": {"email": "FRESH@example.com", "firstname": "a", "lastname": "b"}}`},
	{"GET /rest/V1/customers/me", anyCustomer, "", `/rest/V1/customers/me`},
	{"GET /rest/V1/customers/search", integrations, "", `/rest/V1/customers/search`},
	{"GET /rest/V1/customers/{id}", integrations, "", `/rest/V1/customers/USER`},
	{"PUT /rest/V1/customers/{id}", integrations, "", `/rest/V1/customers/USER {"customer": {"firstname": "FRESH"}}`},
	{"DELETE /rest/V1/customers/{id}", integrations, "", `/rest/V1/customers/USER`},
	{"GET /rest/V1/customers/{id}/companies", integrations, "", `/rest/V1/customers/USER/companies`},
	{"PUT /rest/V1/customers/{id}/companies/{companyId}", globalOnly, "", `/rest/V1/customers/LONER/companies/1`},
	{"DELETE /rest/V1/customers/{id}/companies/{companyId}", integrations, "", `/rest/V1/customers/USER/companies/1`},
	{"POST /rest/V1/integration/customer/token", open, "", `/rest/V1/integration/customer/token {"username": "buyer@example.com", "password": "Demo-pass-1"}`},
	{"POST /rest/V1/integration/customer/revoke-customer-token", anyCustomer, "", `/rest/V1/integration/customer/revoke-customer-token`},

	{"GET /company-roles", customersNeedAnID, "", `/company-roles`},
	{"GET /companies", customersNeedAnID, "", `/companies`},
	{"GET /company-users", customersNeedAnID, "", `/company-users`},
	{"GET /company-roles/mine", anyCustomer, "", `/company-roles/mine`},
	{"GET /company-roles/{id}", holders, acl.RolesView, `/company-roles/DEFAULTUUID`},
	{"GET /companies/mine", anyCustomer, "", `/companies/mine`},
	{"GET /companies/{id}", members, "", `/companies/COMPANYUUID`},
	{"GET /company-users/mine", anyCustomer, "", `/company-users/mine`},
	{"GET /company-users/{id}", "---Y----", "", `/company-users/ADMINUUID`},
	{"POST /access-tokens", open, "", `/access-tokens {"data": {"type": "access-tokens", "attributes": {"username": "buyer@example.com", "password": "Demo-pass-1"}}}`},
	{"POST /company-user-access-tokens", "---Y----", "", `/company-user-access-tokens {"data": {"type": "company-user-access-tokens", "attributes": {"idCompanyUser": "ADMINUUID"}}}`},
	{"POST /refresh-tokens", open, "", `/refresh-tokens {"data": {"type": "refresh-tokens", "attributes": {"refreshToken": "REFRESH"}}}`},
	{"DELETE /refresh-tokens/mine", anyCustomer, "", `/refresh-tokens/mine`},
	{"DELETE /refresh-tokens/{token}", anyCustomer, "", `/refresh-tokens/a`},

	{"POST /access/v1/evaluation", integrations, "", `/access/v1/evaluation ` + question},
	{"POST /access/v1/evaluations", integrations, "", `/access/v1/evaluations ` + question},
	{"POST /access/v1/search/subject", integrations, "", `/access/v1/search/subject ` + question},
	{"POST /access/v1/search/action", integrations, "", `/access/v1/search/action ` + question},
	{"POST /access/v1/search/resource", integrations, "", `/access/v1/search/resource ` + question},
	{"GET /.well-known/authzen-configuration", open, "", `/.well-known/authzen-configuration`},
}

const onAnOrder = `(input: {purchase_order_uids: ["ORDER64"]}) { errors { type } } }`

const question = `{"subject": {"type": "customer", "id": "2"}, "action": {"name": "Magento_Sales::place_order"}, "resource": {"type": "company", "id": "1"}}`

// Routes that show no one's data, or whose operations have rows of their own.
var publicRoutes = []string{
	"/graphql", "/bigcommerce/graphql", "GET /healthz", "GET /readyz", "GET /rest/openapi.json",
	"GET /{$}", "GET /playground", "GET /operator", "GET /set-password", "GET /accept-invitation", "GET /assets/",
}

func TestEveryOperationHasAnAccessRow(t *testing.T) {
	w := newWorld(t)
	operations := slices.DeleteFunc(routes(), func(route string) bool { return slices.Contains(publicRoutes, route) })
	const fieldsOf = `{ __type(name: %s) { fields(includeDeprecated: true) { name } } }`
	for prefix, reply := range map[string]rig.Reply{
		"Query.": w.guest.GQL(fieldsOf, "Query"), "Mutation.": w.guest.GQL(fieldsOf, "Mutation"), "Company.": w.guest.GQL(fieldsOf, "Company"),
		"BigCommerce.": bigCommerce(w.guest, fieldsOf, "Query"),
	} {
		for _, field := range reply.Texts("data.__type.fields.*.name") {
			operations = append(operations, prefix+field)
		}
	}
	for _, operation := range operations {
		if !slices.ContainsFunc(accessRows, func(row accessRow) bool {
			return row.operation == operation || slices.Contains(strings.Fields(row.operation), operation)
		}) {
			t.Errorf("%s has no row in accessRows", operation)
		}
	}
}

func TestWhoMayDoWhat(t *testing.T) {
	w := newWorld(t)
	without, withoutRole := w.holder()
	with, withRole := w.holder()
	inactive, _ := w.holder(builtin.All().IDs()...)
	w.setActive(inactive.id, demoCompany, 0)
	_, other := w.company("Other Co")
	people := map[int]person{1: without, 2: with, 3: {email: adminEmail}, 5: other}
	clients := []rig.Client{w.guest, without.Client, with.Client, w.admin, inactive.Client, other.Client, w.companyToken(demoCompany), w.office}
	empty := w.role(demoCompany, "Empty")

	// Deleting the company comes last.
	rows := slices.Clone(accessRows)
	last := slices.IndexFunc(rows, func(row accessRow) bool { return row.operation == "DELETE /rest/V1/company/{id}" })
	rows = append(slices.Delete(rows, last, last+1), accessRows[last])

	for _, row := range rows {
		// One member has only what is needed, and the other everything but the last of it.
		needs := strings.Fields(row.needs)
		updateRole(w.admin, withRole, `permissions: %s`, withAncestors(needs...)).OK()
		updateRole(w.admin, withoutRole, `permissions: %s`, builtin.All().IDs()).OK()
		updateRole(w.admin, withoutRole, `revoke: %s`, append([]string{}, needs[max(len(needs)-1, 0):]...)).OK()

		for i, caller := range callers {
			request := w.fill(row.request, empty)
			var reply rig.Reply
			send := func() { reply = row.send(clients[i], request) }
			if row.allowed[i] == 'Y' {
				w.recordsAnEvent(row.operation, send)
			} else {
				send()
			}
			if outcomeOf(reply) != row.allowed[i] {
				t.Errorf("%s as %s: want %c, got %d %.300s", row.operation, caller, row.allowed[i], reply.Status, reply.Body)
			}
			if role := map[int]int64{1: withoutRole, 2: withRole}[i]; role != 0 && row.operation == "Mutation.leaveCompany" {
				w.join(people[i], demoCompany, role)
				clients[i] = w.guest.SignIn(people[i].email, password)
			}
			if p, ok := people[i]; ok && (strings.Contains(strings.ToLower(row.operation), "revoke") || strings.Contains(row.operation, "changeCustomerPassword")) {
				clients[i] = w.guest.SignIn(p.email, password)
				w.admin = clients[3]
			}
		}
	}
}

// outcomeOf returns a reply's letter in a row, or ? for one that no row allows.
func outcomeOf(reply rig.Reply) byte {
	switch {
	case strings.Contains(reply.Body, `"errors":[{"type"`), reply.Code() == "NO_SHOP": // A batch lists its refusals as data.
		return '-'
	case reply.Succeeded():
		return 'Y'
	case slices.Contains([]int{401, 403, 404}, reply.Status), reply.Code() == "PERMISSION_DENIED", strings.HasSuffix(reply.Code(), "_NOT_FOUND"):
		return '-'
	case reply.Code() == "ADMINISTRATOR":
		return 'A'
	case reply.Status == 400 && reply.At("errors.0.detail") == "Resource id is not specified.":
		return 'I'
	}
	return '?'
}

func (row accessRow) send(c rig.Client, request string) rig.Reply {
	if strings.HasPrefix(row.operation, "BigCommerce.") {
		return bigCommerce(c, request)
	}
	if !strings.HasPrefix(request, "/") {
		return c.GQL(request)
	}
	path, body, _ := strings.Cut(request, " ")
	return c.Do(strings.Fields(row.operation)[0], path, body)
}

// fill makes what a request's placeholders stand for, anew for each try.
func (w *world) fill(request string, emptyRole int64) string {
	w.people++
	fresh := fmt.Sprint("fresh", w.people)
	email := fresh + "@example.com"
	user := func() int64 {
		return decoded(w.t, createUser(w.admin, email, emptyRole).Text("data.createCompanyUser.user.id"))
	}
	role := func() int64 { return w.role(demoCompany, "Target "+fresh) }
	loner := func() int64 {
		return w.office.Do("POST", "/rest/V1/customers", `{"customer": {"email": %s, "firstname": "a", "lastname": "b"}}`, email).Int("id")
	}
	rule := func() string { return w.rule(fresh, "GRAND_TOTAL", 5, managerUID) }
	waiting := func() int64 {
		defer w.admin.GQL(`mutation { deletePurchaseOrderApprovalRule(input: {approval_rule_uids: [%s]}) { errors { type } } }`, rule())
		return w.submit(buyerEmail, fresh, 6).Int("id")
	}
	for _, p := range []struct {
		name string
		make func() any
	}{
		{"ADDRESS64", func() any { return createAddress(w.admin, "York").Text("data.it.id") }},
		{"ADDRESS", func() any { return decoded(w.t, createAddress(w.admin, "York").Text("data.it.id")) }},
		{"BILLTO", func() any {
			return w.office.Do("POST", "/rest/V1/company/1/address", `{"companyAddress": {"type": 1, "is_default": true,
				"firstname": "a", "lastname": "b", "street": "c", "city": "d", "country_id": "GB"}}`).Int("company_address_id")
		}},
		{"PAYMENT", func() any {
			w.setCredit(`"credit_limit": 5`).OK()
			repay(w.office, 1).OK()
			return w.office.Get(creditPath, "/history?", where("type", "eq", "4")).Int("items.0.id")
		}},
		{"ROLE64", func() any { return id(role()) }},
		{"RULE64", func() any {
			return w.admin.GQL(`mutation { it: updatePurchaseOrderApprovalRule(input: {uid: %s, status: DISABLED}) { uid } }`, rule()).Text("data.it.uid")
		}},
		{"ORDER64", func() any { return id(waiting()) }},
		{"PLACED", func() any { return w.use(w.submit(adminEmail, fresh, 1).Int("id"), fresh, 1).Int("id") }},
		{"ORDER", func() any { return w.submit(adminEmail, fresh, 1).Int("id") }},
		{"USER64", func() any { return id(user()) }},
		{"OPEN64", func() any { user(); return w.invitationTo(email) }},
		{"TEAM64", func() any { return id(newTeam(w.admin, "Target", 1).id) }},
		{"NODE64", func() any { return id(newTeam(w.admin, "Target", 1).node) }},
		{"TEAM", func() any { return newTeam(w.admin, "Target", 1).id }},
		{"NODE", func() any { return newTeam(w.admin, "Target", 1).node }},
		{"ROLE", func() any { return role() }},
		{"USER", func() any { return user() }},
		{"LONER", func() any { return loner() }},
		{"RESET", func() any { user(); return w.mailedCode(email) }},
		{"INVITATION", func() any { loner(); createUser(w.admin, email, emptyRole); return w.mailedCode(email) }},
		{"REFRESH", func() any { return glueSignIn(w.guest, buyerEmail).Text("data.attributes.refreshToken") }},
		{"DEFAULTUUID", func() any { return w.buyer().Get("/company-roles/mine").Text("data.0.id") }},
		{"COMPANYUUID", func() any { return w.admin.Get("/companies/mine").Text("data.0.id") }},
		{"ADMINUUID", func() any { return w.admin.Get("/company-users/mine").Text("data.0.id") }},
		{"FRESH", func() any { return fresh }},
	} {
		if strings.Contains(request, p.name) {
			request = strings.ReplaceAll(request, p.name, fmt.Sprint(p.make()))
		}
	}
	return request
}
