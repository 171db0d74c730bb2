package e2e

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"rolebook/internal/test/rig"
	standin "rolebook/internal/test/shop"
)

// cartsOfFormat11 fills the carts whose purchase orders are in testdata/open-orders-0011.json.
// The first was placed. The second, on account, and the third, a pickup, were approved. The fourth waits.
func (f *front) cartsOfFormat11() (carts []string) {
	f.set(func(s *standin.State) { s.Price = 100 })
	for i := range 4 {
		cart := newCart(f.junior)
		add(f.junior, cart, fmt.Sprintf(`{sku: "bolt", quantity: %d, entered_options: [{uid: "MQ==", value: "R&D"}]},
			{sku: "helmet", quantity: 1, selected_options: ["red"]}`, i+1)).OK()
		edit(f.junior, cart, "setBillingAddressOnCart", `billing_address: {`+addressIn("Bath", `company: "Smith  & Sons"`)+`}`).OK()
		carts = append(carts, cart)
	}
	pay(f.junior, carts[1], "purchaseorder").OK()
	edit(f.junior, carts[2], "setShippingAddressesOnCart", `shipping_addresses: [{pickup_location_code: "depot", `+addressIn("York", "")+`}]`).OK()
	edit(f.junior, carts[2], "setShippingMethodsOnCart", `shipping_methods: [{carrier_code: "instore", method_code: "instore"}]`).OK()
	return carts
}

func TestTheOrdersOfFormat11KeepTheirMeaning(t *testing.T) {
	t.Parallel()
	db, shop, now := rig.Database(t), standin.Start(t, standin.V247), time.Now().UTC()
	unmarshal[specimen](t, json.RawMessage(readFile(t, "testdata/open-orders-0011.json"))).load(t, db, 11,
		`UPDATE credentials SET external_source = 'magento `+shop.URL+`'`,
		fmt.Sprint(`UPDATE purchase_orders SET updated_at = `, now.Unix(), `, budget_month = `, now.Format("200601")),
		`UPDATE budget_totals SET month = `+now.Format("200601"))
	f := &front{world: worldOn(t, rig.Serve(t, db, "--magento-url", shop.URL)), shop: shop}
	f.visitor = rig.NewClient(t, f.serveGateway().GatewayURL)
	f.stranger, f.boss, f.junior = f.shopper("stranger@example.com", 0), f.shopper(adminEmail, 0), f.shopper(buyerEmail, 0)
	carts := f.cartsOfFormat11()

	f.spent("640")
	f.junior.GQL(`{ company { orders { items { status total { value currency } } } } }`).
		Has("data.company.orders.items", `[{"status": "placed", "total": {"value": 110, "currency": "USD"}}]`)
	f.purchaseOrder(2).Has("on_account", "true").Has("billing_address.city", `"Bath"`)
	order(f.junior, carts[1]).OK()
	order(f.junior, carts[2]).OK()
	order(f.junior, carts[3]).Fails(200, "APPROVAL_REQUIRED").Has("errors.0.extensions.purchase_order_uid", `%s`, id(4))
	f.submit(buyerEmail, "erp", 10).Has("id", "5").Has("status", `"APPROVED"`)
	f.office.Get(orderPath).Has("items.*.status", `["ORDER_PLACED", "ORDER_PLACED", "ORDER_PLACED", "APPROVAL_REQUIRED", "APPROVED"]`)
	f.spent("640")
}
