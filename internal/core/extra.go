package core

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/lib/text"
)

// Extra holds a company's other REST fields, or an object among them.
// A back office may have stored any JSON under any key, so reading it never fails.
type Extra map[string]json.RawMessage

// The keys of the objects that Rolebook reads.
const (
	ExtensionKey      = "extension_attributes"
	RepresentativeKey = "sales_representative"
)

// The keys that a company's own members can change. All others are the back office's.
var (
	AccountKeys = []string{"vat_tax_id", "reseller_id"}
	AddressKeys = []string{"street", "city", "country_id", "postcode", "telephone", "region", "region_code", "region_id"}
)

// ReadExtra takes the JSON that is stored for a company.
func ReadExtra(stored string) Extra {
	var e Extra
	_ = json.Unmarshal([]byte(stored), &e) // Only an object is ever stored.
	return e.Respelled()
}

// Respelled has the keys that Rolebook reads in snake_case, and all others as they were given.
func (e Extra) Respelled() Extra {
	respelled := e.withSnakeCase(slices.Concat(AccountKeys, AddressKeys, []string{ExtensionKey, RepresentativeKey}))
	if extension := respelled.Object(ExtensionKey); extension != nil {
		respelled[ExtensionKey] = extension.withSnakeCase(append(termKeys(), RepresentativeKey)).Encode()
	}
	return respelled
}

func (e Extra) withSnakeCase(known []string) Extra {
	respelled := Extra{}
	for _, key := range slices.Sorted(maps.Keys(e)) { // Of two spellings, snake_case comes last, and wins.
		if snake := text.SnakeCase(key); slices.Contains(known, snake) {
			respelled[snake] = e[key]
		} else {
			respelled[key] = e[key]
		}
	}
	return respelled
}

// Text reads a string or a number.
func (e Extra) Text(key string) (s string) {
	var number json.Number
	if json.Unmarshal(e[key], &s) != nil && json.Unmarshal(e[key], &number) == nil {
		return number.String()
	}
	return s
}

// Object returns nil for a value that is no object.
func (e Extra) Object(key string) (inner Extra) {
	_ = json.Unmarshal(e[key], &inner)
	return inner
}

// List reads an array of strings, or a string with a separator. It never returns nil.
func (e Extra) List(key, separator string) (items []string) {
	if json.Unmarshal(e[key], &items) != nil {
		items = strings.Split(e.Text(key), separator)
	}
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return slices.DeleteFunc(append([]string{}, items...), func(item string) bool { return item == "" })
}

// Only returns a copy with these keys.
func (e Extra) Only(keys ...string) Extra {
	kept := Extra{}
	for _, key := range keys {
		if e[key] != nil {
			kept[key] = e[key]
		}
	}
	return kept
}

// Merge takes a null as the removal of its key.
func (e Extra) Merge(changes Extra) {
	maps.Copy(e, changes)
	maps.DeleteFunc(e, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
}

// Encode returns the JSON object.
func (e Extra) Encode() json.RawMessage {
	encoded, _ := json.Marshal(e) // It was decoded from JSON.
	return encoded
}
