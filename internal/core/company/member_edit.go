package company

import (
	"context"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/store/snapshot"
)

var (
	errAlreadyMember = fault.New(fault.Invalid, fault.AlreadyMember, "A customer with the same email already assigned to company.")
	errInvited       = fault.New(fault.Invalid, fault.InvitationSent,
		"Invitation was sent to an existing customer, they will be added to your organization once they accept the invitation.")
)

// MemberEdit is a new member, or a change to one.
type MemberEdit struct {
	CustomerDetails
	MembershipEdit
}

// AddMember adds a colleague and mails them a link to set a password. A customer who exists and is in no company
// is invited instead, which Adobe reports as an error. The caller needs users_edit, and must hold all that the role allows.
func (s *Service) AddMember(ctx context.Context, caller *authn.Caller, e MemberEdit) (m *Member, err error) {
	err = s.authz.Change(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(acl.UsersEdit); err != nil {
			return err
		}
		row, err := e.newCustomer()
		if err != nil {
			return err
		}
		if known, err := lockByEmail(tx, row.Email); err != nil {
			return err
		} else if known != nil {
			return s.invite(tx, access, known, e.MembershipEdit)
		}
		if err := insertCustomer(tx, row, ""); fault.Is(err, fault.EmailTaken) {
			return errAlreadyMember // Another company has just added them.
		} else if err != nil {
			return err
		}
		if err := s.addMember(tx, access, row, e.MembershipEdit); err != nil {
			return err
		}
		m, err = reread(tx, access, row.ID)
		return err
	})
	if err == nil && m == nil {
		return nil, errInvited
	}
	return m, err
}

// UpdateMember changes a member. The caller needs users_edit, and must hold all that the member does, before and after.
func (s *Service) UpdateMember(ctx context.Context, caller *authn.Caller, id int64, e MemberEdit) (m *Member, err error) {
	err = s.changeMember(ctx, caller, id, func(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
		if err := editMember(tx, access, c, e.MembershipEdit); err != nil {
			return err
		}
		if err := s.editDetails(tx, access.Company, id, e.CustomerDetails); err != nil {
			return err
		}
		m, err = reread(tx, access, id)
		return err
	})
	return m, err
}

// DeactivateMember takes away a member's access and keeps them in the list. The caller needs what UpdateMember needs.
func (s *Service) DeactivateMember(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.changeMember(ctx, caller, id, func(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
		if access.Is(id) {
			return errRemoveSelf
		}
		return editMember(tx, access, c, MembershipEdit{Active: new(false)})
	})
}

// RemoveMember ends a membership and keeps the customer. The caller needs what UpdateMember needs.
func (s *Service) RemoveMember(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.changeMember(ctx, caller, id, removeMember)
}

// AssignRoles replaces a member's roles in the company that these belong to. The caller needs what UpdateMember needs.
func (s *Service) AssignRoles(ctx context.Context, caller *authn.Caller, id int64, roles []int64) error {
	if len(roles) == 0 {
		return fault.Required("roles")
	}
	caller, err := s.roles.InCompanyOf(ctx, caller, roles[0])
	if err != nil {
		return err
	}
	return s.changeMember(ctx, caller, id, func(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
		return editMember(tx, access, c, MembershipEdit{RoleIDs: roles})
	})
}

// changeMember runs fn on a locked member, for a caller who has users_edit.
func (s *Service) changeMember(ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *authz.Access, *CustomerRecord) error) error {
	return s.authz.Change(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(acl.UsersEdit); err != nil {
			return err
		}
		if err := tx.LockCustomers(id); err != nil {
			return err
		}
		c, err := loadMember(tx, access, id)
		if err != nil {
			return err
		}
		return fn(tx, access, c)
	})
}

// reread returns a member as the change has left them, with the roles' new counts.
func reread(tx *store.Tx, access *authz.Access, id int64) (*Member, error) {
	company, err := snapshot.Read(tx, access.Company.ID, access.Company.Tree)
	if err != nil {
		return nil, err
	}
	now := *access
	now.Company = company
	c, err := loadMember(tx, &now, id)
	return &Member{c, &now}, err
}
