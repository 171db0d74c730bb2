package company

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/acl"
	"rolebook/internal/auth"
	"rolebook/internal/fault"
	"rolebook/internal/snapshot"
	"rolebook/internal/store"
)

// CustomerEdit is a new customer, or a change to one, by a back office. What is nil stays as it was.
type CustomerEdit struct {
	Identity
	// Password and ExternalID are ways into the account, so only a global caller may set them.
	Password, ExternalID *string
	// Membership is for the company CompanyID, which the customer joins if need be.
	// Without CompanyID it is for the caller's company, or else the customer's oldest.
	Membership *MembershipEdit
	CompanyID  *int64
}

// CreateCustomer makes a customer, who without a password or external id is mailed a link to set one.
// The caller must be an integration; one for a company makes a member of it.
func (s *Service) CreateCustomer(ctx context.Context, by *auth.Caller, e CustomerEdit) (*Customer, error) {
	return s.changeCustomer(ctx, by, e, func(tx *store.Tx, in *auth.Access, hash auth.PasswordHash) (int64, error) {
		row, err := e.newCustomer()
		if err != nil {
			return 0, err
		}
		if err := insertCustomer(tx, row, hash); err != nil || in == nil {
			return row.ID, err
		}
		if err := enrol(tx, in, row, *cmp.Or(e.Membership, &MembershipEdit{})); err != nil {
			return 0, err
		}
		if hash != "" || (e.ExternalID != nil && *e.ExternalID != "") {
			return row.ID, nil
		}
		return row.ID, s.auth.Welcome(tx, row.ID, row.Email, in.Company.Name)
	})
}

// UpdateCustomer changes a customer. The caller must be an integration; one for a company reaches only its members.
func (s *Service) UpdateCustomer(ctx context.Context, by *auth.Caller, id int64, e CustomerEdit) (*Customer, error) {
	if e.Membership != nil && e.CompanyID == nil {
		c, err := s.Customer(ctx, by, id)
		if err != nil {
			return nil, err
		}
		if c.Membership != nil {
			e.CompanyID = &c.Membership.CompanyID
		}
	}
	return s.changeCustomer(ctx, by, e, func(tx *store.Tx, in *auth.Access, hash auth.PasswordHash) (int64, error) {
		var asker *snapshot.Company
		if in != nil {
			if err := place(tx, in, id, *cmp.Or(e.Membership, &MembershipEdit{})); err != nil {
				return 0, err
			}
			if !by.Global() {
				asker = in.Company
			}
		}
		if err := s.editIdentity(tx, asker, id, e.Identity); err != nil || hash == "" {
			return id, err
		}
		return id, auth.SetPassword(tx, id, hash)
	})
}

// place edits a customer's membership of the company in hand. A global caller makes one if there is none.
func place(tx *store.Tx, in *auth.Access, id int64, e MembershipEdit) error {
	row, err := lockCustomer(tx, id)
	if err != nil {
		return err
	}
	c, err := loadMember(tx, in, id)
	switch {
	case err == nil:
		return editMember(tx, in, c, e)
	case fault.Is(err, fault.CustomerNotFound) && in.By.Global():
		return enrol(tx, in, row, e)
	}
	return err
}

// changeCustomer runs fn as one change in the company that the edit is about, or with a nil
// access in none. It then sets the external id of the customer that fn names, and returns them.
func (s *Service) changeCustomer(ctx context.Context, by *auth.Caller, e CustomerEdit,
	fn func(*store.Tx, *auth.Access, auth.PasswordHash) (int64, error),
) (c *Customer, err error) {
	if by, err = e.aim(by); err != nil {
		return nil, err
	}
	hash, err := s.hash(ctx, e.Password)
	if err != nil {
		return nil, err
	}
	run := func(tx *store.Tx, in *auth.Access) error {
		id, err := fn(tx, in, hash)
		if err == nil && e.ExternalID != nil {
			err = s.auth.Link(tx, id, *e.ExternalID)
		}
		if err == nil {
			c, err = s.loadFor(tx, by, id)
		}
		return err
	}
	if by.Company() == 0 {
		err = s.auth.ChangeAny(ctx, by, func(tx *store.Tx, _ *acl.Tree) error { return run(tx, nil) })
		return c, err
	}
	err = s.auth.Change(ctx, by, func(tx *store.Tx, in *auth.Access) error {
		if err := in.Require(acl.UsersEdit); err != nil {
			return err
		}
		return run(tx, in)
	})
	return c, err
}

// aim checks that the caller may make this edit, and points them at its company.
func (e CustomerEdit) aim(by *auth.Caller) (*auth.Caller, error) {
	switch {
	case by.RequireIntegration() != nil, !by.Global() && (e.Password != nil || e.ExternalID != nil):
		return nil, fault.Denied()
	case e.CompanyID != nil:
		return by.In(*e.CompanyID)
	case e.Membership != nil && by.Company() == 0:
		return nil, fault.Required("company_id")
	}
	return by, nil
}

// Leave ends a customer's membership of a company. The caller must be an integration.
func (s *Service) Leave(ctx context.Context, by *auth.Caller, id, company int64) error {
	by, err := integrationIn(by, company)
	if err != nil {
		return err
	}
	return s.RemoveUser(ctx, by, id)
}

// DeleteCustomer removes a customer who administers no company. The caller
// must be an integration; one for a company ends only that membership.
func (s *Service) DeleteCustomer(ctx context.Context, by *auth.Caller, id int64) error {
	if !by.Global() {
		return s.Leave(ctx, by, id, by.Company())
	}
	return s.auth.ChangeAny(ctx, by, func(tx *store.Tx, _ *acl.Tree) error {
		companies, err := lockWithCompanies(tx, id)
		if err != nil {
			return err
		}
		for _, company := range companies {
			in, err := s.auth.Administer(tx, by, company)
			if err != nil {
				return err
			}
			if in.Company.AdminID == id {
				return fault.New(fault.Invalid, fault.Administrator,
					"This customer administers company %d and cannot be deleted. Set another company admin first.", company)
			}
			c, err := loadMember(tx, in, id)
			if err != nil {
				return err
			}
			if err := dismiss(tx, in, c); err != nil {
				return err
			}
		}
		return tx.Where("id = ?", id).Delete(&store.Customer{}).Error
	})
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
	if _, err := lockCustomer(tx, id); err != nil {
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
