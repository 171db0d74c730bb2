package company

import (
	"cmp"
	"context"
	"encoding/json"
	"strconv"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

const maxStreetLines = 4

// ProfileEdit is what a company says of itself. What is nil stays as it was.
type ProfileEdit struct {
	Name, LegalName, Email, VATTaxID, ResellerID *string
	Address                                      *AddressEdit
	// AnyAddress is false to restrict deliveries to the address book.
	AnyAddress *bool
}

// AddressEdit is a change to an address. What is nil stays as it was, and a Region replaces the whole of the old one.
type AddressEdit struct {
	Street                             []string
	City, Country, Postcode, Telephone *string
	Region                             *Region
}

// UpdateProfile changes the caller's company. They need edit_address for the address, and edit_account for the rest.
func (s *Service) UpdateProfile(ctx context.Context, caller *authn.Caller, p ProfileEdit) (c *Summary, err error) {
	var needs []string
	editsAddress := p.Address != nil || p.AnyAddress != nil
	if !editsAddress || cmp.Or(p.Name, p.LegalName, p.Email, p.VATTaxID, p.ResellerID) != nil {
		needs = append(needs, acl.EditAccount)
	}
	if editsAddress {
		needs = append(needs, acl.EditAddress)
	}
	err = s.authz.Write(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(needs...); err != nil {
			return err
		}
		e, err := p.edit()
		if err != nil {
			return err
		}
		if err := s.saveCompany(tx, access, e); err != nil {
			return err
		}
		if access, err = access.Reload(tx); err == nil {
			c = summaryOf(access)
		}
		return err
	})
	return c, err
}

// extraWriter checks values and stores them as REST does. It keeps the first error.
type extraWriter struct {
	fields core.Extra
	err    error
}

func (w *extraWriter) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *extraWriter) put(key string, value any) {
	if value == "" {
		value = nil
	}
	w.fields[key], _ = json.Marshal(value) // Strings always encode.
}

func (w *extraWriter) text(key string, given *string, clean func(field string) text.Cleaner) {
	if given != nil {
		value, err := clean(key)(*given)
		w.fail(err)
		w.put(key, value)
	}
}

func (p ProfileEdit) edit() (Edit, error) {
	w := extraWriter{fields: core.Extra{}}
	w.text("vat_tax_id", p.VATTaxID, text.OptionalField)
	w.text("reseller_id", p.ResellerID, text.OptionalField)
	if p.AnyAddress != nil {
		w.put(core.ExtensionKey, map[string]bool{customAddressKey: *p.AnyAddress})
	}
	if a := p.Address; a != nil {
		w.street(a.Street)
		w.text("city", a.City, text.RequiredField)
		w.text("country_id", a.Country, text.RequiredField)
		w.text("postcode", a.Postcode, text.OptionalField) // Some countries have none.
		w.text("telephone", a.Telephone, text.RequiredField)
		w.region(a.Region)
	}
	return Edit{Name: p.Name, LegalName: p.LegalName, Email: p.Email, Extra: w.fields}, w.err
}

func (w *extraWriter) street(given []string) {
	if given == nil {
		return
	}
	var lines []string
	for _, line := range given {
		line, err := text.Optional("street", line)
		w.fail(err)
		if line != "" {
			lines = append(lines, line)
		}
	}
	if len(lines) == 0 || len(lines) > maxStreetLines {
		w.fail(fault.Input("The street must have 1 to %d lines, but has %d.", maxStreetLines, len(lines)))
	}
	w.put("street", lines)
}

func (w *extraWriter) region(r *Region) {
	if r == nil {
		return
	}
	w.text("region", &r.Name, text.OptionalField)
	w.text("region_code", &r.Code, text.OptionalField)
	w.put("region_id", "")
	if r.ID != 0 {
		w.put("region_id", strconv.Itoa(r.ID))
	}
}
