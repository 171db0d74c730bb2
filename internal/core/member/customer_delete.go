package member

import (
	"context"
	"slices"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// EndMembership ends a customer's membership of a company. The caller must be an integration.
func (s *Service) EndMembership(ctx context.Context, caller *authn.Caller, id, company int64) error {
	caller, err := caller.IntegrationIn(company)
	if err != nil {
		return err
	}
	return s.Remove(ctx, caller, id)
}

// DeleteCustomer removes a customer who administers no company. The caller
// must be an integration; one for a company ends only that membership.
func (s *Service) DeleteCustomer(ctx context.Context, caller *authn.Caller, id int64) error {
	if !caller.Global() {
		return s.EndMembership(ctx, caller, id, caller.Company())
	}
	return s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		companies, err := lockWithCompanies(tx, id)
		if err != nil {
			return err
		}
		for _, company := range companies {
			access, err := s.authz.AdminAccess(tx, caller, company)
			if err != nil {
				return err
			}
			if access.Company.AdminID == id {
				err := s.withdraw(tx, access, fault.New(fault.Invalid, fault.Administrator,
					"This customer administers company %d and cannot be deleted. Set another company admin first.", company))
				if err != nil {
					return err
				}
				continue
			}
			c, err := Load(tx, access, id)
			if err != nil {
				return err
			}
			if err := s.removeMember(tx, access, c); err != nil {
				return err
			}
		}
		return deleteAccount(tx, caller, id)
	})
}

func deleteAccount(tx *store.Tx, caller *authn.Caller, id int64) error {
	row, err := LockCustomer(tx, id)
	if err != nil {
		return err
	}
	if err := role.CancelOffers(tx, caller, "customer_id = ?", id); err != nil {
		return err
	}
	err = event.Record(tx, caller, event.Event{Type: event.CustomerDeleted, Customer: CustomerFromRow(row)})
	if err != nil {
		return err
	}
	if err := purchase.Anonymize(tx, id); err != nil {
		return err
	}
	if err := event.Anonymize(tx, id); err != nil {
		return err
	}
	return tx.Delete(row).Error
}

// lockWithCompanies locks a customer's companies and then the customer, and returns the companies.
func lockWithCompanies(tx *store.Tx, id int64) ([]int64, error) {
	var locked, now []int64
	if err := membershipsOf(tx, id).Pluck("company_id", &locked).Error; err != nil {
		return nil, err
	}
	if err := tx.LockCompanies(locked...); err != nil {
		return nil, err
	}
	if _, err := LockCustomer(tx, id); err != nil {
		return nil, err
	}
	if err := membershipsOf(tx, id).Pluck("company_id", &now).Error; err != nil {
		return nil, err
	}
	if slices.ContainsFunc(now, func(company int64) bool { return !slices.Contains(locked, company) }) {
		return nil, fault.New(fault.Conflict, fault.VersionConflict, "The customer has just joined a company. Try again.")
	}
	return now, nil
}
