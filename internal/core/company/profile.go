package company

import (
	"slices"
	"strconv"

	"rolebook/internal/core"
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

func profileOf(f core.Extra) *Profile {
	extension := f.Object(core.ExtensionKey)
	p := &Profile{
		VATTaxID:        f.Text("vat_tax_id"),
		ResellerID:      f.Text("reseller_id"),
		PaymentMethods:  extension.List("available_payment_methods", ","),
		ShippingMethods: extension.List("available_shipping_methods", ","),
	}
	if slices.ContainsFunc(core.AddressKeys, func(key string) bool { return f[key] != nil }) {
		region, err := strconv.ParseInt(f.Text("region_id"), 10, 32) // GraphQL's Int has 32 bits.
		if err != nil {
			region = 0
		}
		p.Address = &Address{
			Street:    f.List("street", "\n"),
			City:      f.Text("city"),
			Country:   f.Text("country_id"),
			Postcode:  f.Text("postcode"),
			Telephone: f.Text("telephone"),
			Region:    Region{f.Text("region"), f.Text("region_code"), int(region)},
		}
	}
	for _, holder := range []core.Extra{extension, f} {
		if r := holder.Object(core.RepresentativeKey); r != nil {
			p.Representative = &Representative{r.Text("email"), r.Text("firstname"), r.Text("lastname")}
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
	return profileOf(core.ReadExtra(c.viewer.Company.Extra)), nil
}
