package acl

// The resources that Rolebook's own rules name.
const (
	Root          = "Magento_Company::index"
	PlaceOrder    = "Magento_Sales::place_order"
	PayOnAccount  = "Magento_Sales::payment_account"
	ViewOrders    = "Magento_Sales::view_orders"
	ViewAccount   = "Magento_Company::view_account"
	EditAccount   = "Magento_Company::edit_account"
	ViewAddress   = "Magento_Company::view_address"
	EditAddress   = "Magento_Company::edit_address"
	ViewPayment   = "Magento_Company::payment_information"
	ViewShipping  = "Magento_Company::shipping_information"
	Credit        = "Magento_Company::credit"
	CreditHistory = "Magento_Company::credit_history"
	Contacts      = "Magento_Company::contacts"
	RolesView     = "Magento_Company::roles_view"
	RolesEdit     = "Magento_Company::roles_edit"
	UsersView     = "Magento_Company::users_view"
	UsersEdit     = "Magento_Company::users_edit"

	ViewPurchaseOrders = "Magento_PurchaseOrder::view_purchase_orders"
	AutoApprove        = "Magento_PurchaseOrder::autoapprove_purchase_order"
	SuperApprove       = "Magento_PurchaseOrderRule::super_approve_purchase_order"
	ViewRules          = "Magento_PurchaseOrderRule::view_approval_rules"
	ManageRules        = "Magento_PurchaseOrderRule::manage_approval_rules"
)

type trait int

const (
	// starter resources are allowed in a new company's first role.
	starter trait = 1 << iota
	// buying resources are denied while a company is blocked.
	buying
	// A heading only groups other resources.
	heading
)

// builtin is Adobe Commerce's tree. A number is part of the REST API: never change or reuse one.
var builtin = []struct {
	number     int
	id, parent string
	text       string
	sortOrder  int
	scope      Scope
	traits     trait
}{
	{1, "Magento_Company::index", "", "All", 100, CompanyScope, starter | heading},
	{2, "Magento_Sales::all", "Magento_Company::index", "Sales", 10, CompanyScope, starter | heading},
	{3, "Magento_Sales::place_order", "Magento_Sales::all", "Allow Checkout", 100, UserScope, starter | buying},
	{
		4,
		"Magento_Sales::payment_account",
		"Magento_Sales::place_order",
		"Use Pay On Account method",
		100,
		UserScope,
		buying,
	},
	{5, "Magento_Sales::view_orders", "Magento_Sales::all", "View orders", 200, UserScope, starter},
	{
		6,
		"Magento_Sales::view_orders_sub",
		"Magento_Sales::view_orders",
		"View orders of subordinate users",
		100,
		CompanyScope,
		0,
	},
	{7, "Magento_NegotiableQuote::all", "Magento_Company::index", "Quotes", 20, CompanyScope, starter | heading},
	{8, "Magento_NegotiableQuote::view_quotes", "Magento_NegotiableQuote::all", "View", 100, UserScope, starter},
	{
		9,
		"Magento_NegotiableQuote::manage",
		"Magento_NegotiableQuote::view_quotes",
		"Request, Edit, Delete",
		100,
		UserScope,
		starter | buying,
	},
	{
		10,
		"Magento_NegotiableQuote::checkout",
		"Magento_NegotiableQuote::view_quotes",
		"Checkout with Quote",
		200,
		UserScope,
		starter | buying,
	},
	{
		11,
		"Magento_NegotiableQuote::view_quotes_sub",
		"Magento_NegotiableQuote::view_quotes",
		"View quotes of subordinate users",
		300,
		CompanyScope,
		0,
	},
	{12, "Magento_PurchaseOrder::all", "Magento_Company::index", "Order Approvals", 30, CompanyScope, starter | heading},
	{
		13,
		"Magento_PurchaseOrder::view_purchase_orders",
		"Magento_PurchaseOrder::all",
		"View My Purchase Orders",
		100,
		UserScope,
		starter,
	},
	{
		14,
		"Magento_PurchaseOrder::view_purchase_orders_for_subordinates",
		"Magento_PurchaseOrder::view_purchase_orders",
		"View for subordinates",
		100,
		CompanyScope,
		starter,
	},
	{
		15,
		"Magento_PurchaseOrder::view_purchase_orders_for_company",
		"Magento_PurchaseOrder::view_purchase_orders",
		"View for all company",
		200,
		CompanyScope,
		0,
	},
	{
		16,
		"Magento_PurchaseOrder::autoapprove_purchase_order",
		"Magento_PurchaseOrder::all",
		"Auto-approve POs created within this role",
		200,
		UserScope,
		0,
	},
	{
		17,
		"Magento_PurchaseOrderRule::super_approve_purchase_order",
		"Magento_PurchaseOrder::all",
		"Approve Purchase Orders without other approvals",
		300,
		CompanyScope,
		0,
	},
	{
		18,
		"Magento_PurchaseOrderRule::view_approval_rules",
		"Magento_PurchaseOrder::all",
		"View Approval Rules",
		400,
		CompanyScope,
		starter,
	},
	{
		19,
		"Magento_PurchaseOrderRule::manage_approval_rules",
		"Magento_PurchaseOrderRule::view_approval_rules",
		"Create, Edit and Delete",
		100,
		CompanyScope,
		0,
	},
	{20, "Magento_Company::view", "Magento_Company::index", "Company Profile", 100, CompanyScope, starter | heading},
	{
		21,
		"Magento_Company::view_account",
		"Magento_Company::view",
		"Account Information (View)",
		100,
		CompanyScope,
		starter,
	},
	{22, "Magento_Company::edit_account", "Magento_Company::view_account", "Edit", 100, CompanyScope, 0},
	{23, "Magento_Company::view_address", "Magento_Company::view", "Legal Address (View)", 200, CompanyScope, starter},
	{24, "Magento_Company::edit_address", "Magento_Company::view_address", "Edit", 100, CompanyScope, 0},
	{25, "Magento_Company::contacts", "Magento_Company::view", "Contacts (View)", 300, CompanyScope, starter},
	{
		26,
		"Magento_Company::payment_information",
		"Magento_Company::view",
		"Payment Information (View)",
		400,
		CompanyScope,
		starter,
	},
	{
		27,
		"Magento_Company::shipping_information",
		"Magento_Company::view",
		"Shipping Information (View)",
		450,
		CompanyScope,
		starter,
	},
	{
		28,
		"Magento_Company::user_management",
		"Magento_Company::index",
		"Company User Management",
		200,
		CompanyScope,
		starter | heading,
	},
	{
		29,
		"Magento_Company::roles_view",
		"Magento_Company::user_management",
		"View roles and permissions",
		100,
		CompanyScope,
		0,
	},
	{
		30,
		"Magento_Company::roles_edit",
		"Magento_Company::roles_view",
		"Manage roles and permissions",
		200,
		CompanyScope,
		0,
	},
	{
		31,
		"Magento_Company::users_view",
		"Magento_Company::user_management",
		"View users and teams",
		300,
		CompanyScope,
		starter,
	},
	{32, "Magento_Company::users_edit", "Magento_Company::users_view", "Manage users and teams", 400, CompanyScope, 0},
	{33, "Magento_Company::credit", "Magento_Company::index", "Company Credit", 500, CompanyScope, 0},
	{34, "Magento_Company::credit_history", "Magento_Company::credit", "View", 500, CompanyScope, 0},
}
