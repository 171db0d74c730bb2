package member

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// CustomerEdit is a new customer, or a change to one, by a back office. What is nil stays as it was.
type CustomerEdit struct {
	CustomerDetails
	// Password and ExternalID let someone sign in, so only a global caller may set them.
	Password, ExternalID *string
	// Membership is for the company CompanyID, which the customer joins if need be.
	// Without CompanyID it is for the caller's company, or else the customer's oldest.
	Membership *MembershipEdit
	CompanyID  *int64
	// InNoCompany refuses the edit if the customer is a confirmed member: no edit ends a membership.
	InNoCompany bool
}

// CreateCustomer makes a customer. The caller must be an integration; one for a company makes a member of it.
func (s *Service) CreateCustomer(ctx context.Context, caller *authn.Caller, e CustomerEdit) (*CustomerRecord, error) {
	return s.changeCustomer(ctx, caller, e,
		func(tx *store.Tx, access *authz.Access, hash authn.PasswordHash) (int64, error) {
			row, err := e.NewRow()
			if err != nil {
				return 0, err
			}
			if access != nil {
				row.MadeBy = access.Company.ID
			}
			if err := s.insertOrClaim(tx, caller, row, hash); err != nil {
				return 0, err
			}
			if err := s.setCredentials(tx, caller, row.ID, "", e.ExternalID); err != nil {
				return 0, err
			}
			if access == nil {
				return row.ID, event.Record(tx, caller, event.Event{Type: event.CustomerCreated, Customer: CustomerFromRow(row)})
			}
			return row.ID, s.Join(tx, access, CustomerFromRow(row), *cmp.Or(e.Membership, &MembershipEdit{}))
		})
}

// insertOrClaim stores a new customer and fills in their id, or that of the account which it takes over.
func (s *Service) insertOrClaim(
	tx *store.Tx, caller *authn.Caller, row *store.Customer, hash authn.PasswordHash,
) error {
	known, err := lockByEmail(tx, row.Email)
	if err != nil {
		return err
	} else if known == nil {
		return insertCustomer(tx, row, hash)
	}
	if taken, err := s.ClaimUnusedAccount(tx, caller, known, row); err != nil {
		return err
	} else if !taken {
		return errEmailTaken
	}
	row.ID = known.ID
	return s.setCredentials(tx, caller, row.ID, hash, nil)
}

// ClaimUnusedAccount gives a locked account the details of the one that was to be made, if another company has only
// entered its email and nobody has used or confirmed it: entering an email must not reserve it.
func (s *Service) ClaimUnusedAccount(
	tx *store.Tx, caller *authn.Caller, known, wanted *store.Customer,
) (taken bool, err error) {
	if known.MadeBy == 0 || known.MadeBy == wanted.MadeBy {
		return false, nil
	}
	used, err := authn.HasCredentials(tx, known.ID)
	if err != nil {
		return false, err
	}
	if used {
		return false, nil
	}
	claimed, err := store.Exists(membershipsOf(tx, known.ID).Where("(confirmed OR company_id = ?)", wanted.MadeBy))
	if err != nil {
		return false, err
	}
	if claimed {
		return false, nil
	}
	// The other company sees the new name, but not who gave it.
	details := CustomerDetails{&wanted.Email, &wanted.Firstname, &wanted.Lastname}
	if _, err := s.editEverywhere(tx, authn.Anonymous("the shop"), CustomerFromRow(known), details); err != nil {
		return false, err
	}
	// Someone may know the account by its id already, so no company may give it another address from now on.
	known.Email, known.Firstname, known.Lastname, known.MadeBy = wanted.Email, wanted.Firstname, wanted.Lastname, store.MadeBySeveral
	if caller.Global() {
		known.MadeBy = 0
	}
	return true, tx.Model(known).Update("made_by", known.MadeBy).Error
}

// UpdateCustomer changes a customer. The caller must be an integration; one for a company reaches only its members.
func (s *Service) UpdateCustomer(
	ctx context.Context, caller *authn.Caller, id int64, e CustomerEdit,
) (*CustomerRecord, error) {
	if e.InNoCompany || (e.Membership != nil && e.CompanyID == nil) {
		switch c, err := s.Customer(ctx, caller, id); {
		case err != nil:
			return nil, err
		case c.Membership != nil && e.InNoCompany && c.Membership.Confirmed:
			return nil, fault.Input(
				"The customer is in company %d. To end that, DELETE /customers/%d/companies/%[1]d.", c.Membership.CompanyID, id,
			)
		case c.Membership != nil && !e.InNoCompany:
			e.CompanyID = &c.Membership.CompanyID
		}
	}
	return s.changeCustomer(ctx, caller, e,
		func(tx *store.Tx, access *authz.Access, hash authn.PasswordHash) (int64, error) {
			if caller.Global() {
				return id, s.updateAsOperator(tx, caller, access, id, e, hash)
			}
			return id, s.UpdateTx(tx, access, id, Edit{e.CustomerDetails, *cmp.Or(e.Membership, &MembershipEdit{})})
		})
}

