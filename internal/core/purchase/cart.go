package purchase

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
)

const maxLines = 1000

// Cart is what a buyer wants to order. It is stored with the purchase order, and so outlives the engine's.
type Cart struct {
	Currency string       `json:"-"`
	Total    money.Amount `json:"-"`
	Address  *Address     `json:"-"`
	// Refill and PaysOnline are set for a shop's cart, and stored as they are.
	Refill     string `json:"-"`
	PaysOnline bool   `json:"-"`
	Content
}

// Content is the part of a cart that is stored as JSON, and says nothing of a person.
type Content struct {
	Lines          []Line       `json:"lines"`
	Shipping       money.Amount `json:"shipping"`
	ShippingMethod string       `json:"shipping_method,omitempty"`
	PaymentMethod  string       `json:"payment_method,omitempty"`
}

// Line is one product of a cart. Its Total is for the whole quantity.
type Line struct {
	SKU      string       `json:"sku"`
	Name     string       `json:"name"`
	Quantity float64      `json:"quantity"`
	Total    money.Amount `json:"total"`
	Options  []Option     `json:"options,omitempty"`
}

// Option is a choice that the buyer has made for a product.
type Option struct {
	Label string `json:"label"`
	Value string `json:"value"`
}

// Address is where an order is to go.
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
}

func (c Content) countSKUs() int {
	skus := map[string]bool{}
	for _, l := range c.Lines {
		skus[l.SKU] = true
	}
	return len(skus)
}

// check refuses a cart that an engine has described wrongly, and tidies its texts.
func (c *Cart) check() (err error) {
	if c.Currency, err = money.Currency(c.Currency); err != nil {
		return err
	}
	switch {
	case len(c.Lines) == 0:
		return fault.Required("lines")
	case len(c.Lines) > maxLines:
		return fault.New(fault.Invalid, fault.LimitExceeded, "A purchase order can have at most %d lines, but has %d.", maxLines, len(c.Lines))
	}
	texts := map[*string]string{&c.ShippingMethod: "shipping_method", &c.PaymentMethod: "payment_method"}
	for i := range c.Lines {
		l := &c.Lines[i]
		if l.SKU, err = text.Required("sku", l.SKU); err != nil {
			return err
		}
		if l.Quantity <= 0 {
			return fault.Input("The quantity of %q must be more than 0.", l.SKU)
		}
		texts[&l.Name] = "name"
		for j := range l.Options {
			texts[&l.Options[j].Label], texts[&l.Options[j].Value] = "label of an option", "value of an option"
		}
	}
	if a := c.Address; a != nil {
		for _, part := range []*string{&a.Firstname, &a.Lastname, &a.Company, &a.City, &a.Region, &a.Postcode, &a.Country, &a.Telephone} {
			texts[part] = "shipping_address"
		}
		for i := range a.Street {
			texts[&a.Street[i]] = "street"
		}
	}
	for place, field := range texts {
		if *place, err = text.Optional(field, *place); err != nil {
			return err
		}
	}
	return nil
}

func encode(v any) string {
	encoded, _ := json.Marshal(v) // Strings and numbers always encode.
	return string(encoded)
}

func digest(parts ...any) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(encode(parts)))) }
