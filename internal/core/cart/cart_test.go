package cart_test

import (
	"testing"

	"rolebook/internal/core/cart"
)

func shirts() cart.Cart {
	size := func(value string) []cart.Option { return []cart.Option{{Label: "Size", Value: value}} }
	return cart.Cart{
		Currency: "USD", Total: 100, ShipTo: &cart.Address{City: "York", Street: []string{"1 Main St"}},
		Content: cart.Content{Shipping: 10, PaymentMethod: "checkmo", Lines: []cart.Line{
			{SKU: "shirt", Quantity: 1, Options: size("M")}, {SKU: "shirt", Quantity: 2, Options: size("L")}, {Name: "Discount", Quantity: 1, Total: -10},
		}},
	}
}

func TestWhatAnApprovalCovers(t *testing.T) {
	for name, test := range map[string]struct {
		change func(*cart.Cart)
		covers bool
	}{
		"a lower price":          {func(c *cart.Cart) { c.Total, c.Shipping = 99, 9 }, true},
		"lines in another order": {func(c *cart.Cart) { c.Lines[0], c.Lines[1] = c.Lines[1], c.Lines[0] }, true},
		"other spacing":          {func(c *cart.Cart) { c.ShipTo.Street[0] = " 1  Main St" }, true},
		"a card":                 {func(c *cart.Cart) { c.SetPaymentMethod("card", cart.AccountMethods{"invoice"}) }, true},
		"paying on account":      {func(c *cart.Cart) { c.SetPaymentMethod("Invoice ", cart.AccountMethods{"invoice"}) }, false},
		"a higher total":         {func(c *cart.Cart) { c.Total++ }, false},
		"dearer shipping":        {func(c *cart.Cart) { c.Shipping++ }, false},
		"another currency":       {func(c *cart.Cart) { c.Currency = "EUR" }, false},
		"another size":           {func(c *cart.Cart) { c.Lines[0].Options[0].Value = "S" }, false},
		"fewer shirts":           {func(c *cart.Cart) { c.Lines[1].Quantity = 1 }, false},
		"another city":           {func(c *cart.Cart) { c.ShipTo.City = "Hull" }, false},
		"a billing address":      {func(c *cart.Cart) { c.BillTo = c.ShipTo }, false},
		"a pickup":               {func(c *cart.Cart) { c.PickupLocation = "depot" }, false},
	} {
		changed := shirts()
		if test.change(&changed); shirts().Covers(changed) != test.covers {
			t.Errorf("covers %s: want %t", name, test.covers)
		}
	}
}

func TestAnApprovalCoversOneVatID(t *testing.T) {
	approved, now := shirts(), shirts()
	approved.BillTo, now.BillTo = &cart.Address{VatID: "GB1"}, &cart.Address{VatID: "GB2"}
	if got := approved.Difference(now); got != "it has another VAT id" {
		t.Fatal(got)
	}
}

func TestAShirtInTwoSizesIsTwoSKUsAndADiscountIsNone(t *testing.T) {
	if got := shirts().CountSKUs(); got != 2 {
		t.Fatal(got)
	}
}
