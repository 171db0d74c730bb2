package authz

import (
	"context"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// ActingInCompanyOf returns a global caller acting in the company that has a row, and any other caller as they are.
func (s *Service) ActingInCompanyOf(
	ctx context.Context, caller *authn.Caller, table any, id int64, missing func(id int64) error,
) (*authn.Caller, error) {
	if !caller.Global() {
		return caller, nil
	}
	var company int64
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Model(table).Select("company_id").Where("id = ?", id).Find(&company).Error
	})
	if err != nil {
		return nil, err
	} else if company == 0 {
		return nil, missing(id)
	}
	return caller.ActingIn(company)
}

// SearchIDs searches a table's rows in the companies that the caller acts on.
// Any but a global caller needs the resource.
func (s *Service) SearchIDs(
	ctx context.Context, caller *authn.Caller, needs string, table any, c search.Criteria, fields search.Fields,
) (ids []int64, total int, err error) {
	if !caller.Global() {
		if _, err := s.CurrentAccess(ctx, caller, needs); err != nil {
			return nil, 0, err
		}
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		query := tx.Model(table)
		if !caller.Global() {
			query = query.Where("company_id = ?", caller.Company())
		}
		ids, total, err = c.Match(query, fields)
		return err
	})
	return ids, total, err
}

// RequireBackOffice lets through a global integration,
// and one for a company whose administrator could list its members.
func (s *Service) RequireBackOffice(ctx context.Context, caller *authn.Caller) error {
	if err := caller.RequireIntegration(); err != nil {
		return err
	}
	if caller.Global() {
		return nil
	}
	_, err := s.CurrentAccess(ctx, caller, acl.UsersView)
	return err
}
