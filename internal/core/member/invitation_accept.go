package member

import (
	"cmp"
	"context"
	"errors"
	"strconv"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

var (
	errInvitationCode = fault.New(fault.Invalid, fault.InvalidCode,
		"The invitation is wrong, used, withdrawn or expired. Ask the company for a new one.")
	errInviterLostRight = fault.New(fault.Invalid, fault.InvalidCode,
		"Whoever invited you can no longer give this role. Ask the company to send the invitation again.")
)

// Acceptance is the answer to an invitation. The code alone decides the customer, company, role and status.
type Acceptance struct {
	Code string
	// JobTitle and Telephone replace those that the inviter gave.
	JobTitle, Telephone *string
	// Account is linked to the customer, if it is not nil: the code proves the mailbox, and a token the account.
	Account *authn.ProviderAccount
}

// Accept makes or confirms the membership that an invitation is for. Anyone may call it.
func (s *Service) Accept(ctx context.Context, a Acceptance) error {
	i, err := s.findInvitation(ctx, a.Code)
	if err != nil {
		return err
	}
	return s.redeem(ctx, i, a, func(tx *store.Tx) error {
		if a.Account == nil {
			return nil
		}
		if linked, err := s.authn.LinkAccount(tx, i.CustomerID, a.Account); !linked || err != nil {
			return err
		}
		return s.adoptName(tx, i.CustomerID, a.Account.Firstname, a.Account.Lastname)
	})
}

// Offer is what an invitation's code tells its holder.
type Offer struct {
	CompanyName, Email string
	Active, CanSignIn  bool
}

// Offer describes an open invitation. Anyone may call it.
func (s *Service) Offer(ctx context.Context, code string) (offer Offer, err error) {
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		i, err := openInvitation(tx, code)
		if err != nil {
			return err
		}
		err = tx.Raw(`SELECT name AS company_name, customers.email, COALESCE(m.active, ?) AS active FROM companies
			JOIN customers ON customers.id = ? LEFT JOIN memberships m ON company_id = companies.id AND customer_id = customers.id
			WHERE companies.id = ?`, i.Active, i.CustomerID, i.CompanyID).Scan(&offer).Error
		if err == nil {
			offer.CanSignIn, err = s.authn.CanSignIn(tx, i.CustomerID)
		}
		return err
	})
	return offer, err
}

// SetPassword sets a password with a mailed code:
// that of a reset, or of a new member's link, which it accepts. Anyone may call it.
func (s *Service) SetPassword(ctx context.Context, email, code, password string) error {
	i, err := s.findInvitation(ctx, code)
	if errors.Is(err, errInvitationCode) || (err == nil && !i.NewMember) {
		return s.authn.ResetPassword(ctx, email, code, password)
	} else if err != nil {
		return err
	}
	hash, err := s.authn.HashPassword(ctx, password)
	if err != nil {
		return err
	}
	return s.redeem(ctx, i, Acceptance{Code: code}, func(tx *store.Tx) error {
		_, err := store.One[store.Customer](tx.Where("id = ? AND id = (?)", i.CustomerID, tx.WithEmail(email)),
			errInvitationCode)
		if err != nil {
			return err
		}
		return authn.SetPassword(tx, nil, i.CustomerID, hash)
	})
}

func (s *Service) findInvitation(ctx context.Context, code string) (*store.Invitation, error) {
	return store.Get(ctx, s.store, func(tx *store.Tx) (*store.Invitation, error) {
		return openInvitation(tx, code)
	})
}

func openInvitation(tx *store.Tx, code string) (*store.Invitation, error) {
	return store.One[store.Invitation](tx.Where("hash = ? AND expires_at > ?", authn.HashSecret(code), tx.Now().Unix()),
		errInvitationCode)
}

// redeem uses up an invitation. setCredentials runs in the same change, and may give the customer a way to sign in.
func (s *Service) redeem(
	ctx context.Context, i *store.Invitation, a Acceptance, setCredentials func(*store.Tx) error,
) error {
	return s.store.WriteTx(ctx, store.Lock{Company: i.CompanyID}, func(tx *store.Tx) (err error) {
		if err := tx.LockCustomers(i.CustomerID); err != nil {
			return err
		}
		if i, err = openInvitation(tx, a.Code); err != nil {
			return err
		}
		invitee, inviter, err := s.validateInvitation(tx, i)
		if err != nil {
			return err
		}
		if i.NewEmail != "" {
			if err := s.takeNewEmail(tx, i, invitee); err != nil {
				return err
			}
		}
		if err := setCredentials(tx); err != nil {
			return err
		}
		if err := authn.SetLanguage(tx, i.CustomerID); err != nil {
			return err
		}
		if i.NewEmail != "" { // The code alone has given no way to sign in.
			return s.inviteIfNeeded(tx, authn.OnBehalfOf(&invitee.Customer, i.CompanyID), &invitee.Customer, invitee.Membership)
		}
		profile := MembershipEdit{JobTitle: a.JobTitle, Telephone: a.Telephone}
		if i.NewMember {
			return s.confirm(tx, authn.OnBehalfOf(&invitee.Customer, i.CompanyID), invitee, profile)
		}
		profile.JobTitle, profile.Telephone = cmp.Or(a.JobTitle, &i.JobTitle), cmp.Or(a.Telephone, &i.Telephone)
		profile.Active, profile.RoleID, profile.TargetID, profile.agreed = &i.Active, i.RoleID, i.TargetID, true
		profile.Unapproved = i.Unapproved
		return s.Join(tx, inviter, &invitee.Customer, profile)
	})
}

