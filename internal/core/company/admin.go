package company

import (
	"rolebook/internal/core"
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
	people, err := loadCustomers(tx, access.Company.ID, []int64{successorID, access.Company.AdminID})
	if err != nil {
		return err
	}
	successor, former := people[successorID], people[access.Company.AdminID]
	switch {
	case successor.Membership != nil:
		err = MembershipEdit{Active: new(true)}.save(tx, successor.Membership)
	case access.Caller.Global():
		successor.Membership, err = s.insertMembership(tx, &store.Membership{CompanyID: access.Company.ID, CustomerID: successorID, Active: true}, access.Company.Name)
	default:
		err = core.NoCustomer(successorID)
	}
	if err != nil {
		return err
	}
	if err := role.Assign(tx, access, successor.Membership, nil, memberEvent(event.CompanyAdminChanged, access, &successor.Customer)); err != nil {
		return err
	}
	return role.Assign(tx, access, former.Membership, []int64{access.Company.DefaultRole().ID}, memberEvent(event.MemberRolesChanged, access, &former.Customer))
}
