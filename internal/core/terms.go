package core

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
)

// Terms restrict how a company's orders are paid and delivered.
type Terms struct {
	// PaymentMethods and ShippingMethods are nil if any method may be used.
	PaymentMethods, ShippingMethods   []string
	PurchaseOrdersOff, AddressBookOff bool
	// OnlyToAddressBook restricts deliveries to the addresses in the book.
	OnlyToAddressBook bool
}

// TermKeys lists the extension attributes that ReadTerms reads.
func TermKeys() []string {
	return append(slices.Sorted(maps.Keys(termValues)), "available_payment_methods", "available_shipping_methods")
}

// termValues has what each switch among the extension attributes may be.
var termValues = map[string][]string{
	"applicable_payment_method":          {"0", "1", "2"},
	"applicable_shipping_method":         {"0", "1", "2"},
	"is_purchase_order_enabled":          {"true", "false", "1", "0"},
	"is_company_address_book_enabled":    {"true", "false", "1", "0"},
	"is_custom_shipping_address_allowed": {"true", "false", "1", "0"},
}

// ReadTerms takes a company's other REST fields, as JSON. A back office may have stored any value under any key.
func ReadTerms(extra string) (t Terms) {
	var fields struct {
		Extension map[string]any `json:"extension_attributes"`
	}
	_ = json.Unmarshal([]byte(extra), &fields) // What cannot be read restricts nothing.
	isOff := func(key string) bool {
		return slices.Contains([]string{"false", "0"}, fmt.Sprint(fields.Extension[key]))
	}
	methods := func(kind string) []string {
		const onlyListed = "2"
		if fmt.Sprint(fields.Extension["applicable_"+kind+"_method"]) != onlyListed {
			return nil
		}
		listed, _ := json.Marshal(fields.Extension["available_"+kind+"_methods"]) // An array, or a string with commas.
		codes := strings.FieldsFunc(strings.ToLower(string(listed)), func(r rune) bool {
			return strings.ContainsRune(`[]", `, r)
		})
		return slices.DeleteFunc(append([]string{}, codes...), func(code string) bool { return code == "null" })
	}
	t.PaymentMethods, t.ShippingMethods = methods("payment"), methods("shipping")
	t.PurchaseOrdersOff = isOff("is_purchase_order_enabled")
	t.AddressBookOff = isOff("is_company_address_book_enabled")
	t.OnlyToAddressBook = !t.AddressBookOff && isOff("is_custom_shipping_address_allowed")
	return t
}

// CheckTerms refuses an extension attribute that ReadTerms would take for no restriction, although it was meant as one.
// It accepts what is stored already, so that a back office can send back what it has read.
func CheckTerms(given, stored map[string]json.RawMessage) error {
	for _, key := range TermKeys() {
		value, allowed := string(given[key]), termValues[key]
		isChange := value != "" && value != "null" && value != string(stored[key])
		if isChange && allowed != nil && !slices.Contains(allowed, strings.Trim(value, `"`)) {
			return fault.Input("The %s must be one of %v, not %s.", key, allowed, fault.Clip(value))
		}
	}
	return nil
}

// Restricts reports whether the terms refuse any order.
func (t Terms) Restricts() bool {
	return t.PaymentMethods != nil || t.ShippingMethods != nil || t.OnlyToAddressBook
}

// AllowsPayment takes a payment method's code.
func (t Terms) AllowsPayment(code string) bool {
	return t.PaymentMethods == nil || slices.Contains(t.PaymentMethods, strings.ToLower(strings.TrimSpace(code)))
}

// AllowsShipping takes a method's carrier and its whole code, carrier_method. A listed carrier allows all its methods.
func (t Terms) AllowsShipping(carrier, code string) bool {
	return t.ShippingMethods == nil || slices.Contains(t.ShippingMethods, strings.ToLower(carrier)) ||
		slices.Contains(t.ShippingMethods, strings.ToLower(code))
}
