// Package cart describes what a buyer wants to order, in the same terms for every commerce engine.
package cart

import (
	"cmp"
	"strings"

	"rolebook/internal/lib/money"
)

// Cart is what a buyer wants to order. A purchase order stores a copy, which outlives the engine's cart.
type Cart struct {
	Currency string
	// Total includes tax and shipping.
	Total money.Amount
	Content
	ShipTo, BillTo *Address
	// AtShop is nil for a cart that another engine has sent over REST.
	AtShop *AtShop
}

// Content is the part of a cart that says nothing of a person. Its JSON is how it is stored, and how REST shows it.
type Content struct {
	Lines          []Line       `json:"lines"`
	Shipping       money.Amount `json:"shipping"`
	ShippingMethod string       `json:"shipping_method,omitempty"`
	// ShippingCode is carrier_method, for a cart whose ShippingMethod is a title.
	ShippingCode string `json:"shipping_code,omitempty"`
	// IsVirtual marks a cart with nothing to deliver.
	IsVirtual      bool   `json:"is_virtual,omitempty"`
	PickupLocation string `json:"pickup_location,omitempty"`
	PaymentMethod  string `json:"payment_method,omitempty"`
	// OnAccount says that the payment method is one of those that pay on account.
	OnAccount bool `json:"on_account"`
}

// AtShop is what Rolebook keeps about a cart of the shop behind the gateway.
type AtShop struct {
	ID string
	// LinesDigest is made of the shop's ids for products and options, so it is the same in every language.
	LinesDigest string
	// Copy is the shop's own description of the cart, from which the cart can be filled again.
	// Only the shop's client reads it.
	Copy string
	// Carrier is the code of the shipping method's carrier, which may have a _ in it. It is not stored.
	Carrier string
	// PaysOnline marks a payment that only the storefront can finish.
	PaysOnline bool
}

// Line is one product of a cart, or a fee or discount.
type Line struct {
	SKU      string  `json:"sku"`
	Name     string  `json:"name"`
	Quantity float64 `json:"quantity"`
	// Total is for the whole quantity. It is negative for a discount.
	Total   money.Amount `json:"total"`
	Options []Option     `json:"options,omitempty"`
}

// Option is a choice that the buyer has made for a product.
type Option struct {
	Label string `json:"label"`
	Value string `json:"value"`
}

// Address is where an order or its invoice is to go.
type Address struct {
	Firstname string   `json:"firstname"`
	Lastname  string   `json:"lastname"`
	Company   string   `json:"company"`
	Street    []string `json:"street"`
	City      string   `json:"city"`
	Region    string   `json:"region"`
	Postcode  string   `json:"postcode"`
	Country   string   `json:"country"`
	Telephone string   `json:"telephone"`
	VatID     string   `json:"vat_id,omitempty"`
	// RegionAliases are the shop's other names for the region, by which an address book may know it.
	RegionAliases []string `json:"-"`
}

// CountSKUs counts the different products. A shirt in two sizes is two, and a discount is none.
func (c Content) CountSKUs() int {
	products := map[string]bool{}
	for _, line := range c.Lines {
		if line.Total >= 0 {
			products[line.product()] = true
		}
	}
	return len(products)
}

// Label is what people call the line: its name, or else its SKU.
func (l Line) Label() string { return cmp.Or(l.Name, l.SKU) }

// Carrier is the carrier that the shop names, or else the shipping method up to its first _.
func (c Cart) Carrier() string {
	if c.AtShop != nil && c.AtShop.Carrier != "" {
		return c.AtShop.Carrier
	}
	carrier, _, _ := strings.Cut(cmp.Or(c.ShippingCode, c.ShippingMethod), "_")
	return carrier
}

// IsPickup reports whether the buyer fetches the order. At the shop, only its method for that makes a location count.
func (c Cart) IsPickup() bool {
	return c.PickupLocation != "" && (c.AtShop == nil || strings.HasSuffix(c.ShippingCode, "_pickup"))
}
