package acl

import (
	_ "embed"

	"go.yaml.in/yaml/v4"
)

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

//go:embed builtin.yaml
var builtinFile []byte

// builtinResource is an entry of builtin.yaml.
type builtinResource struct {
	Resource `yaml:",inline"`
	Traits   `yaml:",inline"`
	Children []builtinResource
}

// Traits are what Rolebook's rules know about a built-in resource. builtin.yaml explains each.
type Traits struct{ Starter, Buying, Heading bool }

var builtinRoot = func() (root builtinResource) {
	if err := yaml.Load(builtinFile, &root, yaml.WithKnownFields()); err != nil {
		panic(err) // The file is part of the binary.
	}
	return root
}()

// node returns a new node, with new nodes for all below it.
func (b builtinResource) node(parent string) *Node {
	n := &Node{Resource: b.Resource, Traits: b.Traits}
	n.ParentID = parent
	for _, child := range b.Children {
		n.Children = append(n.Children, child.node(b.ID))
	}
	return n
}
