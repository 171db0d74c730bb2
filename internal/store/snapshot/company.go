// Package snapshot keeps each company's roles in memory, as of a revision.
// A snapshot is used only after the database has confirmed that revision, so it is never stale.
package snapshot

import (
	"cmp"
	"database/sql"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Status is a company's state. The numbers are those of Adobe's REST API.
type Status int

// The states of a company.
const (
	Pending Status = iota
	Approved
	Rejected
	Blocked
)

// Open reports whether the company's members may use it.
func (s Status) Open() bool { return s == Approved || s == Blocked }

// String is the state's name in lower case.
func (s Status) String() string { return [...]string{"pending", "approved", "rejected", "blocked"}[s] }

// Company is a company with its roles. It is immutable, and holds no members,
// so that it costs no more in a large company.
type Company struct {
	ID        int64
	UUID      string
	Name      string
	LegalName string
	Email     string
	Status    Status
	AdminID   int64
	Tree      *acl.Tree
	// Roles are in id order.
	Roles []*Role
}

// Role is a named set of permissions. It is immutable.
type Role struct {
	ID        int64
	CompanyID int64
	UUID      string
	Name      string
	// Key is the form in which names are compared.
	Key        string
	Version    int
	UsersCount int
	// IsDefault marks the role that new members get when nobody chooses one.
	IsDefault bool
	// Predefined marks the role that the company started with.
	Predefined bool
	Grants     acl.Set
}

// NewRole reads a stored role.
func NewRole(row *store.Role, tree *acl.Tree) *Role {
	return &Role{
		ID: row.ID, CompanyID: row.CompanyID, UUID: row.UUID, Name: row.Name, Key: row.NameKey, Version: row.Version,
		UsersCount: row.UsersCount, IsDefault: row.IsDefault, Predefined: row.Predefined, Grants: tree.Decode(row.Grants),
	}
}

// Role returns the company's role with this id, or nil.
func (c *Company) Role(id int64) *Role {
	i, ok := slices.BinarySearchFunc(c.Roles, id, func(r *Role, id int64) int { return cmp.Compare(r.ID, id) })
	if !ok {
		return nil
	}
	return c.Roles[i]
}

// DefaultRole returns the one role that is the company's default.
func (c *Company) DefaultRole() *Role {
	return c.Roles[slices.IndexFunc(c.Roles, func(r *Role) bool { return r.IsDefault })]
}

// NoCompany is the answer for a company that does not exist, or not for this caller.
func NoCompany(id int64) error { return fault.Missing(fault.CompanyNotFound, "companyId", id) }

// Read makes a snapshot of what tx sees, its own uncommitted changes included.
func Read(tx *store.Tx, id int64, tree *acl.Tree) (*Company, error) {
	const (
		company = "SELECT id, uuid, name, legal_name, email, status, admin_id FROM companies WHERE id = $1"
		roles   = "SELECT id, uuid, name, name_key, version, users_count, is_default, predefined, grants FROM roles WHERE company_id = $1"
	)
	c := &Company{Tree: tree}
	err := tx.Query(tx.Context(), company, []any{id}, func(rows *sql.Rows) error {
		return rows.Scan(&c.ID, &c.UUID, &c.Name, &c.LegalName, &c.Email, &c.Status, &c.AdminID)
	})
	if err != nil {
		return nil, err
	}
	if c.ID == 0 {
		return nil, NoCompany(id)
	}
	err = tx.Query(tx.Context(), roles, []any{id}, func(rows *sql.Rows) error {
		r := store.Role{CompanyID: id}
		err := rows.Scan(&r.ID, &r.UUID, &r.Name, &r.NameKey, &r.Version, &r.UsersCount, &r.IsDefault, &r.Predefined, &r.Grants)
		c.Roles = append(c.Roles, NewRole(&r, tree))
		return err
	})
	slices.SortFunc(c.Roles, func(a, b *Role) int { return cmp.Compare(a.ID, b.ID) })
	return c, err
}
