package model

import (
	"strings"

	"rolebook/internal/core/company"
)

// NewAddress returns nil for nil. A country that the schema does not list is null.
func NewAddress(a *company.Address) *CompanyLegalAddress {
	if a == nil {
		return nil
	}
	shown := &CompanyLegalAddress{
		City: OrNull(a.City), Postcode: OrNull(a.Postcode), Telephone: OrNull(a.Telephone), Street: Strings(a.Street),
		Region: &CustomerAddressRegion{Region: OrNull(a.Region.Name), RegionCode: OrNull(a.Region.Code)},
	}
	if a.Region.ID != 0 {
		shown.Region.RegionID = &a.Region.ID
	}
	if country := CountryCodeEnum(strings.ToUpper(a.Country)); country.IsValid() {
		shown.CountryCode = &country
	}
	return shown
}

// NewRepresentative returns nil for nil.
func NewRepresentative(r *company.Representative) *CompanySalesRepresentative {
	if r == nil {
		return nil
	}
	return &CompanySalesRepresentative{
		Email:     OrNull(r.Email),
		Firstname: OrNull(r.Firstname),
		Lastname:  OrNull(r.Lastname),
	}
}

// Strings suits a list whose items the schema lets be null.
func Strings(items []string) []*string {
	list := make([]*string, len(items))
	for i := range items {
		list[i] = &items[i]
	}
	return list
}
