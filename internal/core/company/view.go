package company

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
)

// customAddressKey is the one key of the extension that a company can change.
const customAddressKey = "is_custom_shipping_address_allowed"

// shownTo returns the record as an integration may see it.
// One for this company alone sees only what its administrator can. The record may be nil.
func (r *Record) shownTo(caller *authn.Caller) *Record {
	if r == nil {
		return nil
	}
	shown := *r
	if shown.Extra = withDefaults(r.Extra); !caller.Global() {
		shown.Extra = forCompany(r.Extra)
	}
	return &shown
}

// withDefaults says that purchase orders are on, as they are until a back office turns them off.
func withDefaults(f core.Extra) core.Extra {
	extension := core.Extra{"is_purchase_order_enabled": json.RawMessage("true")}
	maps.Copy(extension, f.Object(core.ExtensionKey))
	filled := core.Extra{}
	maps.Copy(filled, f)
	filled[core.ExtensionKey] = extension.Encode()
	return filled
}

// forCompany leaves out what only the shop may read, such as its comment.
func forCompany(f core.Extra) core.Extra {
	f = withDefaults(f)
	shown := withRepresentative(f, slices.Concat(core.AccountKeys, core.AddressKeys)...)
	shown[core.ExtensionKey] = withRepresentative(f.Object(core.ExtensionKey), "is_purchase_order_enabled",
		"available_payment_methods", "available_shipping_methods", "is_company_address_book_enabled", customAddressKey).Encode()
	return shown
}

// withRepresentative returns these keys of the fields, and the sales representative's name and email.
func withRepresentative(f core.Extra, keys ...string) core.Extra {
	kept := f.Only(keys...)
	if representative := f.Object(core.RepresentativeKey); representative != nil {
		kept[core.RepresentativeKey] = representative.Only("email", "firstname", "lastname").Encode()
	}
	return kept
}

// withoutBackOffice returns the changes that a company may make to these fields. It drops a back-office
// field that is sent back as the company was shown it, and refuses any other, whatever is stored.
func withoutBackOffice(f, changes core.Extra) (core.Extra, error) {
	changes, err := readChanges(changes)
	if err != nil {
		return nil, err
	}
	shown, allowed := forCompany(f), core.Extra{}
	for key, value := range changes {
		switch {
		case key == core.ExtensionKey:
			extension := changes.Object(key)
			for inner := range extension {
				if inner != customAddressKey && !isSameJSON(extension[inner], shown.Object(key)[inner]) {
					return nil, fault.Denied()
				}
			}
			if extension[customAddressKey] != nil {
				allowed[key] = extension.Only(customAddressKey).Encode()
			}
		case !isBackOfficeKey(key):
			allowed[key] = value
		case !isSameJSON(value, shown[key]):
			return nil, fault.Denied()
		}
	}
	return allowed, nil
}

// isSameJSON takes an absent value for null.
func isSameJSON(a, b json.RawMessage) bool {
	var first, second any
	_, _ = json.Unmarshal(a, &first), json.Unmarshal(b, &second)
	return reflect.DeepEqual(first, second)
}
