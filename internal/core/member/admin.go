package member

import (
	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// ChangeAdmin makes a customer the root and an active member without roles,
// and gives the former administrator the default role.
func (s *Service) ChangeAdmin(tx *store.Tx, access *authz.Access, successorID int64) error {
	if _, err := LockCustomer(tx, successorID); err != nil {
		return err
	}
	customers, err := loadCustomers(tx, access.Company.ID, []int64{successorID, access.Company.AdminID})
	if err != nil {
		return err
	}
	successor, former := customers[successorID], customers[access.Company.AdminID]
	switch {
	case successor.Membership == nil && access.Caller.Global():
		var root structure.Ancestors
		if root, err = structure.Root(tx, access.Company.ID); err == nil {
			row := &store.Membership{CompanyID: access.Company.ID, Active: true, Confirmed: true}
			successor.Membership, err = s.insertAdmin(tx, access.Caller, &successor.Customer, row, &Position{Parent: root}, true)
		}
	case successor.Membership == nil:
		err = core.NoCustomer(successorID)
	case !access.Caller.Global() && (!successor.Membership.Active || !successor.Membership.Confirmed):
		err = fault.Input("The new company admin must be an active member who has accepted their invitation.")
	default:
		if _, err = s.editMember(tx, access, successor, MembershipEdit{Active: new(true)}); err == nil {
			err = s.confirmAsOperator(tx, access, successor)
		}
	}
	if err != nil {
		return err
	}
	if err := setUnapproved(tx, successor.Membership, false); err != nil {
		return err
	}
	if err := structure.MakeRoot(tx, access.Company.ID, successorID); err != nil {
		return err
	}
	if err := becomeInviter(tx, access, successorID); err != nil {
		return err
	}
	err = role.Assign(
		tx, access, successor.Membership, nil, memberEvent(event.CompanyAdminChanged, access, &successor.Customer),
	)
	if err != nil {
		return err
	}
	return role.Assign(tx, access, former.Membership, []int64{access.Company.DefaultRole().ID},
		memberEvent(event.MemberRolesChanged, access, &former.Customer))
}

// FirstAdmin is how a new company's administrator joins it.
type FirstAdmin struct {
	*core.Customer
	MembershipEdit
	// Applicant marks one who waits for the company's approval, and SelfApplied one who has asked for it themselves.
	Applicant, SelfApplied bool
}

// AddFirstAdmin gives a new company its administrator, who must be locked, and returns them with the root node.
func (s *Service) AddFirstAdmin(
	tx *store.Tx, actor *authn.Caller, company int64, a FirstAdmin,
) (*CustomerRecord, store.Node, error) {
	var profile core.MemberProfile
	if err := a.ApplyTo(&profile); err != nil {
		return nil, store.Node{}, err
	}
	row := &store.Membership{
		CompanyID: company, Active: true, Confirmed: !a.Unconfirmed && !a.Applicant, Applied: a.SelfApplied,
		JobTitle: profile.JobTitle, Telephone: profile.Telephone,
	}
	at := &Position{NoHistory: true}
	m, err := s.insertAdmin(tx, actor, a.Customer, row, at, !a.Applicant)
	return &CustomerRecord{Customer: *a.Customer, Membership: m}, at.Node, err
}

// insertAdmin stores an administrator's membership, which has no roles.
func (s *Service) insertAdmin(
	tx *store.Tx, actor *authn.Caller, c *core.Customer, row *store.Membership, at *Position, invite bool,
) (*core.Membership, error) {
	if err := storeMembership(tx, c.ID, row, at); err != nil {
		return nil, err
	}
	m := newMembership(row)
	if invite {
		if err := s.inviteIfNeeded(tx, actor, c, m); err != nil {
			return nil, err
		}
	}
	return m, event.Record(tx, actor, addedEvent(c, at.Node))
}

// ConfirmOrInviteAdmin follows a company's approval.
// Someone who has applied themselves is confirmed, and anyone else is invited first.
func (s *Service) ConfirmOrInviteAdmin(tx *store.Tx, access *authz.Access, admin *CustomerRecord) error {
	applied := tx.Model(&store.Membership{}).
		Where("id = ? AND applied AND NOT confirmed", admin.Membership.ID).
		Update("applied", false)
	switch {
	case applied.Error != nil:
		return applied.Error
	case applied.RowsAffected == 0: // The mail about the approval promises this link.
		return s.sendLinkIfNeeded(tx, access.Caller, &admin.Customer, admin.Membership)
	}
	return s.confirmAsOperator(tx, access, admin)
}

// AccountOutcome says how FindOrCreate came by an account.
type AccountOutcome struct {
	Created bool
	// KeptPassword says that a password was given for someone who had one.
	KeptPassword bool
}

// FindOrCreate locks the customer with an email, or makes them, for the operator.
// One who has used their account keeps their name and password.
func (s *Service) FindOrCreate(
	tx *store.Tx, caller *authn.Caller, d CustomerDetails, hash authn.PasswordHash,
) (*core.Customer, AccountOutcome, error) {
	var outcome AccountOutcome
	row, err := d.NewRow()
	if err != nil {
		return nil, outcome, err
	}
	known, err := lockByEmail(tx, row.Email)
	if err != nil {
		return nil, outcome, err
	}
	if outcome.Created = known == nil; outcome.Created {
		err := insertCustomer(tx, row, hash)
		return CustomerFromRow(row), outcome, err
	}
	if _, err := s.ClaimUnusedAccount(tx, caller, known, row); err != nil {
		return CustomerFromRow(known), outcome, err
	}
	if hash == "" {
		return CustomerFromRow(known), outcome, nil
	}
	set, err := authn.SetFirstPassword(tx, caller, known.ID, hash)
	outcome.KeptPassword = !set
	return CustomerFromRow(known), outcome, err
}

// MarkMadeBy notes that an account was made as a company's member.
func MarkMadeBy(tx *store.Tx, customer, company int64) error {
	return tx.Model(&store.Customer{ID: customer}).Update("made_by", company).Error
}

// InsertApplicant makes a guest's account and fills in its id.
// One that has only ever been rejected is used again, since its owner cannot sign in to apply.
func (s *Service) InsertApplicant(tx *store.Tx, actor *authn.Caller, row *store.Customer) error {
	known, err := lockByEmail(tx, row.Email)
	if err != nil {
		return err
	} else if known == nil {
		return insertCustomer(tx, row, "")
	}
	rejected := tx.Model(&store.Company{}).Select("id").Where("admin_id = ? AND status = ?", known.ID, int(core.Rejected))
	others := membershipsOf(tx, known.ID).Select("1").Where("(confirmed OR company_id NOT IN (?))", rejected)
	onlyRejected, err := store.Exists(
		membershipsOf(tx, known.ID).Where("company_id = ? AND NOT EXISTS (?)", known.MadeBy, others),
	)
	if err != nil {
		return err
	}
	if used, err := authn.HasCredentials(tx, known.ID); err != nil {
		return err
	} else if used || !onlyRejected {
		return errEmailTaken
	}
	row.ID, row.CreatedAt = known.ID, known.CreatedAt
	_, err = s.editEverywhere(
		tx, actor, CustomerFromRow(known), CustomerDetails{&row.Email, &row.Firstname, &row.Lastname},
	)
	return err
}

// NewApplicant returns the administrator of an application, for the reply to it.
func NewApplicant(c *core.Customer, profile core.MemberProfile) *Member {
	return newMember(&CustomerRecord{Customer: *c, Membership: &core.Membership{Active: true, Profile: profile}}, nil)
}
