package company

import (
	"slices"
	"strconv"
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

func (f extraFields) profile() *Profile {
	extension := f.object(extensionKey)
	p := &Profile{
		VATTaxID:        f.text("vat_tax_id"),
		ResellerID:      f.text("reseller_id"),
		PaymentMethods:  extension.list("available_payment_methods", ","),
		ShippingMethods: extension.list("available_shipping_methods", ","),
	}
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
		if r := holder.object(representativeKey); r != nil {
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
