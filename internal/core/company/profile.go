package company

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Profile is what members see of the fields that a back office keeps. A field that nobody has set is empty.
type Profile struct {
	VATTaxID, ResellerID string
	// Address and Representative may be nil.
	Address                         *Address
	Representative                  *Representative
	PaymentMethods, ShippingMethods []string
}

// Address is a company's legal address.
type Address struct {
	Street                             []string
	City, Country, Postcode, Telephone string
	Region                             Region
}

// Region is stored as it is given. An ID of 0 is none.
type Region struct {
	Name, Code string
	ID         int
}

// Representative is the seller's contact for a company.
type Representative struct {
	Email, Firstname, Lastname string
}

// extraFields is Record.Extra. A back office may have stored any JSON under any key, so reading it never fails.
type extraFields map[string]json.RawMessage

// The keys that a company's own members can change. All others are the back office's.
var (
	accountKeys = []string{"vat_tax_id", "reseller_id"}
	addressKeys = []string{"street", "city", "country_id", "postcode", "telephone", "region", "region_code", "region_id"}
)

func isBackOfficeKey(key string) bool {
	return !slices.Contains(accountKeys, key) && !slices.Contains(addressKeys, key)
}

func readExtra(stored string) (f extraFields) {
	_ = json.Unmarshal([]byte(stored), &f) // Only mergeExtra writes it.
	return f
}

func changedKeys(stored, storing string) []string {
	old, now := readExtra(stored), readExtra(storing)
	keys := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))
	return slices.DeleteFunc(keys, func(key string) bool { return bytes.Equal(old[key], now[key]) })
}

func (f extraFields) text(key string) (s string) {
	var number json.Number
	if json.Unmarshal(f[key], &s) != nil && json.Unmarshal(f[key], &number) == nil {
		return number.String()
	}
	return s
}

func (f extraFields) object(key string) (inner extraFields) {
	_ = json.Unmarshal(f[key], &inner)
	return inner
}

// list reads an array of strings, or a string with a separator.
func (f extraFields) list(key, separator string) (items []string) {
	if json.Unmarshal(f[key], &items) != nil {
		items = strings.Split(f.text(key), separator)
	}
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return slices.DeleteFunc(append([]string{}, items...), func(item string) bool { return item == "" })
}

func (f extraFields) turnsPurchaseOrdersOff() bool {
	value := f.object("extension_attributes")["is_purchase_order_enabled"]
	return slices.Contains([]string{"false", "0"}, strings.Trim(string(value), `"`))
}

func (f extraFields) profile() *Profile {
	extension := f.object("extension_attributes")
	p := &Profile{
		VATTaxID:       f.text("vat_tax_id"),
		ResellerID:     f.text("reseller_id"),
		PaymentMethods: extension.list("available_payment_methods", ","),
	}
	p.ShippingMethods = extension.list("available_shipping_methods", ",")
	if slices.ContainsFunc(addressKeys, func(key string) bool { return f[key] != nil }) {
		region, err := strconv.ParseInt(f.text("region_id"), 10, 32) // GraphQL's Int has 32 bits.
		if err != nil {
			region = 0
		}
		p.Address = &Address{
			Street:    f.list("street", "\n"),
			City:      f.text("city"),
			Country:   f.text("country_id"),
			Postcode:  f.text("postcode"),
			Telephone: f.text("telephone"),
			Region:    Region{f.text("region"), f.text("region_code"), int(region)},
		}
	}
	for _, holder := range []extraFields{extension, f} {
		if r := holder.object("sales_representative"); r != nil {
			p.Representative = &Representative{r.text("email"), r.text("firstname"), r.text("lastname")}
		}
	}
	return p
}

// Profile returns the company's profile. The caller needs the resource for the part that they read.
func (c *Summary) Profile(needs string) (*Profile, error) {
	if c.Registration != nil {
		return c.Registration.profile, nil
	}
	if err := c.viewer.Require(needs); err != nil {
		return nil, err
	}
	return readExtra(c.viewer.Company.Extra).profile(), nil
}
