package company

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// Record is a company's whole record, as a back office sees it.
type Record struct {
	ID         int64
	Name       string
	LegalName  string
	Email      string
	Status     core.Status
	AdminID    int64
	AdminEmail string
	// Extra holds the fields that Rolebook keeps but does not use.
	Extra map[string]json.RawMessage
}

var companyFields = search.Fields{
	"id":            {Column: "id"},
	"entity_id":     {Column: "id"},
	"company_name":  search.Name,
	"company_email": {Column: "email_key", Key: text.EmailKey},
	"status":        {Column: "status"},
	"super_user_id": {Column: "admin_id"},
}

// Get returns a company's record, without its AdminEmail. The caller must be an integration.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (_ *Record, err error) {
	if err := s.authz.RequireBackOffice(ctx, caller); err != nil {
		return nil, err
	}
	if caller, err = caller.ActingIn(id); err != nil {
		return nil, err
	}
	access, err := s.authz.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	c := access.Company
	record := &Record{
		ID: c.ID, Name: c.Name, LegalName: c.LegalName, Email: c.Email, Status: c.Status, AdminID: c.AdminID, Extra: core.ReadExtra(c.Extra),
	}
	return record.shownTo(caller), nil
}

// Search finds companies among those that the caller acts on. The caller must be an integration.
func (s *Service) Search(
	ctx context.Context, caller *authn.Caller, c search.Criteria,
) (search.Results[*Record], error) {
	if err := s.authz.RequireBackOffice(ctx, caller); err != nil {
		return search.Results[*Record]{}, err
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) (search.Results[*Record], error) {
		query := tx.Model(&store.Company{})
		if !caller.Global() {
			query = query.Where("id = ?", caller.Company())
		}
		fields := maps.Clone(companyFields)
		for _, key := range slices.Concat(core.AccountKeys, core.AddressKeys) {
			// A key may be stored in either spelling. As in core.ReadExtra, snake_case wins.
			snake, camel := tx.JSONText("extra", key), tx.JSONText("extra", text.CamelCase(key))
			fields[key] = search.Text(tx, "COALESCE("+snake+", "+camel+")")
		}
		return search.Find(tx, query, c, fields, func(tx *store.Tx, ids []int64) (map[int64]*Record, error) {
			found, err := loadCompanies(tx, ids)
			for id, record := range found {
				found[id] = record.shownTo(caller)
			}
			return found, err
		})
	})
}

func loadCompany(tx *store.Tx, id int64) (*Record, error) {
	found, err := loadCompanies(tx, []int64{id})
	if err == nil && found[id] == nil {
		return nil, core.NoCompany(id)
	}
	return found[id], err
}

func loadCompanies(tx *store.Tx, ids []int64) (map[int64]*Record, error) {
	var rows []struct {
		store.Company
		AdminEmail string
	}
	err := tx.Table("companies").Select("companies.*, customers.email AS admin_email").
		Joins("JOIN customers ON customers.id = companies.admin_id").Where("companies.id IN ?", ids).Find(&rows).Error
	found := make(map[int64]*Record, len(rows))
	for _, r := range rows {
		found[r.ID] = &Record{
			ID:         r.ID,
			Name:       r.Name,
			LegalName:  r.LegalName,
			Email:      r.Email,
			Status:     core.Status(r.Status),
			AdminID:    r.AdminID,
			AdminEmail: r.AdminEmail,
			Extra:      core.ReadExtra(r.Extra),
		}
	}
	return found, err
}
