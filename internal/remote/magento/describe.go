package magento

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"rolebook/internal/core/cart"
)

// describe puts a shop's cart in the rules' terms.
func (c *Cart) describe() cart.Cart {
	described := cart.Cart{
		Currency: c.Prices.GrandTotal.Currency,
		Total:    c.Prices.GrandTotal.amount(),
		Content:  cart.Content{PaymentMethod: oneLine(c.Payment.Code), IsVirtual: c.IsVirtual},
		BillTo:   c.Billing.describe(),
		AtShop:   &cart.AtShop{ID: c.ID, Copy: string(encode(c))},
	}
	for _, address := range c.Addresses {
		described.ShipTo = address.describe()
		described.Shipping += address.Method.Price.amount()
		described.ShippingMethod = oneLine(cmp.Or(address.Titled.Title, address.Method.Carrier))
		if address.Method.Carrier != "" {
			described.ShippingCode = oneLine(address.Method.Carrier + "_" + address.Method.Code)
			described.AtShop.Carrier = oneLine(address.Method.Carrier)
		}
		described.PickupLocation = oneLine(address.PickupLocation)
	}
	keys := make([]string, len(c.Items))
	for i, item := range c.Items {
		described.Lines = append(described.Lines, item.describe())
		keys[i] = item.key()
	}
	described.AtShop.LinesDigest = cart.Digest(keys)
	return described
}

func (a *Address) describe() *cart.Address {
	if a == nil {
		return nil
	}
	street := make([]string, len(a.Street))
	for i, line := range a.Street {
		street[i] = oneLine(line)
	}
	return &cart.Address{
		Firstname: oneLine(a.Firstname), Lastname: oneLine(a.Lastname), Company: oneLine(a.Company),
		Street: street, City: oneLine(a.City), Region: oneLine(a.Region.Code), Postcode: oneLine(a.Postcode),
		Country: oneLine(a.Country.Code), Telephone: oneLine(a.Telephone), VatID: oneLine(a.VatID),
		RegionAliases: []string{a.Region.Label, strconv.Itoa(a.Region.ID)},
	}
}

func (item Item) describe() cart.Line {
	line := cart.Line{
		SKU:      oneLine(item.Product.SKU),
		Name:     shown(item.Product.Name),
		Quantity: item.Quantity,
		Total:    item.Prices.Total.amount(),
	}
	add := func(label, value string) {
		value = withoutControls(html.UnescapeString(value), cart.MaxOptionLength)
		line.Options = append(line.Options, cart.Option{Label: shown(label), Value: value})
	}
	for _, variant := range item.Variants {
		add(variant.Label, variant.Value)
	}
	for _, link := range item.Links {
		add("Download", link.Label)
	}
	for _, option := range slices.Concat(item.Parts, item.Options) {
		for _, v := range option.Values {
			if v.Quantity > 0 {
				add(option.Label, formatQuantity(v.Quantity)+" × "+v.Label)
			} else {
				add(option.Label, cmp.Or(v.Label, v.Value))
			}
		}
	}
	return line
}

// key is made of ids and whole texts, so it does not change with the language, and nothing
// hides behind a shortened text. Its digest is stored with each order, so its form cannot change.
func (item Item) key() string {
	choices := item.variantsAndLinks()
	for _, option := range slices.Concat(item.Parts, item.Options) {
		for _, v := range option.Values {
			choices = append(choices, fmt.Sprintf("%s %g %s", v.UID, v.Quantity, v.Value))
		}
	}
	slices.Sort(choices)
	return fmt.Sprintf("%q %g %q", item.Product.SKU, item.Quantity, choices)
}

// variantsAndLinks lists the ids of the choices that have neither a quantity nor a typed text.
func (item Item) variantsAndLinks() []string {
	ids := []string{}
	for _, variant := range item.Variants {
		ids = append(ids, variant.UID)
	}
	for _, link := range item.Links {
		ids = append(ids, link.UID)
	}
	return ids
}

func formatQuantity(quantity float64) string { return strconv.FormatFloat(quantity, 'f', -1, 64) }

// shown is a name as a storefront shows it. The shop writes names as HTML.
func shown(s string) string { return oneLine(html.UnescapeString(s)) }

// oneLine makes any text of the shop's fit to be stored, so that none stops an order.
func oneLine(s string) string { return withoutControls(s, 255) }

func withoutControls(s string, maxLength int) string {
	words := strings.FieldsFunc(s, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	return fmt.Sprintf("%.*s", maxLength, strings.Join(words, " "))
}
