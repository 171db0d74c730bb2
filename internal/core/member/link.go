package member

import (
	"cmp"
	"context"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Unlinked lists the confirmed members who have no external id, of one company or with 0 of all. The caller must be global.
func (s *Service) Unlinked(ctx context.Context, caller *authn.Caller, company int64) (customers []store.Customer, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	err = s.store.ReadLong(ctx, func(tx *store.Tx) error {
		if company != 0 {
			if _, err := s.authz.AdminAccess(tx, caller, company); err != nil {
				return err
			}
		}
		return unlinked(tx, company).Select("id, email").Order("id").Find(&customers).Error
	})
	return customers, err
}

func unlinked(tx *store.Tx, company int64) *gorm.DB {
	members := tx.Model(&store.Membership{}).Select("customer_id").Where("confirmed").Where(&store.Membership{CompanyID: company})
	return tx.Model(&store.Customer{}).Where("id IN (?) AND NOT EXISTS (SELECT 1 FROM credentials WHERE customer_id = customers.id AND external_id IS NOT NULL)", members)
}

// Link links one of those, on the operator's word, unless they have changed since. The caller must be global.
func (s *Service) Link(ctx context.Context, caller *authn.Caller, c store.Customer, link authn.ExternalLink, firstname, lastname string) error {
	return s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		if _, err := lockWithCompanies(tx, c.ID); err != nil {
			return err
		}
		var same int64
		if err := unlinked(tx, 0).Where("id = ? AND email = ?", c.ID, c.Email).Count(&same).Error; err != nil {
			return err
		} else if same == 0 {
			return fault.Input("They have changed meanwhile.")
		}
		if err := authn.SetLink(tx, caller, c.ID, link); err != nil {
			return err
		}
		return s.adoptName(tx, caller, c.ID, firstname, lastname)
	})
}

// The name of an administrator for whom the operator gave none.
const (
	UnknownFirstname = "Company"
	UnknownLastname  = "Administrator"
)

// adoptName gives a locked customer who has that name the one that the shop knows, if it is valid here. A nil actor is the customer.
func (s *Service) adoptName(tx *store.Tx, actor *authn.Caller, customer int64, firstname, lastname string) error {
	customers, err := loadCustomers(tx, 0, []int64{customer})
	if err != nil {
		return err
	}
	c := &customers[customer].Customer
	if c.Firstname != UnknownFirstname || c.Lastname != UnknownLastname {
		return nil
	}
	_, err = s.editEverywhere(tx, cmp.Or(actor, authn.OnBehalfOf(c, 0)), c, CustomerDetails{Firstname: &firstname, Lastname: &lastname})
	if err != nil && fault.From(err).Kind == fault.Invalid {
		return nil
	}
	return err
}
