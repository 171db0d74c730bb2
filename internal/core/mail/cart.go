package mail

import (
	"fmt"
	"strings"

	"rolebook/internal/core/cart"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
)

const maxCartLines = 20

// cartLines lists a cart's products with their options.
func (w Writer) cartLines(c cart.Cart) string {
	var lines []string
	for i, line := range c.Lines {
		if i == maxCartLines {
			lines = append(lines, "…")
			break
		}
		total := money.Format(line.Total, c.Currency, w.Locale)
		lines = append(lines, fmt.Sprintf("%s × %s: %s", w.Locale.Number(line.Quantity), text.Isolate(line.Label()), total))
		for _, option := range line.Options {
			// A further line of a value must not pass for a line of the mail's own.
			value := strings.ReplaceAll(option.Value, "\n", " / ")
			lines = append(lines, "    "+text.Isolate(option.Label)+": "+text.Isolate(value))
		}
	}
	return strings.Join(lines, "\n")
}

// cartTerms lists the rest of what an approval covers.
func (w Writer) cartTerms(c cart.Cart) string {
	t := w.Locale
	shipping := money.Format(c.Shipping, c.Currency, t)
	if c.ShippingMethod != "" {
		shipping = text.Isolate(c.ShippingMethod) + ", " + shipping
	}
	terms := []string{t.Text("Shipping") + ": " + shipping}
	for _, term := range [][2]string{
		{t.Text("Ship to"), c.ShipTo.String()},
		{t.Text("Pickup at"), c.PickupLocation},
		{t.Text("Bill to"), c.BillTo.String()},
	} {
		if term[1] != "" {
			terms = append(terms, term[0]+": "+text.Isolate(term[1]))
		}
	}
	payment := t.Text("Not on account")
	if c.OnAccount {
		payment = t.Text("On account")
	}
	return strings.Join(append(terms, t.Text("Payment")+": "+payment), "\n")
}
