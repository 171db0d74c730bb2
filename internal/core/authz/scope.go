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

// Rows are the rows that a search is among. CompanyColumn says whose each is.
type Rows struct{ From, CompanyColumn string }

// RowsOf is for a table that has the column company_id.
func RowsOf(table string) Rows { return Rows{table, "company_id"} }

// Search finds rows in the companies that the caller acts on. Any but a global caller needs the resource.
func Search[T any](
	ctx context.Context, s *Service, caller *authn.Caller, needs string,
	rows Rows, c search.Criteria, fields search.Fields, load search.Loader[T],
) (search.Results[T], error) {
	if !caller.Global() {
		if _, err := s.CurrentAccess(ctx, caller, needs); err != nil {
			return search.Results[T]{}, err
		}
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) (search.Results[T], error) {
		query := tx.Table(rows.From)
		if !caller.Global() {
			query = query.Where(rows.CompanyColumn+" = ?", caller.Company())
		}
		return search.Find(tx, query, c, fields, load)
	})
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
