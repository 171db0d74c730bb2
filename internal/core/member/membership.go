package member

import (
	"cmp"
	"errors"
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

var (
	errRemoveSelf     = fault.New(fault.Invalid, fault.OwnMembership, "You cannot delete yourself.")
	errDeactivateSelf = fault.New(fault.Invalid, fault.OwnMembership, "You cannot deactivate yourself.")
	errAdminRoles     = fault.New(fault.Invalid, fault.Administrator,
		"The company admin holds every permission and cannot be given a role.")
)

func errAdminStays(admin *CustomerRecord) error {
	return fault.New(fault.Invalid, fault.Administrator,
		"The user %s %s is the company admin and cannot be set to inactive. You must set another user as the company admin first.",
		admin.Firstname, admin.Lastname)
}

// MembershipEdit is a new membership, or a change to one. What is nil stays as it was.
type MembershipEdit struct {
	Active              *bool
	JobTitle, Telephone *string
	// RoleID replaces all the member's roles, unless they have it already: Adobe's forms resend it on every save.
	RoleID *int64
	// RoleIDs replaces all the member's roles. It excludes RoleID.
	RoleIDs []int64

	// TargetID is the node below which a new member goes, or 0 for the root.
	TargetID int64

	// Unconfirmed marks a new membership that the operator brings from another installation,
	// where the customer had yet to agree.
	Unconfirmed bool
	// Unapproved marks a new membership that comes from an export, in which the member had yet to be approved.
	Unapproved bool
	// agreed marks a new membership that the customer has accepted.
	agreed bool
}

// ApplyTo checks the job title and telephone, and sets those that are given.
func (e MembershipEdit) ApplyTo(p *core.MemberProfile) error {
	return errors.Join(
		text.Set(&p.JobTitle, e.JobTitle, text.OptionalField("job_title")),
		text.Set(&p.Telephone, e.Telephone, text.OptionalField("telephone")),
	)
}

// saveProfile writes the job title and telephone, and returns how they have changed.
func (e MembershipEdit) saveProfile(tx *store.Tx, m *core.Membership) (event.Changes, error) {
	old, now := m.Profile, &m.Profile
	if err := e.ApplyTo(now); err != nil {
		return nil, err
	}
	if *now == old {
		return nil, nil
	}
	changes := event.Changes{}.With("job_title", old.JobTitle, now.JobTitle).
		With("telephone", old.Telephone, now.Telephone)
	return changes, tx.Model(&store.Membership{}).
		Where("id = ?", m.ID).
		Updates(map[string]any{"job_title": now.JobTitle, "telephone": now.Telephone}).Error
}

// roles returns the roles that the edit asks for, or nil if the present ones should stay.
func (e MembershipEdit) roles(assigned []int64) ([]int64, error) {
	switch {
	case e.RoleID != nil && e.RoleIDs != nil:
		return nil, fault.Input("Give either role_id or role_ids, but not both.")
	case e.RoleID != nil && !slices.Contains(assigned, *e.RoleID):
		return []int64{*e.RoleID}, nil
	case len(assigned) > 0 && slices.Equal(e.RoleIDs, assigned):
		return nil, nil
	}
	return e.RoleIDs, nil
}

// newRow checks a membership that is yet to be made. Without a role it gets the default one.
func (e MembershipEdit) newRow(access *authz.Access) (*store.Membership, []int64, error) {
	var p core.MemberProfile
	if err := e.ApplyTo(&p); err != nil {
		return nil, nil, err
	}
	row := &store.Membership{
		CompanyID: access.Company.ID,
		Active:    e.Active == nil || *e.Active,
		JobTitle:  p.JobTitle,
		Telephone: p.Telephone,
	}
	roles := e.RoleIDs
	if roles == nil {
		roles = []int64{*cmp.Or(e.RoleID, &access.Company.DefaultRole().ID)}
	}
	roles, err := role.Assignable(access, roles)
	return row, roles, err
}

// Position is where a new member goes.
type Position struct {
	Parent structure.Ancestors
	// NoHistory marks a customer who cannot have had to do with the company, because one of the two is new.
	NoHistory bool
	// Node is set once they are there.
	Node store.Node
}

// Join makes a locked customer a member. A membership that a company makes waits for the customer to agree.
func (s *Service) Join(tx *store.Tx, access *authz.Access, c *core.Customer, e MembershipEdit) error {
	parent, err := targetOf(tx, access, c.ID, e.TargetID)
	if err != nil {
		return err
	}
	// The target may have moved to the lowest level since the invitation, which the invitee cannot help.
	if e.agreed && parent.RequireRoom(1) != nil {
		parent = parent[len(parent)-1:]
	}
	_, err = s.AddAt(tx, access, c, e, &Position{Parent: parent})
	return err
}

// AddAt makes a locked customer a member. The caller's users_edit is checked already.
func (s *Service) AddAt(
	tx *store.Tx, access *authz.Access, c *core.Customer, e MembershipEdit, at *Position,
) (*core.Membership, error) {
	row, roles, err := e.newRow(access)
	if err != nil {
		return nil, err
	}
	row.Confirmed = e.agreed || (access.Caller.Global() && !e.Unconfirmed)
	row.AwaitsActivation = !row.Active && (e.agreed || !row.Confirmed)
	if row.Unapproved = e.Unapproved || !access.ManagesRules(); row.Unapproved {
		if err := s.tellAdmin(tx, access.Company); err != nil {
			return nil, err
		}
	}
	if err := storeMembership(tx, c.ID, row, at); err != nil {
		return nil, err
	}
	m := newMembership(row)
	if err := s.inviteIfNeeded(tx, access.Caller, c, m); err != nil {
		return nil, err
	}
	return m, role.Assign(tx, access, m, roles, addedEvent(c, at.Node))
}

func storeMembership(tx *store.Tx, customer int64, row *store.Membership, at *Position) (err error) {
	if err := at.Parent.RequireRoom(1); err != nil {
		return err
	}
	if !at.NoHistory {
		if row.RevokedAt, err = authn.RevokedAtIn(tx, customer, row.CompanyID); err != nil {
			return err
		}
		// An invitation that is still open must not bring the member back after a removal.
		if err := deleteInvitation(tx, customer, row.CompanyID); err != nil {
			return err
		}
	}
	row.CustomerID, row.UUID = customer, tx.NewUUID()
	if err := store.InsertOne(tx, row); err != nil {
		return err
	}
	if row.Confirmed && row.RevokedAt > 0 {
		if err := authn.RevokeStoppedTokens(tx, customer); err != nil {
			return err
		}
	}
	at.Node = store.Node{CompanyID: row.CompanyID, CustomerID: &customer}
	return structure.Insert(tx, &at.Node, at.Parent)
}

// editMember changes a member's place in the company. The caller's users_edit is checked already.
// It returns the changes to the profile, which the caller records, together with any to the member's name.
func (s *Service) editMember(
	tx *store.Tx, access *authz.Access, c *CustomerRecord, e MembershipEdit,
) (event.Changes, error) {
	if e.Active != nil && !*e.Active {
		if c.accessIn(access).Admin {
			return nil, errAdminStays(c)
		}
		if access.Is(c.ID) {
			return nil, errDeactivateSelf
		}
	}
	if err := requireMayEdit(access, c); err != nil {
		return nil, err
	}
	if e.Active != nil && *e.Active != c.Membership.Active {
		if err := s.setActive(tx, access, c, *e.Active); err != nil {
			return nil, err
		}
	}
	changes, err := e.saveProfile(tx, c.Membership)
	if err != nil {
		return nil, err
	}
	return changes, changeRoles(tx, access, c, e)
}

func changeRoles(tx *store.Tx, access *authz.Access, c *CustomerRecord, e MembershipEdit) error {
	admin, assigned := c.accessIn(access).Admin, c.Membership.RoleIDs
	if admin {
		assigned = []int64{role.AdministratorID}
	}
	ids, err := e.roles(assigned)
	switch {
	case err != nil || ids == nil:
		return err
	case admin:
		return errAdminRoles
	}
	if ids, err = role.Assignable(access, ids); err != nil {
		return err
	}
	if slices.Equal(ids, assigned) {
		return nil
	}
	if err := becomeInviter(tx, access, c.ID); err != nil {
		return err
	}
	return role.Assign(tx, access, c.Membership, ids, memberEvent(event.MemberRolesChanged, access, &c.Customer))
}

// requireMayEdit refuses to let a member touch the administrator, or anyone who holds more than they do.
func requireMayEdit(access *authz.Access, c *CustomerRecord) error {
	target := c.accessIn(access)
	if target.Admin && !access.Admin {
		return fault.Denied()
	}
	return access.RequireHolds(target.Holds())
}

func membershipsOf(tx *store.Tx, customer int64) *gorm.DB {
	return tx.Model(&store.Membership{}).Where("customer_id = ?", customer)
}
