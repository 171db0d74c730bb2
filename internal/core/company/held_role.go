package company

import (
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
)

// HeldRole is one of a member's roles: its id and name, and the rest on request.
type HeldRole struct {
	ID   int64
	Name string

	role   *core.Role
	member *Member
}

// Details returns the whole role. For a colleague's role the caller needs roles_view.
func (h HeldRole) Details() (*core.Role, error) {
	if err := h.member.requireUnlessSelf(acl.RolesView); err != nil {
		return nil, err
	}
	return h.role, nil
}
