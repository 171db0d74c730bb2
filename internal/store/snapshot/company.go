// Package snapshot keeps each company's roles in memory, as of a revision.
// A snapshot is used only after the database has confirmed that revision, so it is never stale.
// ReadSession is the statement that confirms it; what that reads is kept only while nothing changes at all.
package snapshot

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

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
	c, _, err := read(tx.Context(), tx, id, tree, nil)
	if err == nil && c.ID == 0 {
		return nil, core.NoCompany(id)
	}
	return c, err
}

// Amend is Read for a company in which only these roles have been made, changed or deleted since a snapshot.
func Amend(tx *store.Tx, old *core.Company, changed []int64) (*core.Company, error) {
	if !isLarge(old) || len(changed) > 200 {
		return Read(tx, old.ID, old.Tree)
	}
	changed = append(slices.Clone(changed), old.DefaultRole().ID) // No event names the role that stops being the default.
	c, _, err := read(tx.Context(), tx, old.ID, old.Tree, changed)
	if err != nil || c.ID == 0 {
		return nil, cmp.Or(err, core.NoCompany(old.ID))
	}
	roles := slices.Clone(old.Roles)
	for _, id := range changed {
		i, had := slices.BinarySearchFunc(roles, id, func(r *core.Role, id int64) int { return cmp.Compare(r.ID, id) })
		switch now := c.Role(id); {
		case now != nil && had:
			roles[i] = now
		case now != nil:
			roles = slices.Insert(roles, i, now)
		case had:
			roles = slices.Delete(roles, i, i+1)
		}
	}
	c.Roles = roles
	return c, nil
}

// companySQL has a row for the company, and then one for each role.
const companySQL = `SELECT 0, uuid, name, legal_name, email, status, admin_id, FALSE, FALSE, revision, ` + store.TreeRevisionSQL + ` FROM companies WHERE id = $1
	UNION ALL SELECT id, uuid, name, name_key, description, version, users_count, is_default, predefined, 0, grants FROM roles WHERE `

// read takes one statement, for all roles or only some. It returns a company with the id 0 if there is none.
func read(ctx context.Context, q store.Querier, id int64, tree *acl.Tree, only []int64) (c *core.Company, stamp Stamp, err error) {
	c = &core.Company{Tree: tree}
	query, args, marks := companySQL+"company_id = $1", []any{id}, []string{}
	for _, role := range only {
		args, marks = append(args, role), append(marks, fmt.Sprint("$", len(args)+1))
	}
	if only != nil { // The + 0 keeps the planner off the company's index, which has all its roles.
		query = companySQL + "company_id + 0 = $1 AND id IN (" + strings.Join(marks, ", ") + ")"
	}
	err = q.Query(ctx, query, args, func(rows *sql.Rows) error {
		r, revision, grants := &core.Role{CompanyID: id}, int64(0), ""
		err := rows.Scan(&r.ID, &r.UUID, &r.Name, &r.Key, &r.Description, &r.Version, &r.UsersCount, &r.IsDefault, &r.Predefined, &revision, &grants)
		if r.ID == 0 {
			c.ID, c.UUID, c.Name, c.LegalName, c.Email, c.Status, c.AdminID = id, r.UUID, r.Name, r.Key, r.Description, core.Status(r.Version), int64(r.UsersCount)
			stamp = Stamp{revision, grants}
			return err
		}
		r.Allows, c.Roles = tree.Decode(grants), append(c.Roles, r)
		return err
	})
	slices.SortFunc(c.Roles, func(a, b *core.Role) int { return cmp.Compare(a.ID, b.ID) })
	return c, stamp, err
}
