package role

import (
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// Seed gives a new company its default role, and a role for each template.
func Seed(tx *store.Tx, caller *authn.Caller, company int64, tree *acl.Tree) error {
	first := newRow(company, "Default User", tree.Starter())
	first.IsDefault, first.Predefined = true, true
	rows := []*store.Role{first}

	var templates []store.Template
	if err := tx.Where("name_key <> ?", first.NameKey).Order("id").Find(&templates).Error; err != nil {
		return err
	}
	for _, t := range templates {
		rows = append(rows, fromTemplate(company, t, tree.Decode(t.Grants)))
	}
	return insertAll(tx, caller, rows)
}

func fromTemplate(company int64, t store.Template, allows acl.Set) *store.Role {
	row := newRow(company, t.Name, allows)
	row.TemplateID = &t.ID
	return row
}

func insertAll(tx *store.Tx, caller *authn.Caller, rows []*store.Role) error {
	if err := store.Insert(tx, rows); err != nil {
		return err
	}
	events := make([]event.Event, len(rows))
	for i, row := range rows {
		events[i] = creationEvent(Created, row)
	}
	return event.Record(tx, caller, events...)
}
