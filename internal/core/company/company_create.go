package company

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

// Create makes a company, administered by an existing customer, with its starting roles. The caller must be global.
func (s *Service) Create(ctx context.Context, caller *authn.Caller, e Edit) (c *Record, err error) {
	err = s.authn.ChangeGlobally(ctx, caller, func(tx *store.Tx) error {
		if e.AdminID == nil {
			return fault.Required("super_user_id")
		}
		admin, err := lockCustomer(tx, *e.AdminID)
		if err != nil {
			return err
		}
		c, err = s.insertCompany(tx, caller, e, admin)
		return err
	})
	return c, err
}

// Founding is a new company, with what became of its administrator's account.
type Founding struct {
	*Record
	// KeptPassword says that a password was given for an administrator who had one.
	KeptPassword bool
	// MailedLink says that the administrator has no way to sign in yet, and is mailed a link.
	MailedLink bool
	// Namesake is an older company of the same name, or 0. Only CreateWithAdmin looks for one.
	Namesake int64
}

// CreateWithAdmin is CreateTx as a change of its own.
func (s *Service) CreateWithAdmin(ctx context.Context, caller *authn.Caller, e Edit, admin CustomerDetails, password *string) (f Founding, err error) {
	hash, err := s.authn.HashOptionalPassword(ctx, password)
	if err != nil {
		return f, err
	}
	err = s.authn.ChangeGlobally(ctx, caller, func(tx *store.Tx) error {
		if f, err = s.CreateTx(tx, caller, e, admin, hash); err != nil {
			return err
		}
		return tx.Model(&store.Company{}).Select("id").Where("name_key = ? AND id <> ?", text.Key(f.Name), f.ID).Order("id").Limit(1).Find(&f.Namesake).Error
	})
	return f, err
}

// CreateTx is Create with the administrator named by email. It makes that customer unless they exist.
// One who has used their account keeps their name and password. The caller must be global.
func (s *Service) CreateTx(tx *store.Tx, caller *authn.Caller, e Edit, admin CustomerDetails, hash authn.PasswordHash) (f Founding, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return f, err
	}
	row, err := admin.newRow()
	if err != nil {
		return f, err
	}
	known, err := lockByEmail(tx, row.Email)
	if err == nil && known != nil {
		_, err = s.takeOver(tx, caller, known, row)
	}
	switch {
	case err != nil:
	case known == nil:
		err = insertCustomer(tx, row, hash)
	case hash != "":
		var set bool
		set, err = authn.SetFirstPassword(tx, caller, known.ID, hash)
		f.KeptPassword = !set
	}
	if err != nil {
		return f, err
	}
	row = cmp.Or(known, row)
	if f.Record, err = s.insertCompany(tx, caller, e, row); err != nil {
		return f, err
	}
	if known == nil {
		if err := tx.Model(row).Update("made_by", f.ID).Error; err != nil {
			return f, err
		}
	}
	canSignIn, err := s.authn.CanSignIn(tx, row.ID)
	f.MailedLink = !canSignIn
	return f, err
}

func (s *Service) insertCompany(tx *store.Tx, caller *authn.Caller, e Edit, admin *store.Customer) (*Record, error) {
	id, err := s.insertEmptyCompany(tx, caller, e, admin)
	if err != nil {
		return nil, err
	}
	if _, err := s.insertAdmin(tx, caller, newCustomer(admin), id); err != nil {
		return nil, err
	}
	return loadCompany(tx, id)
}

// insertEmptyCompany makes a company with its starting roles. The caller adds the administrator's membership.
func (s *Service) insertEmptyCompany(tx *store.Tx, caller *authn.Caller, e Edit, admin *store.Customer) (int64, error) {
	row, err := storeCompany(tx, caller, e, newCustomer(admin))
	if err != nil {
		return 0, err
	}
	tree, err := s.authz.Tree(tx)
	if err == nil {
		_, err = role.Seed(tx, caller, row.ID, tree)
	}
	return row.ID, err
}

func storeCompany(tx *store.Tx, caller *authn.Caller, e Edit, admin *core.Customer) (*store.Company, error) {
	row := &store.Company{UUID: cmp.Or(e.UUID, tx.NewUUID()), Revision: store.NewRevision(), Status: int(core.Approved), AdminID: admin.ID, Extra: "{}"}
	e.Name, e.Email = cmp.Or(e.Name, new("")), cmp.Or(e.Email, &admin.Email)
	if err := e.applyTo(row); err != nil {
		return nil, err
	}
	if err := tx.Create(row).Error; err != nil {
		return nil, err
	}
	return row, event.Record(tx, caller, event.Event{Type: event.CompanyCreated, Company: row.ID, Changes: event.Changes{}.With("name", "", row.Name)})
}
