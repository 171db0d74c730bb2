package company

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// TransferAdministration hands the caller's company over to an active, confirmed member. The caller must be its administrator.
func (s *Service) TransferAdministration(ctx context.Context, caller *authn.Caller, successorID int64) error {
	return s.changeMember(ctx, caller, successorID, func(tx *store.Tx, access *authz.Access, successor *CustomerRecord) error {
		switch {
		case !access.Admin:
			return fault.Denied()
		case access.Is(successorID):
			return nil

		}
		if err := s.changeAdmin(tx, access, successorID); err != nil {
			return err
		}
		return tx.Model(&store.Company{}).Where("id = ?", access.Company.ID).Update("admin_id", successorID).Error
	})
}

// changeAdmin makes a customer the root and an active member without roles, and gives the former administrator the default role.
func (s *Service) changeAdmin(tx *store.Tx, access *authz.Access, successorID int64) error {
	if _, err := lockCustomer(tx, successorID); err != nil {
		return err
	}
	customers, err := loadCustomers(tx, access.Company.ID, []int64{successorID, access.Company.AdminID})
	if err != nil {
		return err
	}
	successor, former := customers[successorID], customers[access.Company.AdminID]
	switch {
	case successor.Membership == nil && access.Caller.Global():
		successor.Membership, err = s.insertAdmin(tx, access.Caller, &successor.Customer, access.Company.ID)
	case successor.Membership == nil:
		err = core.NoCustomer(successorID)
	case !access.Caller.Global() && (!successor.Membership.Active || !successor.Membership.Confirmed):
		err = fault.Input("The new company admin must be an active member who has accepted their invitation.")
	default:
		if _, err = editMember(tx, access, successor, MembershipEdit{Active: new(true)}); err == nil {
			err = s.confirmAsShop(tx, access, successor)
		}
	}
	if err != nil {
		return err
	}
	if err := structure.MakeRoot(tx, access.Company.ID, successorID); err != nil {
		return err
	}
	if err := becomeInviter(tx, access, successorID); err != nil {
		return err
	}
	if err := role.Assign(tx, access, successor.Membership, nil, memberEvent(event.CompanyAdminChanged, access, &successor.Customer)); err != nil {
		return err
	}
	return role.Assign(tx, access, former.Membership, []int64{access.Company.DefaultRole().ID}, memberEvent(event.MemberRolesChanged, access, &former.Customer))
}

// insertAdmin gives a locked customer the membership of an administrator, which has no roles. The caller must be global.
func (s *Service) insertAdmin(tx *store.Tx, caller *authn.Caller, c *core.Customer, company int64) (*core.Membership, error) {
	root, err := structure.Root(tx, company)
	if err != nil {
		return nil, err
	}
	return s.insertAdminAt(tx, caller, c, &store.Membership{CompanyID: company, Active: true, Confirmed: true}, &seat{parent: root})
}

func (s *Service) insertAdminAt(tx *store.Tx, caller *authn.Caller, c *core.Customer, row *store.Membership, at *seat) (*core.Membership, error) {
	m, err := s.insertMembership(tx, caller, c, row, at)
	if err != nil {
		return nil, err
	}
	return m, event.Record(tx, caller, addedEvent(c, at.node))
}
