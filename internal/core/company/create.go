package company

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/member"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Create makes a company, administered by an existing customer, with its starting roles. The caller must be global.
func (s *Service) Create(ctx context.Context, caller *authn.Caller, e Edit) (c *Record, err error) {
	err = s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		if e.AdminID == nil {
			return fault.Required("super_user_id")
		}
		admin, err := member.LockCustomer(tx, *e.AdminID)
		if err != nil {
			return err
		}
		created, err := s.Insert(
			tx, caller, Draft{Edit: e, Admin: member.FirstAdmin{Customer: member.CustomerFromRow(admin)}},
		)
		if err != nil {
			return err
		}
		c, err = loadCompany(tx, created.ID)
		return err
	})
	return c.shownTo(caller), err
}

// CreateResult is a new company, with what became of its administrator's account.
type CreateResult struct {
	*Record
	// KeptPassword says that a password was given for an administrator who had one.
	KeptPassword bool
	// Invited says that the administrator has no way to sign in yet, and is mailed a link.
	Invited bool
	// Namesake is an older company of the same name, or 0. Only CreateWithAdmin looks for one.
	Namesake int64
}

// CreateWithAdmin is CreateTx as a change of its own.
func (s *Service) CreateWithAdmin(
	ctx context.Context, caller *authn.Caller, e Edit, admin member.CustomerDetails, password *string,
) (result CreateResult, err error) {
	hash, err := s.authn.HashOptionalPassword(ctx, password)
	if err != nil {
		return result, err
	}
	err = s.authn.WriteGlobally(ctx, caller, func(tx *store.Tx) error {
		if result, err = s.CreateTx(tx, caller, e, admin, hash); err != nil {
			return err
		}
		return tx.Model(&store.Company{}).
			Select("id").
			Where("name_key = ? AND id <> ?", text.Key(result.Name), result.ID).
			Order("id").
			Limit(1).
			Find(&result.Namesake).Error
	})
	return result, err
}

// CreateTx is Create with the administrator named by email.
// It makes that customer unless they exist. The caller must be global.
func (s *Service) CreateTx(
	tx *store.Tx, caller *authn.Caller, e Edit, d member.CustomerDetails, hash authn.PasswordHash,
) (result CreateResult, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return result, err
	}
	admin, outcome, err := s.members.FindOrCreate(tx, caller, d, hash)
	if err != nil {
		return result, err
	}
	created, err := s.Insert(
		tx, caller, Draft{Edit: e, Admin: member.FirstAdmin{Customer: admin}, NewAccount: outcome.Created},
	)
	if err != nil {
		return result, err
	}
	if result.Record, err = loadCompany(tx, created.ID); err != nil {
		return result, err
	}
	canSignIn, err := s.authn.CanSignIn(tx, admin.ID)
	result.KeptPassword, result.Invited = outcome.KeptPassword, !canSignIn
	return result, err
}

// Draft is a new company.
type Draft struct {
	Edit
	Admin member.FirstAdmin
	// NewAccount marks an administrator whose account was made for this company.
	NewAccount bool
	// NoRoles leaves out the starting roles. The caller makes the default role next.
	NoRoles bool
	// Tree is needed only where the transaction has changed it.
	Tree *acl.Tree
}

// Inserted is a company that has just been made, with its one member and their node.
type Inserted struct {
	*core.Company
	Admin *member.CustomerRecord
	Root  store.Node
}

// Insert is the one way in which a company is made. It checks no caller.
func (s *Service) Insert(tx *store.Tx, actor *authn.Caller, d Draft) (c Inserted, err error) {
	row := &store.Company{
		UUID:            cmp.Or(d.UUID, tx.NewUUID()),
		Revision:        store.NewRevision(),
		Status:          int(core.Approved),
		AdminID:         d.Admin.ID,
		Extra:           "{}",
		TimeZone:        core.DefaultCalendar.TimeZone,
		FiscalYearStart: core.DefaultCalendar.FiscalYearStart,
	}
	d.Name, d.Email = cmp.Or(d.Name, new("")), cmp.Or(d.Email, &d.Admin.Email)
	if err := d.applyTo(row); err != nil {
		return c, err
	}
	if d.Tree == nil {
		if d.Tree, err = s.authz.Tree(tx); err != nil {
			return c, err
		}
	}
	if err := store.InsertOne(tx, row); err != nil {
		return c, err
	}
	created := event.Event{
		Type:    event.CompanyCreated,
		Company: row.ID,
		Changes: event.Changes{}.With("name", "", row.Name),
	}
	if err := event.Record(tx, actor, created); err != nil {
		return c, err
	}
	c.Company = &core.Company{
		ID: row.ID, UUID: row.UUID, Name: row.Name, LegalName: row.LegalName, Email: row.Email, Extra: row.Extra,
		Status: core.Status(row.Status), AdminID: d.Admin.ID, Tree: d.Tree, PurchaseOrdersOff: row.PurchaseOrdersOff,
		Calendar: core.DefaultCalendar, Terms: core.ReadTerms(row.Extra),
	}
	if !d.NoRoles {
		if c.Roles, err = role.Seed(tx, actor, row.ID, d.Tree); err != nil {
			return c, err
		}
	}
	if d.NewAccount {
		if err := member.MarkMadeBy(tx, d.Admin.ID, row.ID); err != nil {
			return c, err
		}
	}
	c.Admin, c.Root, err = s.members.AddFirstAdmin(tx, actor, row.ID, d.Admin)
	return c, err
}
