package e2e

import (
	"testing"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

const (
	submitCart    = `mutation { placePurchaseOrder(input: {cart_id: %s}) { purchase_order { status order { number } } } }`
	orderApproved = `mutation { placeOrderForPurchaseOrder(input: {purchase_order_uid: "MQ=="}) { order { number total { grand_total { value } } } } }`
	putInCart     = `mutation { addPurchaseOrderItemsToCart(input: {purchase_order_uid: "MQ==", cart_id: "", replace_existing_cart_items: %s}) {
		cart { total_quantity } user_errors { code } } }`
)

// submitted has an approved purchase order for two engraved bolts with a coupon, and its buyer has a new, empty cart.
func submitted(t *testing.T, method string) (f *front, cart string) {
	f, cart = newCheckout(t)
	f.junior.GQL(`mutation($id: String! = %s) {
		addProductsToCart(cartId: $id, cartItems: [{sku: "bolt", quantity: 1, entered_options: [{uid: "MQ==", value: "ACME"}]}]) { __typename }
		setShippingAddressesOnCart(input: {cart_id: $id, shipping_addresses: [{address: {firstname: "", lastname: "", street: [], city: "York", country_code: "GB"}}]}) { __typename }
		setShippingMethodsOnCart(input: {cart_id: $id, shipping_methods: [{carrier_code: "flat", method_code: "flat"}]}) { __typename }
		applyCouponToCart(input: {cart_id: $id, coupon_code: "TEN"}) { __typename }
		setPaymentMethodOnCart(input: {cart_id: $id, payment_method: {code: %s}}) { __typename } }`, cart, method).OK()
	f.junior.GQL(submitCart, cart).Has("data.placePurchaseOrder.purchase_order", `{"status": "APPROVAL_REQUIRED", "order": null}`)
	f.junior.GQL(`{ customerCart { total_quantity } }`).Has("data.customerCart.total_quantity", "0")
	f.junior.GQL(orderApproved).Fails(200, "OPERATION_NOT_APPLICABLE")
	act(f.admin, "approve", 1)
	return f, newCart(f.junior)
}

func TestAnApprovedPurchaseOrderIsOrderedFromItsCopy(t *testing.T) {
	f, _ := submitted(t, "checkmo")
	const actions = `{ customer { purchase_order(uid: "MQ==") { available_actions } } }`
	f.junior.GQL(actions).Has("data.customer.purchase_order.available_actions", `["PLACE_ORDER", "CANCEL"]`)
	f.boss.GQL(orderApproved).Fails(200, "OPERATION_NOT_APPLICABLE")
	f.stranger.GQL(orderApproved).Fails(200, "NO_COMPANY")

	ownPort := rig.NewClient(t, f.gateway.URL).As(f.junior.Token)
	ownPort.GQL(orderApproved).Has("data.placeOrderForPurchaseOrder.order", `{"number": "000000001", "total": {"grand_total": {"value": 180}}}`)
	ownPort.GQL(orderApproved).Fails(200, "OPERATION_NOT_APPLICABLE")
	f.junior.GQL(`{ customerCart { shipping_addresses { city selected_shipping_method { method_code } } } }`).
		Has("data.customerCart.shipping_addresses", `[{"city": "York", "selected_shipping_method": {"method_code": "flat"}}]`)
	equal(t, f.orders(), "checkmo")
}

func TestACartThatDiffersFromThePurchaseOrderIsNotOrdered(t *testing.T) {
	f, cart := submitted(t, "checkmo")
	addBolt(f.junior, cart).OK()
	f.junior.GQL(orderApproved).Fails(200, "CART_NOT_EMPTY")
	f.junior.GQL(putInCart, false).Has("data.addPurchaseOrderItemsToCart.cart.total_quantity", "3")
	f.junior.GQL(putInCart, true).Has("data.addPurchaseOrderItemsToCart.cart.total_quantity", "2")
	f.junior.GQL(`mutation { setShippingAddressesOnCart(input: {cart_id: %s,
		shipping_addresses: [{address: {firstname: "", lastname: "", street: [], city: "Hull", country_code: "GB"}}]}) { __typename } }`, cart).OK()
	contains(t, f.junior.GQL(orderApproved).Body, "it goes to another address")

	f.shop.With(func(s *standin.State) { s.OutOfStock = true })
	f.junior.GQL(putInCart, true).Has("data.addPurchaseOrderItemsToCart", `{"cart": {"total_quantity": 0}, "user_errors": [{"code": "NOT_SALABLE"}]}`)
	contains(t, f.junior.GQL(orderApproved).Body, "Bolts are out of stock.")
	f.shop.With(func(s *standin.State) { s.OutOfStock, s.Price = false, 110 })
	contains(t, f.junior.GQL(orderApproved).Body, "it costs 198 USD, and 180 was approved")
	f.office.Get(orderPath).Has("items.*.status", `["APPROVED"]`)
	equal(t, f.sold(), nil)
}

func TestAnOrderThatIsPaidOnlineIsFinishedInTheStorefront(t *testing.T) {
	f, cart := submitted(t, "braintree")
	f.junior.GQL(`{ customer { paid: purchase_orders(filter: {status: APPROVED}) { total_count }
		unpaid: purchase_orders(filter: {status: APPROVED_PENDING_PAYMENT}) { items { status } } } }`).
		Has("data.customer", `{"paid": {"total_count": 0}, "unpaid": {"items": [{"status": "APPROVED_PENDING_PAYMENT"}]}}`)
	contains(t, f.junior.GQL(orderApproved).Body, "Pay for it in the shop's checkout.")
	order(f.junior, cart).OK()
	equal(t, f.sold(), []float64{180})
}

func TestPlacePurchaseOrderObeysTheGuardsOfPlaceOrder(t *testing.T) {
	f, cart := newCheckout(t, "--gateway-guard", "Mutation.placeOrder=Magento_Company::users_view")
	f.shop.With(func(s *standin.State) { s.Price = 10 })
	const usersView, onAccount = "Magento_Company::users_view", "Magento_Sales::payment_account"
	f.allow(placeOrder, onAccount)
	f.junior.GQL(`mutation { setPaymentMethodOnCart(input: {cart_id: %s, payment_method: {code: "purchaseorder"}}) { __typename } }`, cart).OK()
	lacks(f.junior.GQL(submitCart, cart), usersView)
	f.allow(placeOrder, usersView)
	lacks(f.junior.GQL(submitCart, cart), onAccount)
	f.allow(placeOrder, usersView, onAccount)
	f.junior.GQL(submitCart, cart).Has("data.placePurchaseOrder.purchase_order", `{"status": "ORDER_PLACED", "order": {"number": "000000001"}}`)
	f.boss.GQL(submitCart, cart).Says("That is somebody else's cart.")
	equal(t, f.sold(), []float64{10})
}

func TestPaymentMethodsThatWouldBeRefusedAreNotOffered(t *testing.T) {
	f := newFront(t, standin.V247)
	offered := func(c rig.Client, want string) {
		c.GQL(`{ cart(cart_id: %s) { available_payment_methods { code: title } } }`, newCart(c)).Has("data.cart.available_payment_methods", want)
	}
	f.allow(placeOrder)
	for _, c := range []rig.Client{f.junior, f.stranger, f.visitor} {
		offered(c, `[{"code": "Check"}]`)
	}
	offered(f.boss, `[{"code": "Check"}, {"code": "Purchase Order"}]`)
}

func TestAnApprovedOrderThatIsPutInTheCartMatchesItsApproval(t *testing.T) {
	f, cart := submitted(t, "checkmo")
	f.junior.GQL(putInCart, true).OK()
	order(f.junior, cart).OK()
	equal(t, f.sold(), []float64{180})
}
