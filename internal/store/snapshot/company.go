// Package snapshot keeps each company's roles in memory, as of a revision.
// A snapshot is used only after the database has confirmed that revision, so it is never stale.
// ReadSession is the statement that confirms it; what that reads is never cached.
package snapshot

import (
	"cmp"
	"database/sql"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/store"
)

// NewRole reads a stored role.
func NewRole(row *store.Role, tree *acl.Tree) *core.Role {
	return &core.Role{
		ID: row.ID, CompanyID: row.CompanyID, UUID: row.UUID, Name: row.Name, Key: row.NameKey, Description: row.Description, Version: row.Version,
		UsersCount: row.UsersCount, IsDefault: row.IsDefault, Predefined: row.Predefined, Allows: tree.Decode(row.Grants),
	}
}

// Read makes a snapshot of what tx sees, its own uncommitted changes included.
func Read(tx *store.Tx, id int64, tree *acl.Tree) (*core.Company, error) {
	const (
		company = "SELECT id, uuid, name, legal_name, email, status, admin_id FROM companies WHERE id = $1"
		roles   = "SELECT id, uuid, name, name_key, version, users_count, is_default, predefined, grants, description FROM roles WHERE company_id = $1"
	)
	c := &core.Company{Tree: tree}
	err := tx.Query(tx.Context(), company, []any{id}, func(rows *sql.Rows) error {
		return rows.Scan(&c.ID, &c.UUID, &c.Name, &c.LegalName, &c.Email, &c.Status, &c.AdminID)
	})
	if err != nil {
		return nil, err
	}
	if c.ID == 0 {
		return nil, core.NoCompany(id)
	}
	err = tx.Query(tx.Context(), roles, []any{id}, func(rows *sql.Rows) error {
		r := store.Role{CompanyID: id}
		err := rows.Scan(&r.ID, &r.UUID, &r.Name, &r.NameKey, &r.Version, &r.UsersCount, &r.IsDefault, &r.Predefined, &r.Grants, &r.Description)
		c.Roles = append(c.Roles, NewRole(&r, tree))
		return err
	})
	slices.SortFunc(c.Roles, func(a, b *core.Role) int { return cmp.Compare(a.ID, b.ID) })
	return c, err
}
