package rest

import (
	"cmp"

	"rolebook/internal/core/address"
	"rolebook/internal/lib/fault"
)

type addressJSON struct {
	ID        int64        `json:"company_address_id"`
	CompanyID int64        `json:"company_id"`
	Type      address.Type `json:"type"`
	IsDefault bool         `json:"is_default"`
	address.Details
}

func showAddress(a *address.Address) addressJSON {
	return addressJSON{a.ID, a.CompanyID, a.Type, a.IsDefault, a.Details}
}

var addressReply = showing(showAddress)

// addressEdit changes only the keys in the body. The store may call it again.
func (r request) addressEdit() func(*address.Address) error {
	outer := r.body().require("company_address")
	body := outer.object("company_address")
	given := map[string]*string{}
	for key := range new(address.Details).Texts() {
		given[key] = body.text(key)
	}
	kind, company, region := body.integer("type"), body.integer("company_id"), body.integer("region_id")
	isDefault, hasStreet, street := body.boolean("is_default"), body.has("street"), body.texts("street")
	body.done("company_address_id", "custom_attributes", "extension_attributes")
	outer.done()
	return func(a *address.Address) error {
		for key, field := range a.Texts() {
			*field = *cmp.Or(given[key], field)
		}
		a.CompanyID, a.IsDefault = *cmp.Or(company, &a.CompanyID), *cmp.Or(isDefault, &a.IsDefault)
		a.Type = address.Type(*cmp.Or(kind, new(int64(a.Type))))
		a.RegionID = int(*cmp.Or(region, new(int64(a.RegionID))))
		if hasStreet {
			a.Street = street
		}
		return body.Err()
	}
}

func (a *API) createAddress(r request) (any, error) {
	return addressReply(a.Addresses.Create(r.Context(), r.caller, r.addressEdit()))
}

func (a *API) updateAddress(r request, id int64) (any, error) {
	return addressReply(a.Addresses.Update(r.Context(), r.caller, id, r.addressEdit()))
}

func (a *API) makeAddressDefault(r request, id int64) (any, error) {
	return addressReply(a.Addresses.Update(r.Context(), r.caller, id, address.MakeDefault))
}

func (a *API) defaultAddress(t address.Type) endpoint {
	return func(r request) (any, error) {
		found, err := a.Addresses.Default(r.Context(), r.caller, t)
		if found == nil && err == nil {
			err = fault.New(fault.NotFound, fault.AddressNotFound, "Default company address not found")
		}
		return addressReply(found, err)
	}
}
