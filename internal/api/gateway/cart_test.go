package gateway

import (
	"encoding/json"
	"testing"

	"rolebook/internal/lib/text"
	"rolebook/internal/remote/magento"
)

// FuzzShopsCart checks that no text of a shop's stops an order, and that the stored copy of a cart is the same cart.
func FuzzShopsCart(f *testing.F) {
	f.Add([]byte(`{"cart": {"prices": {"grand_total": {"value": 10.5, "currency": "USD"}},
		"shipping_addresses": [{"city": "Köln", "street": ["a", "b"], "selected_shipping_method": {"price_incl_tax": {"value": 5}}}],
		"items": [{"quantity": 1, "product": {"sku": "a", "name": "A\u202e\n"}, "variants": [{"uid": "1"}], "parts": [{"label": "P", "values": [{"uid": "2", "quantity": 2}]}]}]}}`))
	f.Fuzz(func(t *testing.T, reply []byte) {
		var read magento.Purchases
		if json.Unmarshal(reply, &read) != nil {
			return
		}
		c := buyersShop{}.checkoutOf(&read)
		for _, line := range c.Lines {
			if _, err := text.Optional("name", line.Name); err != nil {
				t.Fatal(err)
			}
		}
		again := buyersShop{}.checkoutOf(&magento.Purchases{Cart: shopsCart(c.Refill, nil)})
		if again.LinesKey != c.LinesKey || again.AddressKey != c.AddressKey || again.Total != c.Total {
			t.Fatalf("%+v is stored as %+v", c, again)
		}
	})
}
