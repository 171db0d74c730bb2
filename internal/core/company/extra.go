package company

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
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

// merge takes a null as the removal of its key.
func (f extraFields) merge(changes extraFields) {
	maps.Copy(f, changes)
	maps.DeleteFunc(f, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
}

// normalized returns changes with the keys that Rolebook reads in snake_case, and all others as they were given.
// It leaves out an extension that is null or PHP's empty object, so that neither lifts a restriction.
func (f extraFields) normalized() (extraFields, error) {
	changes := f.withSnakeCase(slices.Concat(accountKeys, addressKeys, []string{extensionKey, representativeKey}))
	switch extension := changes.object(extensionKey); {
	case extension != nil:
		changes[extensionKey] = extension.withSnakeCase(append(core.TermKeys(), representativeKey)).encode()
	case isSameJSON(changes[extensionKey], nil), isSameJSON(changes[extensionKey], json.RawMessage("[]")):
		delete(changes, extensionKey)
	default:
		return nil, fault.Input("The %s must be an object.", extensionKey)
	}
	return changes, nil
}

func (f extraFields) withSnakeCase(known []string) extraFields {
	respelled := extraFields{}
	for _, key := range slices.Sorted(maps.Keys(f)) { // Of two spellings, snake_case comes last, and wins.
		if snake := text.SnakeCase(key); slices.Contains(known, snake) {
			respelled[snake] = f[key]
		} else {
			respelled[key] = f[key]
		}
	}
	return respelled
}

func mergeExtra(stored *string, changes extraFields) error {
	changes, err := changes.normalized()
	if err != nil {
		return err
	}
	var extra extraFields
	if err := json.Unmarshal([]byte(*stored), &extra); err != nil {
		return err
	}
	// REST knows no region_code, which would otherwise stay with another region.
	if region, given := changes["region"]; given && !bytes.Equal(region, extra["region"]) {
		delete(extra, "region_code")
	}
	extension, given := extra.object(extensionKey), changes.object(extensionKey)
	if err := core.CheckTerms(given, extension); err != nil {
		return err
	}
	extra.merge(changes)
	if given != nil && extension != nil {
		extension.merge(given) // Setting one restriction must not lift the others.
		extra[extensionKey] = extension.encode()
	}
	encoded, err := json.Marshal(extra)
	if len(encoded) > maxExtraBytes {
		return fault.New(fault.Invalid, fault.LimitExceeded, "A company's other fields can take up at most %d bytes.",
			maxExtraBytes)
	}
	*stored = string(encoded)
	return err
}
