package cart

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// Fingerprint is what an approval covers, apart from the price.
type Fingerprint struct {
	Currency       string
	Lines          string
	ShipTo, BillTo string
	PickupLocation string
	OnAccount      bool
}

// UnnamedLocation is the pickup location of an order whose code was not stored.
// Its shipping address says where the place is.
const UnnamedLocation = "(unnamed)"

// Fingerprint returns the cart's identity.
func (c Cart) Fingerprint() Fingerprint {
	return Fingerprint{
		Currency:       c.Currency,
		Lines:          c.linesDigest(),
		ShipTo:         c.ShipTo.String(),
		BillTo:         c.BillTo.String(),
		PickupLocation: c.PickupLocation,
		OnAccount:      c.OnAccount,
	}
}

// Difference says how another cart is not the same purchase as this one, whatever each costs.
// It is "" if it is the same.
func (c Cart) Difference(other Cart) string {
	approved, now := c.Fingerprint(), other.Fingerprint()
	if approved.PickupLocation == UnnamedLocation && now.PickupLocation != "" {
		approved.PickupLocation = now.PickupLocation
	}
	switch {
	case now.Currency != approved.Currency:
		return fmt.Sprintf("it is in %s, not %s", now.Currency, approved.Currency)
	case now.Lines != approved.Lines:
		return "it has other lines, options or quantities"
	case now.PickupLocation != approved.PickupLocation:
		return "it has another pickup place"
	case now.ShipTo != approved.ShipTo:
		return "it goes to another address"
	case now.BillTo != approved.BillTo:
		return "it has another billing address"
	case c.BillTo != nil && c.BillTo.VatID != "" && other.BillTo != nil && other.BillTo.VatID != c.BillTo.VatID:
		return "it has another VAT id"
	case now.OnAccount != approved.OnAccount && other.PaymentMethod != c.PaymentMethod:
		// With the same method, only the operator's list of methods that pay on account has changed.
		return "it is paid in another way"
	}
	return ""
}

// Excess says why an approval of this cart does not cover another cart. It is "" if the approval does:
// the other cart is the same purchase, and costs no more in total or for shipping.
func (c Cart) Excess(other Cart) string {
	switch difference := c.Difference(other); {
	case difference != "":
		return difference
	case other.Total > c.Total:
		return fmt.Sprintf("it costs %s %s, and %s was approved", other.Total, c.Currency, c.Total)
	case other.Shipping > c.Shipping:
		return fmt.Sprintf("its shipping costs %s %s, and %s was approved", other.Shipping, c.Currency, c.Shipping)
	}
	return ""
}

// Covers reports whether an approval of this cart holds for another.
func (c Cart) Covers(other Cart) bool { return c.Excess(other) == "" }

func (c Cart) linesDigest() string {
	if c.AtShop != nil {
		return c.AtShop.LinesDigest
	}
	keys := make([]string, len(c.Lines))
	for i, line := range c.Lines {
		keys[i] = fmt.Sprint(line.product(), line.Quantity)
	}
	return Digest(keys)
}

// product names what a line buys, apart from how much.
func (l Line) product() string {
	options := make([]string, len(l.Options))
	for i, option := range l.Options {
		options[i] = fmt.Sprintf("%q", option)
	}
	slices.Sort(options)
	return fmt.Sprintf("%q %s", cmp.Or(l.SKU, l.Name), options)
}

// Digest is a short name for a list of lines, in any order. Digests are stored, so the recipe cannot change.
func Digest(lines []string) string {
	joined := strings.Join(slices.Sorted(slices.Values(lines)), "\n")
	encoded, _ := json.Marshal([]string{joined}) // Strings always encode.
	return fmt.Sprintf("%.16x", sha256.Sum256(encoded))
}

// String writes the address on one line. It is "" for nil.
func (a *Address) String() string {
	if a == nil {
		return ""
	}
	parts := []string{a.Firstname + " " + a.Lastname, a.Company}
	parts = append(parts, a.Street...)
	parts = append(parts, a.Postcode+" "+a.City, a.Region, a.Country, a.Telephone)
	for i, part := range parts {
		parts[i] = strings.Join(strings.Fields(part), " ")
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}
