package authz

import (
	"context"
	"reflect"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

type rowKey struct {
	table reflect.Type
	id    int64
}

// ActingInCompanyOf returns a global caller acting in the company that has a row, and any other caller as they are.
func (s *Service) ActingInCompanyOf(
	ctx context.Context, caller *authn.Caller, table any, id int64, missing func(id int64) error,
) (*authn.Caller, error) {
	if !caller.Global() {
		return caller, nil
	}
	// A row never moves to another company. Once the row is deleted, its company reports it missing.
	company, err := s.owners.Get(ctx, rowKey{reflect.TypeOf(table), id}, func() (fresh store.Fresh[int64], err error) {
		err = s.store.Read(ctx, func(tx *store.Tx) error {
			return tx.Model(table).Select("company_id").Where("id = ?", id).Find(&fresh.Value).Error
		})
		if err == nil && fresh.Value == 0 {
			err = missing(id)
		}
		fresh.Subjects = []store.Subject{store.SubjectOf("company", fresh.Value)}
		return fresh, err
	})
	if err != nil {
		return nil, err
	}
	return caller.ActingIn(company)
}

// Search finds a table's rows in the companies that the caller acts on. Any but a global caller needs the resource.
func Search[T any](
	ctx context.Context, s *Service, caller *authn.Caller, needs string,
	table any, c search.Criteria, fields search.Fields, load search.Loader[T],
) (results search.Results[T], err error) {
	if !caller.Global() {
		if _, err := s.CurrentAccess(ctx, caller, needs); err != nil {
			return results, err
		}
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		query := tx.Model(table)
		if !caller.Global() {
			query = query.Where("company_id = ?", caller.Company())
		}
		results, err = search.Find(tx, query, c, fields, load)
		return err
	})
	return results, err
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
