package company

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/lib/fault"
)

// extraFields is Record.Extra. A back office may have stored any JSON under any key, so reading it never fails.
type extraFields map[string]json.RawMessage

// The keys that a company's own members can change. All others are the back office's.
var (
	accountKeys = []string{"vat_tax_id", "reseller_id"}
	addressKeys = []string{"street", "city", "country_id", "postcode", "telephone", "region", "region_code", "region_id"}
)

func isBackOfficeKey(key string) bool {
	return !slices.Contains(accountKeys, key) && !slices.Contains(addressKeys, key)
}

func readExtra(stored string) (f extraFields) {
	_ = json.Unmarshal([]byte(stored), &f) // Only mergeExtra writes it.
	return f
}

func changedKeys(stored, storing string) []string {
	old, now := readExtra(stored), readExtra(storing)
	keys := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))
	return slices.DeleteFunc(keys, func(key string) bool { return bytes.Equal(old[key], now[key]) })
}

func (f extraFields) text(key string) (s string) {
	var number json.Number
	if json.Unmarshal(f[key], &s) != nil && json.Unmarshal(f[key], &number) == nil {
		return number.String()
	}
	return s
}

func (f extraFields) object(key string) (inner extraFields) {
	_ = json.Unmarshal(f[key], &inner)
	return inner
}

// list reads an array of strings, or a string with a separator.
func (f extraFields) list(key, separator string) (items []string) {
	if json.Unmarshal(f[key], &items) != nil {
		items = strings.Split(f.text(key), separator)
	}
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return slices.DeleteFunc(append([]string{}, items...), func(item string) bool { return item == "" })
}

func (f extraFields) turnsPurchaseOrdersOff() bool {
	value := f.object("extension_attributes")["is_purchase_order_enabled"]
	return slices.Contains([]string{"false", "0"}, strings.Trim(string(value), `"`))
}

func mergeExtra(stored *string, changes map[string]json.RawMessage) error {
	var extra map[string]json.RawMessage
	if err := json.Unmarshal([]byte(*stored), &extra); err != nil {
		return err
	}
	// REST knows no region_code, which would otherwise stay with another region.
	if region, given := changes["region"]; given && !bytes.Equal(region, extra["region"]) {
		delete(extra, "region_code")
	}
	extension := extraFields(extra).object(extensionKey)
	if err := checkTerms(extraFields(changes).object(extensionKey), extension); err != nil {
		return err
	}
	maps.Copy(extra, changes)
	if given := extraFields(changes).object(extensionKey); given != nil && extension != nil {
		// Setting one restriction must not lift the others.
		maps.Copy(extension, given)
		maps.DeleteFunc(extension, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
		extra[extensionKey] = extension.encode()
	}
	maps.DeleteFunc(extra, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
	encoded, err := json.Marshal(extra)
	if len(encoded) > maxExtraBytes {
		return fault.New(fault.Invalid, fault.LimitExceeded, "A company's other fields can take up at most %d bytes.",
			maxExtraBytes)
	}
	*stored = string(encoded)
	return err
}

// termValues lists what each restriction can be. Any other value would lift the restriction unseen.
var termValues = []struct {
	key     string
	allowed []string
}{
	{"applicable_payment_method", []string{"0", "1", "2"}},
	{"applicable_shipping_method", []string{"0", "1", "2"}},
	{"is_company_address_book_enabled", []string{"true", "false", "1", "0"}},
	{customAddressKey, []string{"true", "false", "1", "0"}},
}

// checkTerms takes what is stored already, so that a back office can send back what it has read.
func checkTerms(given, stored extraFields) error {
	for _, term := range termValues {
		value := given[term.key]
		if value == nil || string(value) == "null" || bytes.Equal(value, stored[term.key]) {
			continue
		}
		if !slices.Contains(term.allowed, string(bytes.Trim(value, `"`))) {
			return fault.Input("The %s must be one of %v, not %s.", term.key, term.allowed, fault.Clip(string(value)))
		}
	}
	return nil
}
