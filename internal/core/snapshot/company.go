// Package snapshot keeps sessions, and each company's roles and rules, in memory. store/changes.go says why they are never stale.
package snapshot

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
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
	return read(tx.Context(), tx, id, tree, nil)
}

// Amend is Read for a company of which there is an older snapshot. Of a large one it reads only the roles that have changed, if the log still knows them.
func Amend(ctx context.Context, q store.Querier, old *core.Company) (*core.Company, error) {
	const large = 30
	if len(old.Roles) <= large {
		return read(ctx, q, old.ID, old.Tree, nil)
	}
	changed, reached, err := store.RolesChangedSince(ctx, q, old.ID, old.Revision)
	if err != nil {
		return nil, err
	}
	c, err := read(ctx, q, old.ID, old.Tree, append([]int64{0}, changed...)) // With no role, the list would be no SQL.
	if err != nil {
		return nil, err
	} else if c.Revision != reached {
		return read(ctx, q, old.ID, old.Tree, nil)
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

// companySQL has a row for the company, one with a negative id for each approval rule, and one for each role.
const companySQL = `SELECT 0, uuid, name, legal_name, email, status, admin_id, purchase_orders_off, FALSE, revision, '' FROM companies WHERE id = $1
	UNION ALL SELECT -id, '', '', '', '', 0, 0, FALSE, FALSE, 0, definition FROM approval_rules WHERE company_id = $1
UNION ALL SELECT id, uuid, name, name_key, description, version, users_count, is_default, predefined, 0, grants FROM roles WHERE `

// row is one of companySQL. The comments say what a field holds in the company's row, whose id is 0.
type row struct {
	id          int64
	uuid, name  string
	key         string // the legal name
	description string // the email
	version     int    // the status
	usersCount  int64  // the administrator
	isDefault   bool   // purchase orders are off
	predefined  bool
	revision    int64
	grants      string
}

// read takes one statement, for all roles or only some.
func read(ctx context.Context, q store.Querier, id int64, tree *acl.Tree, only []int64) (*core.Company, error) {
	c := &core.Company{Tree: tree}
	query, args := companyQuery(id, only)
	var r row
	err := q.Query(ctx, query, args, func(rows *sql.Rows) error {
		err := rows.Scan(&r.id, &r.uuid, &r.name, &r.key, &r.description, &r.version, &r.usersCount, &r.isDefault, &r.predefined, &r.revision, &r.grants)
		if r.id == 0 {
			c.PurchaseOrdersOff, c.Revision = r.isDefault, r.revision
			c.ID, c.UUID, c.Name, c.LegalName, c.Email, c.Status, c.AdminID = id, r.uuid, r.name, r.key, r.description, core.Status(r.version), r.usersCount
			return err
		}
		if r.id < 0 && err == nil {
			c.Rules = append(c.Rules, &core.Rule{ID: -r.id})
			return json.Unmarshal([]byte(r.grants), c.Rules[len(c.Rules)-1])
		}
		c.Roles = append(c.Roles, NewRole(&store.Role{
			ID: r.id, CompanyID: id, UUID: r.uuid, Name: r.name, NameKey: r.key, Description: r.description, Version: r.version,
			UsersCount: int(r.usersCount), IsDefault: r.isDefault, Predefined: r.predefined, Grants: r.grants,
		}, tree))
		return err
	})
	if err != nil {
		return nil, err
	} else if c.ID == 0 {
		return nil, core.NoCompany(id)
	}
	slices.SortFunc(c.Roles, func(a, b *core.Role) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Rules, func(a, b *core.Rule) int { return cmp.Compare(a.ID, b.ID) })
	return c, nil
}

func companyQuery(id int64, only []int64) (query string, args []any) {
	args = []any{id}
	if only == nil {
		return companySQL + "company_id = $1", args
	}
	var marks []string
	for _, role := range only {
		args = append(args, role)
		marks = append(marks, fmt.Sprint("$", len(args)))
	}
	// The + 0 keeps the planner off the company's index, which has all its roles.
	return companySQL + "company_id + 0 = $1 AND id IN (" + strings.Join(marks, ", ") + ")", args
}
