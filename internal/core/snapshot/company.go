// Package snapshot keeps each company's roles in memory, as of a revision.
// A snapshot is used only after the database has confirmed that revision, so it is never stale.
// ReadSession is the statement that confirms it; what that reads is kept only while nothing changes at all.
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
	c, _, err := read(tx.Context(), tx, old.ID, old.Tree, append([]int64{0}, changed...)) // With no role, the list would be no SQL.
	if err != nil || c.ID == 0 {
		if err != nil {
			return nil, err
		}
		return nil, core.NoCompany(old.ID)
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
const companySQL = `SELECT 0, uuid, name, legal_name, email, status, admin_id, purchase_orders_off, FALSE, revision, ` + store.TreeRevisionSQL + ` FROM companies WHERE id = $1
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
	grants      string // the tree's revision
}

// read takes one statement, for all roles or only some. It returns a company with the id 0 if there is none.
func read(ctx context.Context, q store.Querier, id int64, tree *acl.Tree, only []int64) (c *core.Company, stamp Version, err error) {
	c = &core.Company{Tree: tree}
	query, args := companyQuery(id, only)
	var r row
	err = q.Query(ctx, query, args, func(rows *sql.Rows) error {
		err := rows.Scan(&r.id, &r.uuid, &r.name, &r.key, &r.description, &r.version, &r.usersCount, &r.isDefault, &r.predefined, &r.revision, &r.grants)
		if r.id == 0 {
			c.PurchaseOrdersOff = r.isDefault
			c.ID, c.UUID, c.Name, c.LegalName, c.Email, c.Status, c.AdminID = id, r.uuid, r.name, r.key, r.description, core.Status(r.version), r.usersCount
			stamp = Version{r.revision, r.grants}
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
	slices.SortFunc(c.Roles, func(a, b *core.Role) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(c.Rules, func(a, b *core.Rule) int { return cmp.Compare(a.ID, b.ID) })
	return c, stamp, err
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
