package gateway

import (
	"cmp"
	"encoding/json"
	"maps"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/address"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// AddressBook implements plan.Caller. If the book cannot be read, the caller's own addresses still show.
func (o *operation) AddressBook() plan.AddressBook {
	book, _ := o.readBook()
	return book
}

func (o *operation) readBook() (book plan.AddressBook, err error) {
	caller, err := o.shopper()
	if err != nil {
		return book, err
	}
	addresses, err := o.Addresses.ForBuyer(o.request.Context(), caller)
	if len(addresses) == 0 {
		return book, err
	}
	book.Exclusive = caller.Snapshot.Terms.OnlyToAddressBook
	hasDefault := false
	for _, a := range addresses {
		o.completeRegion(a)
		book.Addresses = append(book.Addresses, inShopsTerms(a))
		hasDefault = hasDefault || (a.IsDefault && a.Type == address.Shipping)
	}
	if !hasDefault && book.Exclusive { // A storefront offers a buyer without a default only the form for a new address.
		book.Addresses[0].Shown["default_shipping"] = true
	}
	return book, nil
}

// completeRegion looks up a region that the book names only in part. A shop takes only a code or an id,
// and a storefront shows only a name. If the shop cannot say, the address stays as it is.
func (o *operation) completeRegion(a *address.Address) {
	isWhole, isEmpty := a.RegionID != 0 && a.Region != "" && a.RegionCode != "", a.RegionID == 0 && a.Region+a.RegionCode == ""
	if isWhole || isEmpty {
		return
	}
	regions, _ := o.config.Shop.As(o.caller).Regions(o.request.Context(), a.Country)
	given := text.Key(cmp.Or(a.RegionCode, a.Region))
	for _, r := range regions {
		if r.ID == a.RegionID || (a.RegionID == 0 && (text.Key(r.Code) == given || text.Key(r.Name) == given)) {
			a.RegionID, a.RegionCode, a.Region = r.ID, r.Code, r.Name
			return
		}
	}
}

func inShopsTerms(a *address.Address) plan.BookAddress {
	b := plan.BookAddress{ID: plan.FirstBookID + a.ID}
	_ = json.Unmarshal(httpx.Marshal(a.Details), &b.Input) // Its keys are the shop's.
	b.Input["country_code"], b.Input["telephone"] = a.Country, a.Telephone
	b.Shown = maps.Clone(b.Input)
	maps.Copy(b.Shown, map[string]any{
		"id":  b.ID,
		"uid": uid.Encode(b.ID),
		"region": map[string]any{
			"region":      cmp.Or(a.Region, a.RegionCode),
			"region_code": cmp.Or(a.RegionCode, a.Region),
			"region_id":   a.RegionID,
		},
		"default_shipping": a.IsDefault && a.Type == address.Shipping,
		"default_billing":  a.IsDefault && a.Type == address.Billing,
	})
	b.Input["region"], b.Input["save_in_address_book"] = cmp.Or(a.RegionCode, a.Region), false
	return b
}

// useAddresses refuses a field that edits a company's address, or names one that the caller cannot choose.
func (o *operation) useAddresses(guard *plan.Guard) error {
	if guard.EditsAddress {
		return fault.New(fault.Invalid, fault.AddressNotAllowed,
			"This is your company's address. Change it in the company's address book.")
	}
	book, err := o.readBook()
	if err == nil && !o.plan.UseAddresses(guard, book) {
		return fault.New(fault.Invalid, fault.AddressNotAllowed, "Your company has no such address. Choose another.")
	}
	return err
}
