package authn

import (
	"context"

	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// ChooseCompany stores the company that the calling customer acts in when a request names none.
// The caller must have access to the company.
func (s *Service) ChooseCompany(ctx context.Context, caller *Caller, company int64) error {
	return s.writeAccount(ctx, caller, func(tx *store.Tx, stored *store.Credential) error {
		_, membership, err := checkSession(ctx, tx, caller.token, company)
		switch {
		case err != nil:
			return err
		case company == 0 || membership == nil:
			return fault.Denied()
		case membership.ID == stored.ChosenMembership:
			return nil
		}
		if err := credentials(tx, stored.CustomerID).Update("chosen_membership", membership.ID).Error; err != nil {
			return err
		}
		// No other company is told, since it must not learn of this one.
		return recordChangeIn(tx, nil, stored.CustomerID, event.Change{Field: "chosen_company", To: "set"}, nil)
	})
}

// MustChooseCompany reports whether a customer has access to several companies, and has neither named nor chosen one.
func (s *Service) MustChooseCompany(ctx context.Context, caller *Caller) (bool, error) {
	if !caller.companyAssumed {
		return false, nil
	}
	caller, err := s.WithAllMemberships(ctx, caller)
	if err != nil {
		return false, err
	}
	return caller.SoleMembership() == nil, nil
}
