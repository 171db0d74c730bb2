package member

import (
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
)

// AssignedRole is one of a member's roles: its id and name, and the rest on request.
type AssignedRole struct {
	ID   int64
	Name string

	role   *core.Role
	member *Member
}

// Details returns the whole role. For another member's role the caller needs roles_view.
func (a AssignedRole) Details() (*core.Role, error) {
	if err := a.member.requireUnlessSelf(acl.RolesView); err != nil {
		return nil, err
	}
	return a.role, nil
}
