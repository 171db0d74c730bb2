package role

import (
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/store"
)

// Seed gives a new company its default role, and a role for each template.
func Seed(tx *store.Tx, caller *authn.Caller, company int64, tree *acl.Tree) ([]*core.Role, error) {
	first := newRow(company, "Default User", tree.DefaultRoleSet())
	first.IsDefault, first.Predefined = true, true
	rows := []*store.Role{first}

	templates, err := store.OncePerTx(tx, func() (all []store.Template, err error) {
		err = tx.Where("name_key <> ?", first.NameKey).Order("id").Find(&all).Error
		return all, err
	})
	if err != nil {
		return nil, err
	}
	for _, t := range templates {
		rows = append(rows, fromTemplate(company, t, tree.Decode(t.Grants)))
	}
	err = insertAll(tx, caller, rows)
	roles := make([]*core.Role, len(rows))
	for i, row := range rows {
		roles[i] = snapshot.NewRole(row, tree)
	}
	return roles, err
}

// DeclineTemplate gives a new company a template's role as a deleted one, so that apply does not make it again.
func DeclineTemplate(tx *store.Tx, access *authz.Access, t store.Template) error {
	r, err := insert(tx, access, Created, fromTemplate(access.Company.ID, t, access.Company.Tree.Decode(t.Grants)))
	if err != nil {
		return err
	}
	return markDeleted(tx, access, r)
}

func fromTemplate(company int64, t store.Template, allows acl.Set) *store.Role {
	row := newRow(company, t.Name, allows)
	row.TemplateID = &t.ID
	return row
}

func insertAll(tx *store.Tx, caller *authn.Caller, rows []*store.Role) error {
	for _, row := range rows {
		row.UUID = tx.NewUUID()
	}
	if err := store.Insert(tx, rows); err != nil {
		return err
	}
	events := make([]event.Event, len(rows))
	for i, row := range rows {
		events[i] = creationEvent(Created, row)
	}
	return event.Record(tx, caller, events...)
}