// validateInvitation refuses an invitation that its inviter could not send now. It returns the invitee, and the
// inviter's access. Call it before the change has written anything.
func (s *Service) validateInvitation(
	tx *store.Tx, i *store.Invitation,
) (invitee *CustomerRecord, inviter *authz.Access, err error) {
	customers, err := loadCustomers(tx, i.CompanyID, []int64{i.CustomerID})
	if err != nil {
		return nil, nil, err
	}
	if invitee = customers[i.CustomerID]; i.NewMember && invitee.Membership.Confirmed {
		return invitee, nil, nil // The link only gives a way to sign in.
	}
	if i.InviterID == 0 {
		inviter, err = s.authz.AdminAccess(tx, authn.Operator(i.InviterName), i.CompanyID)
	} else {
		inviter, err = s.authz.AccessOf(tx, i.InviterID, i.CompanyID)
	}
	switch {
	case err != nil:
		return nil, nil, err
	case inviter == nil:
		return nil, nil, errInviterLostRight
	case !inviter.Company.Status.Open(): // Joining would lock the customer out of their own account.
		return nil, nil, fault.Input("The company is %s, so nobody can join it now.", inviter.Company.Status)
	case mayInvite(inviter, i, invitee) != nil:
		return nil, nil, errInviterLostRight
	}
	return invitee, inviter, nil
}

// mayInvite refuses a caller who could not hand out what comes with an invitation.
func mayInvite(access *authz.Access, i *store.Invitation, invitee *CustomerRecord) error {
	if err := access.Require(acl.UsersEdit); err != nil {
		return err
	}
	if i.NewMember {
		return requireMayEdit(access, invitee)
	}
	_, err := role.Assignable(access, []int64{*i.RoleID})
	return err
}

// confirm marks a locked member's membership as agreed, and ends its link,
// unless they still need that to get a way to sign in.
func (s *Service) confirm(tx *store.Tx, actor *authn.Caller, c *CustomerRecord, profile MembershipEdit) error {
	m := c.Membership
	changes, err := profile.saveProfile(tx, m)
	if err != nil {
		return err
	}
	changes, m.Confirmed = changes.With("confirmed", strconv.FormatBool(m.Confirmed), "true"), true
	if err := tx.Model(&store.Membership{}).Where("id = ?", m.ID).Update("confirmed", true).Error; err != nil {
		return err
	}
	if err := authn.RevokeStoppedTokens(tx, c.ID); err != nil {
		return err
	}
	if canSignIn, err := s.authn.CanSignIn(tx, c.ID); err != nil {
		return err
	} else if canSignIn {
		used := tx.Where("customer_id = ? AND company_id = ?", c.ID, m.CompanyID).Delete(&store.Invitation{})
		if used.Error != nil {
			return used.Error
		}
		if used.RowsAffected > 0 && len(changes) == 0 {
			changes = changes.With("invitation", "", "used")
		}
	}
	return recordUpdate(tx, actor, m.CompanyID, &c.Customer, changes)
}

// confirmBySignIn takes a sign-in by password as agreement to the customer's only membership,
// if its inviter could still offer it. Only the link's code expires: a password can come from a later mail.
func (s *Service) confirmBySignIn(ctx context.Context, customer, company int64) error {
	err := s.store.WriteTx(ctx, store.Lock{Company: company}, func(tx *store.Tx) error {
		if err := tx.LockCustomers(customer); err != nil {
			return err
		}
		link := tx.Where("customer_id = ? AND company_id = ? AND new_member", customer, company)
		i, err := store.One[store.Invitation](link, errInvitationCode)
		if err != nil {
			return err
		}
		invitee, _, err := s.validateInvitation(tx, i)
		if err != nil {
			return err
		}
		return s.confirm(tx, authn.OnBehalfOf(&invitee.Customer, company), invitee, MembershipEdit{})
	})
	if err != nil && fault.From(err).Kind == fault.Invalid { // They are signed in all the same, in no company.
		return nil
	}
	return err
}
