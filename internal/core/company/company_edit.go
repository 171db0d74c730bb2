package company

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"maps"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

const maxExtraBytes = 16 << 10

// Edit is a new company, or a change to one. What is nil stays as it was.
type Edit struct {
	Name, LegalName, Email *string
	Status                 *core.Status
	AdminID                *int64
	// Extra is merged into the fields kept for the back office. A JSON null removes one.
	Extra map[string]json.RawMessage
	// Announce mails the administrator a new status. One that ends "pending" is mailed anyway.
	Announce bool
	// UUID is for a company that moves here from another installation.
	UUID string
}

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
	hash, err := s.hash(ctx, password)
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
// An existing one keeps their name, and their password if they have one. The caller must be global.
func (s *Service) CreateTx(tx *store.Tx, caller *authn.Caller, e Edit, admin CustomerDetails, hash authn.PasswordHash) (f Founding, err error) {
	if err := caller.RequireGlobal(); err != nil {
		return f, err
	}
	row, err := admin.newRow()
	if err != nil {
		return f, err
	}
	known, err := lockByEmail(tx, row.Email)
	switch {
	case err != nil:
	case known == nil:
		err = insertCustomer(tx, row, hash)
	case hash != "":
		var set bool
		set, err = authn.SetFirstPassword(tx, known.ID, hash)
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

// Update changes a company. The caller must be an integration; one for this company
// alone cannot change its status, nor make an outsider its administrator.
func (s *Service) Update(ctx context.Context, caller *authn.Caller, id int64, e Edit) (c *Record, err error) {
	if caller, err = integrationIn(caller, id); err != nil {
		return nil, err
	}
	err = s.authz.Change(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(acl.EditAccount); err != nil {
			return err
		}
		if e.Status != nil && *e.Status != access.Company.Status && !caller.Global() {
			return fault.Denied()
		}
		if err := s.saveCompany(tx, access, e); err != nil {
			return err
		}
		c, err = loadCompany(tx, id)
		return err
	})
	return c, err
}

// saveCompany stores an edit that the caller may make.
func (s *Service) saveCompany(tx *store.Tx, access *authz.Access, e Edit) error {
	var row store.Company
	if err := tx.Where("id = ?", access.Company.ID).Take(&row).Error; err != nil {
		return err
	}
	old := row
	if err := e.applyTo(&row); err != nil {
		return err
	}
	if err := recordCompanyUpdate(tx, access.Caller, &old, &row); err != nil {
		return err
	}
	if e.AdminID != nil && *e.AdminID != row.AdminID {
		if err := s.changeAdmin(tx, access, *e.AdminID); err != nil {
			return err
		}
		row.AdminID = *e.AdminID
	}
	if err := tx.Select("*").Updates(&row).Error; err != nil || row.Status == old.Status {
		return err
	}
	return s.announce(tx, access, &row, e.Announce || core.Status(old.Status) == core.Pending)
}

func (e Edit) applyTo(row *store.Company) error {
	if e.Status != nil {
		if *e.Status < core.Pending || *e.Status > core.Blocked {
			return fault.Input("The status must be 0 (pending), 1 (approved), 2 (rejected) or 3 (blocked).")
		}
		row.Status = int(*e.Status)
	}
	err := cmp.Or(
		set(&row.Name, e.Name, required("company_name")),
		set(&row.LegalName, e.LegalName, optional("legal_name")),
		set(&row.Email, e.Email, text.Email),
		mergeExtra(&row.Extra, e.Extra),
	)
	row.NameKey, row.SearchKey, row.EmailKey = text.Key(row.Name), text.SearchKey(row.Name), text.EmailKey(row.Email)
	return err
}

func mergeExtra(stored *string, changes map[string]json.RawMessage) error {
	var extra map[string]json.RawMessage
	if err := json.Unmarshal([]byte(*stored), &extra); err != nil {
		return err
	}
	// REST knows no region_code, which would otherwise stay with another region.
	if region, given := changes["region"]; given && !bytes.Equal(region, extra["region"]) {
		delete(extra, "region_code")
	}
	maps.Copy(extra, changes)
	maps.DeleteFunc(extra, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
	encoded, err := json.Marshal(extra)
	if len(encoded) > maxExtraBytes {
		return fault.New(fault.Invalid, fault.LimitExceeded, "A company's other fields can take up at most %d bytes.", maxExtraBytes)
	}
	*stored = string(encoded)
	return err
}

// Delete removes a company with its roles, memberships and history, and no customer. The caller must be global.
func (s *Service) Delete(ctx context.Context, caller *authn.Caller, id int64) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	caller, err := caller.In(id)
	if err != nil {
		return err
	}
	return s.authz.Change(ctx, caller, deleteCompany)
}

func deleteCompany(tx *store.Tx, access *authz.Access) error {
	id := access.Company.ID
	// Memberships go first, because a role that someone holds cannot be deleted.
	if err := tx.Where("company_id = ?", id).Delete(&store.Membership{}).Error; err != nil {
		return err
	}
	if err := tx.Where("id = ?", id).Delete(&store.Company{}).Error; err != nil {
		return err
	}
	if err := event.DeleteAllOf(tx, id); err != nil {
		return err
	}
	return event.Record(tx, access.Caller, event.Event{Type: event.CompanyDeleted, Company: id, Changes: event.Changes{}.With("name", access.Company.Name, "")})
}