// updateAsOperator is UpdateCustomer for a global caller. Access is nil for an edit that is about no company.
func (s *Service) updateAsOperator(
	tx *store.Tx, caller *authn.Caller, access *authz.Access, id int64, e CustomerEdit, hash authn.PasswordHash,
) error {
	if access == nil { // Each of the customer's companies gets an event.
		if _, err := lockWithCompanies(tx, id); err != nil {
			return err
		}
	}
	row, err := LockCustomer(tx, id)
	if err != nil {
		return err
	}
	c := CustomerFromRow(row)
	moved, err := s.editEverywhere(tx, caller, c, e.CustomerDetails)
	if err != nil {
		return err
	}
	// Links come after this, so that they are sent only if they are still needed.
	if err = s.setCredentials(tx, caller, id, hash, e.ExternalID); err == nil && moved {
		err = s.resendInvitations(tx, caller, c)
	}
	if err != nil {
		return err
	}
	if access == nil {
		return nil
	}
	return s.saveMembership(tx, access, c, e.Membership)
}

// setCredentials stores a password and an external id, where they are given.
func (s *Service) setCredentials(
	tx *store.Tx, caller *authn.Caller, id int64, hash authn.PasswordHash, externalID *string,
) error {
	if externalID != nil {
		if err := s.authn.Link(tx, caller, id, *externalID); err != nil {
			return err
		}
	}
	if hash == "" {
		return nil
	}
	return authn.SetPassword(tx, caller, id, hash)
}

// saveMembership edits a locked customer's membership for a global caller, or makes it.
// With a nil edit it only has them join.
func (s *Service) saveMembership(tx *store.Tx, access *authz.Access, c *core.Customer, e *MembershipEdit) error {
	member, err := Load(tx, access, c.ID)
	switch {
	case fault.Is(err, fault.CustomerNotFound):
		return s.Join(tx, access, c, *cmp.Or(e, &MembershipEdit{}))
	case err != nil:
		return err
	case e == nil:
		return s.confirmAsOperator(tx, access, member)
	}
	changes, err := s.editMember(tx, access, member, *e)
	if err != nil {
		return err
	}
	return recordUpdate(tx, access.Caller, access.Company.ID, c, changes)
}

// confirmAsOperator confirms a membership that the operator has asked for too.
func (s *Service) confirmAsOperator(tx *store.Tx, access *authz.Access, c *CustomerRecord) error {
	if c.Membership.Confirmed {
		return nil
	}
	return s.confirm(tx, access.Caller, c, MembershipEdit{})
}

// changeCustomer runs fn as one change in the company that the edit is about, or
// with a nil access in none. It returns the customer whose id fn returns.
func (s *Service) changeCustomer(ctx context.Context, caller *authn.Caller, e CustomerEdit,
	fn func(*store.Tx, *authz.Access, authn.PasswordHash) (int64, error),
) (c *CustomerRecord, err error) {
	if caller, err = e.inTargetCompany(caller); err != nil {
		return nil, err
	}
	hash, err := s.authn.HashOptionalPassword(ctx, e.Password)
	if err != nil {
		return nil, err
	}
	run := func(tx *store.Tx, access *authz.Access) error {
		id, err := fn(tx, access, hash)
		if err == nil {
			c, err = s.loadFor(tx, caller, id)
		}
		return err
	}
	if caller.Company() == 0 {
		err = s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error { return run(tx, nil) })
		return c, err
	}
	err = s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		return run(tx, access)
	})
	return c, err
}

// inTargetCompany checks that the caller may make this edit, and returns them acting in the company that it is for.
func (e CustomerEdit) inTargetCompany(caller *authn.Caller) (*authn.Caller, error) {
	switch {
	case caller.RequireIntegration() != nil, !caller.Global() && (e.Password != nil || e.ExternalID != nil):
		return nil, fault.Denied()
	case e.CompanyID != nil:
		return caller.ActingIn(*e.CompanyID)
	case e.Membership != nil && caller.Company() == 0:
		return nil, fault.Required("company_id")
	}
	return caller, nil
}
