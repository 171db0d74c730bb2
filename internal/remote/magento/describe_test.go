package magento

import (
	"encoding/json"
	"testing"

	"rolebook/internal/lib/text"
)

// FuzzShopsCart checks that no text of a shop's stops an order, and that the stored copy of a cart is the same cart.
func FuzzShopsCart(f *testing.F) {
	f.Add([]byte(`{"prices": {"grand_total": {"value": 10.5, "currency": "USD"}},
		"shipping_addresses": [{"city": "Köln", "street": ["a", "b"], "selected_shipping_method": {"price_incl_tax": {"value": 5}}}],
		"items": [{"quantity": 1, "product": {"sku": "a", "name": "A\u202e\n"}, "variants": [{"uid": "1"}],
			"parts": [{"label": "P", "values": [{"uid": "2", "quantity": 2}]}]}]}`))
	f.Fuzz(func(t *testing.T, reply []byte) {
		var read Cart
		if json.Unmarshal(reply, &read) != nil {
			return
		}
		c := read.describe()
		for _, line := range c.Lines {
			if _, err := text.Optional("name", line.Name); err != nil {
				t.Fatal(err)
			}
		}
		stored := copyOf(c)
		if again := stored.describe(); again.Fingerprint() != c.Fingerprint() || again.Total != c.Total {
			t.Fatalf("%+v is stored as %+v", c, again)
		}
	})
}
