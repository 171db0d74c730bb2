package company

import (
	"encoding/json"
	"maps"
	"reflect"
	"slices"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
)

const (
	extensionKey      = "extension_attributes"
	representativeKey = "sales_representative"
	// customAddressKey is the one key of the extension that a company can change.
	customAddressKey = "is_custom_shipping_address_allowed"
)

// shownTo returns the record as an integration may see it.
// One for this company alone sees only what its administrator can. The record may be nil.
func (r *Record) shownTo(caller *authn.Caller) *Record {
	if r == nil {
		return nil
	}
	shown := *r
	if shown.Extra = extraFields(r.Extra).withDefaults(); !caller.Global() {
		shown.Extra = extraFields(r.Extra).forCompany()
	}
	return &shown
}

// withDefaults says that purchase orders are on, as they are until a back office turns them off.
func (f extraFields) withDefaults() extraFields {
	extension := extraFields{"is_purchase_order_enabled": json.RawMessage("true")}
	maps.Copy(extension, f.object(extensionKey))
	filled := extraFields{}
	maps.Copy(filled, f)
	filled[extensionKey] = extension.encode()
	return filled
}

// forCompany leaves out what only the shop may read, such as its comment.
func (f extraFields) forCompany() extraFields {
	f = f.withDefaults()
	shown := f.only(slices.Concat(accountKeys, addressKeys)...).withRepresentativeOf(f)
	extension := f.object(extensionKey)
	shown[extensionKey] = extension.only("is_purchase_order_enabled", "available_payment_methods", "available_shipping_methods",
		"is_company_address_book_enabled", customAddressKey).
		withRepresentativeOf(extension).
		encode()
	return shown
}

func (f extraFields) withRepresentativeOf(source extraFields) extraFields {
	if representative := source.object(representativeKey); representative != nil {
		f[representativeKey] = representative.only("email", "firstname", "lastname").encode()
	}
	return f
}

func (f extraFields) only(keys ...string) extraFields {
	kept := extraFields{}
	for _, key := range keys {
		if f[key] != nil {
			kept[key] = f[key]
		}
	}
	return kept
}

func (f extraFields) encode() json.RawMessage {
	encoded, _ := json.Marshal(f) // It was decoded from JSON.
	return encoded
}

// withoutBackOffice returns the changes that a company may make to these fields. It drops a back-office
// field that is sent back as the company was shown it, and refuses any other, whatever is stored.
func (f extraFields) withoutBackOffice(changes extraFields) (extraFields, error) {
	changes, err := changes.normalized()
	if err != nil {
		return nil, err
	}
	shown, allowed := f.forCompany(), extraFields{}
	for key, value := range changes {
		switch {
		case key == extensionKey:
			extension := changes.object(key)
			for inner := range extension {
				if inner != customAddressKey && !isSameJSON(extension[inner], shown.object(key)[inner]) {
					return nil, fault.Denied()
				}
			}
			if extension[customAddressKey] != nil {
				allowed[key] = extension.only(customAddressKey).encode()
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
