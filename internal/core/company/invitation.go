package company

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/mail"
	"rolebook/internal/store"
)

const invitationTTL = 7 * 24 * time.Hour

var errInvitationCode = fault.New(fault.Invalid, fault.InvalidCode,
	"The invitation is wrong, used, withdrawn or expired. Ask the company for a new one.")

// invite offers a locked customer a membership, in place of any earlier offer from this company.
func (s *Service) invite(tx *store.Tx, access *authz.Access, c *store.Customer, e MembershipEdit) error {
	if err := access.Caller.RequireCustomer(); err != nil {
		return err
	}
	m, roles, err := e.plan(access)
	if err != nil {
		return err
	}
	if member, err := store.Exists(membershipsOf(tx, c.ID)); err != nil || member {
		return cmp.Or(err, error(errAlreadyMember))
	}
	if !s.invitations.Take(fmt.Sprint(access.Company.ID, c.ID)) {
		return fault.New(fault.Throttled, fault.TooManyRequests, "This customer has been invited too often. Try again later.")
	}
	if err := deleteInvitation(tx, c.ID, access.Company.ID); err != nil {
		return err
	}
	code, hash := authn.NewSecret()
	tx.AfterCommit(func() {
		s.mail.Invite(mail.Invitation{
			To: c.Email, Company: access.Company.Name, Code: code, CompanyID: access.Company.ID, CustomerID: c.ID, RoleID: roles[0],
		})
	})
	return tx.Create(&store.Invitation{
		Hash: hash, CustomerID: c.ID, CompanyID: access.Company.ID, RoleID: roles[0], InviterID: access.Membership.ID,
		Active: m.Active, JobTitle: m.JobTitle, Telephone: m.Telephone, ExpiresAt: time.Now().Add(invitationTTL).Unix(),
	}).Error
}

// Accept spends an invitation. Anyone may call it: the code alone decides the customer,
// company, role and status. The new member may give their own job title and telephone.
func (s *Service) Accept(ctx context.Context, code string, jobTitle, telephone *string) error {
	var offer *store.Invitation
	find := func(tx *store.Tx) (err error) {
		query := tx.Where("hash = ? AND expires_at > ?", authn.HashSecret(code), time.Now().Unix())
		offer, err = store.One[store.Invitation](query, errInvitationCode)
		return err
	}
	if err := s.store.Read(ctx, find); err != nil {
		return err
	}
	return s.store.Change(ctx, offer.CompanyID, func(tx *store.Tx) error {
		if err := tx.LockCustomers(offer.CustomerID); err != nil {
			return err
		}
		if err := find(tx); err != nil {
			return err
		}
		c, err := store.One[store.Customer](tx.Where("id = ?", offer.CustomerID), errInvitationCode)
		if err != nil {
			return err
		}
		// The inviter's right to hand out the role was checked when they invited.
		access, err := s.authz.AdminAccess(tx, authn.Operator(c.Email), offer.CompanyID)
		if err != nil {
			return err
		}
		if !access.Company.Status.Open() { // Joining would shut the customer out of their own account.
			return fault.Input("The company is %s, so nobody can join it now.", access.Company.Status)
		}
		return s.addMember(tx, access, c, MembershipEdit{
			Active: &offer.Active, RoleID: &offer.RoleID,
			JobTitle: cmp.Or(jobTitle, &offer.JobTitle), Telephone: cmp.Or(telephone, &offer.Telephone),
		})
	})
}

func deleteInvitation(tx *store.Tx, customer, company int64) error {
	return tx.Where("customer_id = ? AND company_id = ?", customer, company).Delete(&store.Invitation{}).Error
}
