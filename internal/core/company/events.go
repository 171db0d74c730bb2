package company

import (
	"slices"
	"strconv"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// recordCompanyUpdate records how a company's own fields and status differ from what they were.
func recordCompanyUpdate(tx *store.Tx, actor *authn.Caller, old, now *store.Company) error {
	fields := event.Changes{}.With("name", old.Name, now.Name).
		With("legal_name", old.LegalName, now.LegalName).
		With("email", old.Email, now.Email)
	fields = append(fields, extraChanges(old.Extra, now.Extra)...)
	status := event.Changes{}.With("status", core.Status(old.Status).String(), core.Status(now.Status).String())
	return event.Record(tx, actor, slices.DeleteFunc([]event.Event{
		{Type: event.CompanyUpdated, Company: now.ID, Changes: fields},
		{Type: event.CompanyStatusChanged, Company: now.ID, Changes: status},
	}, func(e event.Event) bool { return len(e.Changes) == 0 })...)
}

// extraChanges gives values only for what view_account shows.
func extraChanges(stored, storing string) (changes event.Changes) {
	old, now := core.ReadExtra(stored), core.ReadExtra(storing)
	keys := changedKeys(old, now)
	for _, key := range core.AccountKeys {
		changes = changes.With(key, old.Text(key), now.Text(key))
	}
	onlyToBook := func(extra string) string { return strconv.FormatBool(core.ReadTerms(extra).OnlyToAddressBook) }
	changes = changes.With("only_to_address_book", onlyToBook(stored), onlyToBook(storing))
	if slices.ContainsFunc(keys, isBackOfficeKey) {
		changes = append(changes, event.Change{Field: "back_office_fields"})
	}
	if slices.ContainsFunc(keys, func(key string) bool { return slices.Contains(core.AddressKeys, key) }) {
		changes = append(changes, event.Change{Field: "legal_address"})
	}
	return changes
}
