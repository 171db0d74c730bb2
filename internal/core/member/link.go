package member

import (
	"context"

	"gorm.io/gorm"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Unlinked lists the confirmed members who have no external id, of one company or with 0 of all.
// The caller must be global.
func (s *Service) Unlinked(
	ctx context.Context, caller *authn.Caller, company int64,
) (customers []store.Customer, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	err = s.store.ReadLong(ctx, func(tx *store.Tx) error {
		if company != 0 {
			if _, err := s.authz.AdminAccess(tx, caller, company); err != nil {
				return err
			}
		}
		customers, err = UnlinkedTx(tx, company)
		return err
	})
	return customers, err
}

// UnlinkedTx is Unlinked as a step of a change. It checks no caller.
func UnlinkedTx(tx *store.Tx, company int64) (customers []store.Customer, err error) {
	err = unlinked(tx, company).Select("id, email").Order("id").Find(&customers).Error
	return customers, err
}

func unlinked(tx *store.Tx, company int64) *gorm.DB {
	return tx.Model(&store.Customer{}).
		Where("EXISTS (?)", confirmedIn(tx, company).Select("1").Where("customer_id = customers.id")).
		Where("NOT EXISTS (SELECT 1 FROM credentials WHERE customer_id = customers.id AND external_id IS NOT NULL)")
}

// confirmedIn selects the confirmed memberships of one company, or with 0 of all.
func confirmedIn(tx *store.Tx, company int64) *gorm.DB {
	return tx.Model(&store.Membership{}).Where("confirmed").Where(&store.Membership{CompanyID: company})
}

// LinkByEmail links an unlinked member to the account at the shop that has their email, unless they have changed since
// they were listed. Anyone may have registered that account, so the link is unproved, and the member is mailed a code.
// The caller must be global.
func (s *Service) LinkByEmail(
	ctx context.Context, caller *authn.Caller, c store.Customer, link authn.ExternalLink,
) error {
	return s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		if _, err := lockWithCompanies(tx, c.ID); err != nil {
			return err
		}
		unchanged := unlinked(tx, 0).Where("id = ? AND email = ?", c.ID, c.Email)
		if err := store.Require(unchanged, fault.Input("They have changed meanwhile.")); err != nil {
			return err
		}
		if err := authn.SetUnprovedLink(tx, caller, c.ID, link); err != nil {
			return err
		}
		var oldest store.Membership
		if err := confirmedIn(tx, 0).Where("customer_id = ?", c.ID).First(&oldest).Error; err != nil {
			return err
		}
		return s.replaceInvitation(
			tx, caller, &store.Invitation{CustomerID: c.ID, CompanyID: oldest.CompanyID, NewMember: true}, c.Email,
		)
	})
}

// The name of an administrator for whom the operator gave none.
const (
	UnknownFirstname = "Company"
	UnknownLastname  = "Administrator"
)

// adoptName gives a locked customer who has that name the one that the shop knows, if it is valid here.
func (s *Service) adoptName(tx *store.Tx, customer int64, firstname, lastname string) error {
	customers, err := loadCustomers(tx, 0, []int64{customer})
	if err != nil {
		return err
	}
	c := &customers[customer].Customer
	if c.Firstname != UnknownFirstname || c.Lastname != UnknownLastname {
		return nil
	}
	_, err = s.editEverywhere(tx, authn.OnBehalfOf(c, 0), c, CustomerDetails{Firstname: &firstname, Lastname: &lastname})
	if err != nil && fault.From(err).Kind == fault.Invalid {
		return nil
	}
	return err
}
