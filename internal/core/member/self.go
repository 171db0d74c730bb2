package member

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// What a customer can do to their own account and memberships, without any permission.

var errAdminCannotLeave = fault.New(fault.Invalid, fault.Administrator,
	"You are the company admin and cannot leave. Have another user made the company admin first.")

// Leave ends the calling customer's membership of a company, also one that they cannot use.
// With 0 it is the company that they act in, or else their only one. An applicant who has another must say which.
func (s *Service) Leave(ctx context.Context, caller *authn.Caller, company int64) error {
	if err := caller.RequireProvedCustomer(); err != nil {
		return err
	}
	company, err := s.companyToLeave(ctx, caller, company)
	if err != nil {
		return err
	}
	return s.store.WriteTx(ctx, store.Lock{Company: company}, func(tx *store.Tx) error {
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
			return s.withdraw(tx, access, errAdminCannotLeave)
		}
		if err := tx.LockCustomers(caller.Customer.ID); err != nil {
			return err
		}
		me := &CustomerRecord{Customer: *access.Caller.Customer, Membership: access.Membership}
		return s.endAccess(tx, access, me, func() error { return deleteMembership(tx, access, me) })
	})
}

func (s *Service) companyToLeave(ctx context.Context, caller *authn.Caller, chosen int64) (int64, error) {
	if chosen != 0 {
		return chosen, nil
	}
	type choice struct {
		ID      int64
		Name    string
		Applied bool
	}
	var choices []choice
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return membershipsOf(tx, caller.Customer.ID).Joins("JOIN companies ON companies.id = company_id").
			Select("companies.id, name, applied").Order("memberships.id").Find(&choices).Error
	})
	if err != nil {
		return 0, err
	}
	choices = slices.DeleteFunc(choices, func(c choice) bool { return !caller.Reaches(c.ID) })
	switch {
	case len(choices) == 1:
		return choices[0].ID, nil
	case slices.ContainsFunc(choices, func(c choice) bool { return c.Applied }):
		var names []string
		for _, c := range choices {
			names = append(names, fmt.Sprintf("%s for %q", uid.Encode(c.ID), c.Name))
		}
		return 0, fault.Input(
			"Say with the header X-Adobe-Company which company to leave or withdraw: %s.", strings.Join(names, ", "),
		)
	case caller.Company() == 0:
		return 0, authz.ErrNoCompany
	}
	return caller.Company(), nil
}

// Rename corrects the calling customer's own name, in all their companies. What is nil stays as it was.
func (s *Service) Rename(ctx context.Context, caller *authn.Caller, firstname, lastname *string) (*Member, error) {
	me, err := s.Me(ctx, caller)
	if err != nil {
		return nil, err
	}
	return me, s.authn.WriteOwnAccount(ctx, caller, func(tx *store.Tx, _ *store.Credential) error {
		_, err := s.editEverywhere(tx, caller, &me.Customer, CustomerDetails{Firstname: firstname, Lastname: lastname})
		return err
	})
}
