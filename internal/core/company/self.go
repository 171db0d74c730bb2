package company

import (
	"cmp"
	"context"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// What a customer can do to their own account and memberships, without any permission.

var errAdminCannotLeave = fault.New(fault.Invalid, fault.Administrator,
	"You are the company admin and cannot leave. Have another user made the company admin first.")

// Leave ends the calling customer's membership of a company, also one that they cannot use.
// With 0 it is the company that they act in, or else their only one.
func (s *Service) Leave(ctx context.Context, caller *authn.Caller, company int64) error {
	if err := caller.RequireCustomer(); err != nil {
		return err
	}
	company, err := s.companyToLeave(ctx, caller, company)
	if err != nil {
		return err
	}
	return s.store.Change(ctx, company, func(tx *store.Tx) error {
		if _, err := s.authn.Recheck(tx, caller); err != nil {
			return err
		}
		access, err := s.authz.AccessOf(tx, caller.Customer.ID, company)
		switch {
		case err != nil:
			return err
		case access == nil || !caller.Reaches(company):
			return fault.Denied()
		case access.Admin:
			return withdraw(tx, access, errAdminCannotLeave)
		}
		if err := tx.LockCustomers(caller.Customer.ID); err != nil {
			return err
		}
		me := &CustomerRecord{Customer: *access.Caller.Customer, Membership: access.Membership}
		return endAccess(tx, me, func() error { return deleteMembership(tx, access, me) })
	})
}

func (s *Service) companyToLeave(ctx context.Context, caller *authn.Caller, chosen int64) (int64, error) {
	if company := cmp.Or(chosen, caller.Company()); company != 0 {
		return company, nil
	}
	var companies []int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return membershipsOf(tx, caller.Customer.ID).Pluck("company_id", &companies).Error
	})
	if err != nil || len(companies) != 1 {
		return 0, cmp.Or(err, error(authz.ErrNoCompany))
	}
	return companies[0], nil
}

// Rename corrects the calling customer's own name, in all their companies. What is nil stays as it was.
func (s *Service) Rename(ctx context.Context, caller *authn.Caller, firstname, lastname *string) (*Member, error) {
	me, err := s.Me(ctx, caller)
	if err != nil {
		return nil, err
	}
	return me, s.authn.ChangeOwn(ctx, caller, func(tx *store.Tx, _ *store.Credential) error {
		_, err := s.editEverywhere(tx, caller, &me.Customer, CustomerDetails{Firstname: firstname, Lastname: lastname})
		return err
	})
}
