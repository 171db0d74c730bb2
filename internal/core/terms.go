package core

import (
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

// termKeys lists the extension attributes that ReadTerms reads.
func termKeys() []string {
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

// ReadTerms takes the JSON that is stored for a company's other REST fields. What cannot be read restricts nothing.
func ReadTerms(extra string) (t Terms) {
	extension := ReadExtra(extra).Object(ExtensionKey)
	value := func(key string) string { return strings.Trim(string(extension[key]), `"`) }
	isOff := func(key string) bool { return value(key) == "false" || value(key) == "0" }
	methods := func(kind string) []string {
		const onlyListed = "2"
		if value("applicable_"+kind+"_method") != onlyListed {
			return nil
		}
		codes := extension.List("available_"+kind+"_methods", ",")
		for i := range codes {
			codes[i] = strings.ToLower(codes[i])
		}
		return codes
	}
	t.PaymentMethods, t.ShippingMethods = methods("payment"), methods("shipping")
	t.PurchaseOrdersOff = isOff("is_purchase_order_enabled")
	t.AddressBookOff = isOff("is_company_address_book_enabled")
	t.OnlyToAddressBook = !t.AddressBookOff && isOff("is_custom_shipping_address_allowed")
	return t
}

// CheckTerms refuses an extension attribute that ReadTerms would take for no restriction, although it was meant as one.
// It accepts what is stored already, so that a back office can send back what it has read.
func CheckTerms(given, stored Extra) error {
	for _, key := range termKeys() {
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
