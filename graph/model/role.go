// Package model holds the Go types of the schema. The hand-written ones are thin views of core
// types, whose methods gqlgen binds to the fields.
package model

import (
	"rolebook/internal/core"
	"rolebook/internal/core/member"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// CompanyRole is a role. One reached through another member gives only its id and name without roles_view.
type CompanyRole struct {
	Name string

	id    int64
	whole *core.Role
	// refusal says why whole is nil.
	refusal error
}

// NewRole shows a role that the caller may read.
func NewRole(r *core.Role) *CompanyRole {
	return &CompanyRole{Name: r.Name, id: r.ID, whole: r}
}

func newAssignedRole(assigned member.AssignedRole) *CompanyRole {
	whole, refusal := assigned.Details()
	return &CompanyRole{Name: assigned.Name, id: assigned.ID, whole: whole, refusal: refusal}
}

func (r *CompanyRole) ID() string { return uid.Encode(r.id) }

func (r *CompanyRole) Permissions() ([]*CompanyAclResource, error) {
	return detail(r, func(r *core.Role) []*CompanyAclResource { return NewTree(r.Allows) })
}

func (r *CompanyRole) Description() (*string, error) {
	return detail(r, func(r *core.Role) *string { return OrNull(r.Description) })
}

func (r *CompanyRole) UsersCount() (int, error) {
	return detail(r, func(r *core.Role) int { return r.UsersCount })
}

func (r *CompanyRole) Version() (int, error) {
	return detail(r, func(r *core.Role) int { return r.Version })
}

func (r *CompanyRole) IsDefault() (bool, error) {
	return detail(r, func(r *core.Role) bool { return r.IsDefault })
}

func detail[T any](r *CompanyRole, get func(*core.Role) T) (value T, err error) {
	if r.refusal != nil {
		return value, r.refusal
	}
	return get(r.whole), nil
}

// CompanyRoleChange is an entry of history.
type CompanyRoleChange struct {
	*role.Change
}

func (c *CompanyRoleChange) RoleID() string { return uid.Encode(c.Change.RoleID) }

func (c *CompanyRoleChange) CreatedAt() string { return text.Time(c.Change.CreatedAt) }

func (c *CompanyRoleChange) Description() *string { return OrNull(c.Change.Description) }
