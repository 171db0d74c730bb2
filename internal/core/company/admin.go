package company

import (
	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/store"
)

// changeAdmin makes a customer an active member without roles, and gives the former administrator the default role.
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
	default:
		if _, err = editMember(tx, access, successor, MembershipEdit{Active: new(true)}); err == nil && access.Caller.Global() {
			err = s.confirmAsShop(tx, access, successor)
		}
	}
	if err != nil {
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
	m, err := s.insertMembership(tx, caller, c, &store.Membership{CompanyID: company, Active: true, Confirmed: true})
	if err != nil {
		return nil, err
	}
	return m, event.Record(tx, caller, event.Event{Type: event.MemberAdded, Company: company, Customer: c})
}
