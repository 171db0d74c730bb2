package company

import (
	"context"
	"encoding/json"
	"errors"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/member"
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
	// UUID is for a company that moves here from another installation.
	UUID string
	// Application marks a new company as one that is only applied for.
	Application bool
}

// Update changes a company. The caller must be an integration; one for this company
// alone can change only what its administrator can.
func (s *Service) Update(ctx context.Context, caller *authn.Caller, id int64, e Edit) (c *Record, err error) {
	if caller, err = caller.IntegrationIn(id); err != nil {
		return nil, err
	}
	err = s.authz.Write(ctx, caller, acl.EditAccount, func(tx *store.Tx, access *authz.Access) error {
		if err := s.saveCompany(tx, access, e); err != nil {
			return err
		}
		c, err = loadCompany(tx, id)
		return err
	})
	return c.shownTo(caller), err
}

// TransferAdministration hands the caller's company over to an active, confirmed member.
// The caller must be its administrator.
func (s *Service) TransferAdministration(ctx context.Context, caller *authn.Caller, successor int64) error {
	return s.authz.Write(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		if _, err := member.Lock(tx, access, successor); err != nil {
			return err
		}
		if !access.Admin {
			return fault.Denied()
		}
		return s.saveCompany(tx, access, Edit{AdminID: &successor})
	})
}

// saveCompany stores an edit that the caller may make.
func (s *Service) saveCompany(tx *store.Tx, access *authz.Access, e Edit) error {
	var row store.Company
	if err := tx.Where("id = ?", access.Company.ID).Take(&row).Error; err != nil {
		return err
	}
	old := row
	if !access.Caller.Global() {
		var err error
		if e.Extra, err = withoutBackOffice(core.ReadExtra(row.Extra), e.Extra); err != nil {
			return err
		}
	}
	if err := e.applyTo(&row); err != nil {
		return err
	}
	if !access.Caller.Global() && row.Status != old.Status {
		return fault.Denied()
	}
	for _, rule := range access.Company.Rules {
		if rule.Enabled && row.PurchaseOrdersOff {
			return fault.Input("Purchase orders cannot be turned off while the approval rule %q is enabled.", rule.Name)
		}
	}
	if err := recordCompanyUpdate(tx, access.Caller, &old, &row); err != nil {
		return err
	}
	if e.AdminID != nil && *e.AdminID != row.AdminID {
		if err := s.members.ChangeAdmin(tx, access, *e.AdminID); err != nil {
			return err
		}
		row.AdminID = *e.AdminID
	}
	if err := tx.Select("*").Updates(&row).Error; err != nil {
		return err
	}
	if row.Status == old.Status {
		return nil
	}
	return s.announce(tx, access, &row)
}

func (e Edit) applyTo(row *store.Company) error {
	if e.Status != nil {
		if *e.Status < core.Pending || *e.Status > core.Blocked {
			return fault.Input("The status must be 0 (pending), 1 (approved), 2 (rejected) or 3 (blocked).")
		}
		row.Status = int(*e.Status)
	}
	row.IsApplication = (row.IsApplication || (e.Application && row.ID == 0)) && core.Status(row.Status) != core.Approved
	err := errors.Join(
		text.Set(&row.Name, e.Name, text.RequiredField("company_name")),
		text.Set(&row.LegalName, e.LegalName, text.OptionalField("legal_name")),
		text.Set(&row.Email, e.Email, text.Email),
		mergeExtra(&row.Extra, e.Extra),
	)
	row.PurchaseOrdersOff = core.ReadTerms(row.Extra).PurchaseOrdersOff
	row.NameKey, row.SearchKey, row.EmailKey = text.Key(row.Name), text.SearchKey(row.Name), text.EmailKey(row.Email)
	return err
}

// Delete removes a company with its roles, memberships and history, and no customer. The caller must be global.
func (s *Service) Delete(ctx context.Context, caller *authn.Caller, id int64) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	caller, err := caller.ActingIn(id)
	if err != nil {
		return err
	}
	return s.authz.Write(ctx, caller, authz.AnyMember, deleteCompany)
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
	return event.Record(tx, access.Caller,
		event.Event{Type: event.CompanyDeleted, Company: id, Changes: event.Changes{}.With("name", access.Company.Name, "")})
}

// UpdateIfChanged is Update as a step of an import. The caller must be global.
func (s *Service) UpdateIfChanged(tx *store.Tx, access *authz.Access, e Edit) (changed bool, err error) {
	if err := access.Caller.RequireGlobal(); err != nil {
		return false, err
	}
	var row store.Company
	if err := tx.Where("id = ?", access.Company.ID).Take(&row).Error; err != nil {
		return false, err
	}
	old := row
	if err := e.applyTo(&row); err != nil {
		return false, err
	}
	if row == old {
		return false, nil
	}
	err = s.saveCompany(tx, access, e)
	return err == nil, err
}
