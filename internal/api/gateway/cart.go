package gateway

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/purchase"
	"rolebook/internal/remote/magento"
)

// offlineMethods need nothing from the buyer when they order. "" is a cart that has no method yet.
var offlineMethods = []string{"", "free", "checkmo", "banktransfer", "cashondelivery", "purchaseorder"}

// checkoutOf puts a shop's cart in the rules' terms.
func (b buyersShop) checkoutOf(p *magento.Purchases) purchase.Checkout {
	total := p.Cart.Prices.GrandTotal
	c := purchase.Checkout{Cart: purchase.Cart{Currency: total.Currency, Total: total.Value}, Latest: receiptsOf(p)}
	c.PaymentMethod, c.Refill = oneLine(p.Cart.Payment.Code), string(httpx.Marshal(p.Cart))
	c.PaysOnline = !slices.Contains(offlineMethods, c.PaymentMethod) && !b.rules.IsAccountMethod(c.PaymentMethod)
	// The keys are of ids and whole texts, so they do not change with the language, and nothing hides behind a shortened text.
	var keys []string
	for _, a := range p.Cart.Addresses {
		c.Shipping, c.ShippingMethod = c.Shipping+a.Method.Price.Value, oneLine(a.Method.Title)
		c.Address = &purchase.Address{
			Firstname: oneLine(a.Firstname), Lastname: oneLine(a.Lastname), Company: oneLine(a.Company), Street: []string{oneLine(strings.Join(a.Street, ", "))},
			City: oneLine(a.City), Region: oneLine(a.Region.Code), Postcode: oneLine(a.Postcode), Country: oneLine(a.Country.Code), Telephone: oneLine(a.Telephone),
		}
		c.AddressKey += fmt.Sprintf("%q", a.Address)
	}
	for _, item := range p.Cart.Items {
		line, choices := lineOf(item)
		c.Lines = append(c.Lines, line)
		keys = append(keys, fmt.Sprintf("%q %g %q", item.Product.SKU, item.Quantity, slices.Sorted(slices.Values(choices))))
	}
	c.LinesKey = strings.Join(slices.Sorted(slices.Values(keys)), "\n")
	return c
}

func lineOf(item magento.Item) (line purchase.Line, choices []string) {
	line = purchase.Line{SKU: oneLine(item.Product.SKU), Name: oneLine(item.Product.Name), Quantity: item.Quantity, Total: item.Prices.Total.Value}
	add := func(choice, label, value string) {
		choices, line.Options = append(choices, choice), append(line.Options, purchase.Option{Label: oneLine(label), Value: oneLine(value)})
	}
	for _, v := range item.Variants {
		add(v.UID, v.Label, v.Value)
	}
	for _, link := range item.Links {
		add(link.UID, "Download", link.Label)
	}
	for _, option := range slices.Concat(item.Parts, item.Options) {
		for _, v := range option.Values {
			shown := cmp.Or(v.Label, v.Value)
			if v.Quantity > 0 {
				shown = fmt.Sprintf("%g × %s", v.Quantity, shown)
			}
			add(fmt.Sprintf("%s %g %s", v.UID, v.Quantity, v.Value), option.Label, shown)
		}
	}
	return line, choices
}

func receiptsOf(p *magento.Purchases) (receipts []purchase.Receipt) {
	for _, o := range p.Customer.Orders.Items {
		receipts = append(receipts, purchase.Receipt{ID: oneLine(o.ID), Number: oneLine(o.Number), Status: oneLine(o.Status), Total: o.Total.GrandTotal.Value})
	}
	return receipts
}

// oneLine makes any text of the shop's fit to be stored, so that none stops an order.
func oneLine(s string) string {
	words := strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	return fmt.Sprintf("%.250s", strings.Join(words, " "))
}
