package member

import (
	"context"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

var (
	errAlreadyMember = fault.New(fault.Invalid, fault.AlreadyMember,
		"A customer with the same email already assigned to company.")
	errInvited = fault.New(fault.Invalid, fault.InvitationSent,
		"Invitation was sent to an existing customer, they will be added to your organization once they accept the invitation.")
)

// Edit is a new member, or a change to one.
type Edit struct {
	CustomerDetails
	MembershipEdit
}

// Add is AddTx as a change of its own. It reports an invitation as an error, as Adobe does.
func (s *Service) Add(ctx context.Context, caller *authn.Caller, e Edit) (m *Member, err error) {
	err = s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		id, invited, err := s.AddTx(tx, access, e)
		if err == nil && !invited {
			m, err = reread(tx, access, id)
		}
		return err
	})
	if err == nil && m == nil {
		return nil, errInvited
	}
	return m, err
}

// AddTx adds a member and mails them a link to set a password. A customer who exists and is in no
// company is invited instead. The caller needs users_edit, and must hold all that the role allows.
func (s *Service) AddTx(tx *store.Tx, access *authz.Access, e Edit) (customer int64, invited bool, err error) {
	if err := access.Require(acl.UsersEdit); err != nil {
		return 0, false, err
	}
	row, err := e.NewRow()
	if err != nil {
		return 0, false, err
	}
	known, err := lockByEmail(tx, row.Email)
	if err != nil {
		return 0, false, err
	}
	if known != nil {
		if err := s.renameIfUnused(tx, access, known, e.CustomerDetails); err != nil {
			return 0, false, err
		}
		return known.ID, true, s.invite(tx, access, known, e.MembershipEdit)
	}
	row.MadeBy = access.Company.ID
	if err := insertCustomer(tx, row, ""); fault.Is(err, fault.EmailTaken) {
		return 0, false, errAlreadyMember // Another company has just added them.
	} else if err != nil {
		return 0, false, err
	}
	return row.ID, false, s.Join(tx, access, CustomerFromRow(row), e.MembershipEdit)
}

// renameIfUnused corrects the name of a locked account that only this company has had to do with, and that nobody uses.
func (s *Service) renameIfUnused(tx *store.Tx, access *authz.Access, known *store.Customer, d CustomerDetails) error {
	if known.MadeBy != access.Company.ID {
		return nil
	}
	used, err := authn.HasCredentials(tx, known.ID)
	if err != nil {
		return err
	}
	isMember, err := store.Exists(membershipsOf(tx, known.ID))
	if err == nil && !used && !isMember {
		d.Email = nil
		_, err = s.editEverywhere(tx, access.Caller, CustomerFromRow(known), d)
	}
	return err
}

// Update is UpdateTx as a change of its own.
func (s *Service) Update(ctx context.Context, caller *authn.Caller, id int64, e Edit) (m *Member, err error) {
	err = s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		if err = s.UpdateTx(tx, access, id, e); err == nil {
			m, err = reread(tx, access, id)
		}
		return err
	})
	return m, err
}

// UpdateTx changes a member. The caller needs users_edit, and must hold all that the member does, before and after.
func (s *Service) UpdateTx(tx *store.Tx, access *authz.Access, id int64, e Edit) error {
	c, err := Lock(tx, access, id)
	if err != nil {
		return err
	}
	profile, err := s.editMember(tx, access, c, e.MembershipEdit)
	if err != nil {
		return err
	}
	details, err := s.editAsCompany(tx, access, c, e.CustomerDetails)
	if err != nil {
		return err
	}
	return recordUpdate(tx, access.Caller, access.Company.ID, &c.Customer, append(details, profile...))
}

// Deactivate takes away a member's access and keeps them in the list. The caller needs what Update needs.
func (s *Service) Deactivate(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.changeMember(ctx, caller, id, func(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
		if access.Is(id) {
			return errRemoveSelf
		}
		_, err := s.editMember(tx, access, c, MembershipEdit{Active: new(false)})
		return err
	})
}

// Remove ends a membership and keeps the customer. The caller needs what Update needs.
func (s *Service) Remove(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.changeMember(ctx, caller, id, s.removeMember)
}

// AssignRoles replaces a member's roles in the company that these belong to. The caller needs what Update needs.
func (s *Service) AssignRoles(ctx context.Context, caller *authn.Caller, id int64, roles []int64) error {
	if len(roles) == 0 {
		return fault.Required("roles")
	}
	caller, err := s.roles.ActingInCompanyOf(ctx, caller, roles[0])
	if err != nil {
		return err
	}
	return s.changeMember(ctx, caller, id, func(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
		_, err := s.editMember(tx, access, c, MembershipEdit{RoleIDs: roles})
		return err
	})
}

// changeMember runs fn on a locked member, as a change of its own.
func (s *Service) changeMember(
	ctx context.Context, caller *authn.Caller, id int64, fn func(*store.Tx, *authz.Access, *CustomerRecord) error,
) error {
	return s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		c, err := Lock(tx, access, id)
		if err != nil {
			return err
		}
		return fn(tx, access, c)
	})
}

// Lock locks and returns a member, for a caller who has users_edit.
func Lock(tx *store.Tx, access *authz.Access, id int64) (*CustomerRecord, error) {
	if err := access.Require(acl.UsersEdit); err != nil {
		return nil, err
	}
	if err := tx.LockCustomers(id); err != nil {
		return nil, err
	}
	return Load(tx, access, id)
}

// reread returns a member as the change has left them, with the roles' new counts.
func reread(tx *store.Tx, access *authz.Access, id int64) (*Member, error) {
	now, err := access.Reload(tx)
	if err != nil {
		return nil, err
	}
	c, err := Load(tx, now, id)
	return newMember(c, now), err
}

// UpdateIfChanged edits a member who has been read in this transaction. It costs no statement if there is nothing to
// change. The caller's users_edit is checked already.
func (s *Service) UpdateIfChanged(
	tx *store.Tx, access *authz.Access, c *CustomerRecord, e MembershipEdit,
) (changed bool, err error) {
	m, profile := c.Membership, c.Membership.Profile
	if err := e.ApplyTo(&profile); err != nil {
		return false, err
	}
	if (e.Active == nil || *e.Active == m.Active) && profile == m.Profile &&
		(e.RoleIDs == nil || slices.Equal(e.RoleIDs, m.RoleIDs)) {
		return false, nil
	}
	if err := tx.LockCustomers(c.ID); err != nil {
		return false, err
	}
	changes, err := s.editMember(tx, access, c, e)
	if err != nil {
		return false, err
	}
	return true, recordUpdate(tx, access.Caller, m.CompanyID, &c.Customer, changes)
}
