package company

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
)

func isBackOfficeKey(key string) bool {
	return !slices.Contains(core.AccountKeys, key) && !slices.Contains(core.AddressKeys, key)
}

func changedKeys(old, now core.Extra) []string {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))
	return slices.DeleteFunc(keys, func(key string) bool { return bytes.Equal(old[key], now[key]) })
}

// readChanges leaves out an extension that is null or PHP's empty object, so that neither lifts a restriction.
func readChanges(given core.Extra) (core.Extra, error) {
	changes := given.Respelled()
	switch extension := changes[core.ExtensionKey]; {
	case isSameJSON(extension, nil), isSameJSON(extension, json.RawMessage("[]")):
		delete(changes, core.ExtensionKey)
	case changes.Object(core.ExtensionKey) == nil:
		return nil, fault.Input("The %s must be an object.", core.ExtensionKey)
	}
	return changes, nil
}

func mergeExtra(stored *string, changes core.Extra) error {
	changes, err := readChanges(changes)
	if err != nil {
		return err
	}
	extra := core.ReadExtra(*stored)
	// REST knows no region_code, which would otherwise stay with another region.
	if region, given := changes["region"]; given && !bytes.Equal(region, extra["region"]) {
		delete(extra, "region_code")
	}
	extension, given := extra.Object(core.ExtensionKey), changes.Object(core.ExtensionKey)
	if err := core.CheckTerms(given, extension); err != nil {
		return err
	}
	extra.Merge(changes)
	if given != nil && extension != nil {
		extension.Merge(given) // Setting one restriction must not lift the others.
		extra[core.ExtensionKey] = extension.Encode()
	}
	encoded := extra.Encode()
	if len(encoded) > maxExtraBytes {
		return fault.New(fault.Invalid, fault.LimitExceeded, "A company's other fields can take up at most %d bytes.",
			maxExtraBytes)
	}
	if !bytes.Equal(encoded, core.ReadExtra(*stored).Encode()) { // Respelling a key is no change.
		*stored = string(encoded)
	}
	return nil
}
