package role

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
	"rolebook/internal/store/snapshot"
)

var searchFields = search.Fields{
	"id":         {Column: "id"},
	"role_id":    {Column: "id"},
	"role_name":  search.Name,
	"company_id": {Column: "company_id"},
}

// Search finds roles in every company that the caller acts on. The caller needs roles_view.
func (s *Service) Search(ctx context.Context, caller *authn.Caller, c search.Criteria) (results search.Results[*core.Role], err error) {
	if !caller.Global() {
		if _, err := s.authz.View(ctx, caller, acl.RolesView); err != nil {
			return results, err
		}
	}
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		query := tx.Model(&store.Role{})
		if !caller.Global() {
			query = query.Where("company_id = ?", caller.Company())
		}
		ids, total, err := c.Match(query, searchFields)
		results = search.NewResults(ids, total, func(ids []int64) (map[int64]*core.Role, error) { return s.load(ctx, ids) })
		return err
	})
	return results, err
}

func (s *Service) load(ctx context.Context, ids []int64) (map[int64]*core.Role, error) {
	roles := make(map[int64]*core.Role, len(ids))
	return roles, s.store.Read(ctx, func(tx *store.Tx) error {
		tree, err := s.authz.Tree(tx)
		if err != nil {
			return err
		}
		var rows []store.Role
		err = tx.Where("id IN ?", ids).Find(&rows).Error
		for i := range rows {
			roles[rows[i].ID] = snapshot.NewRole(&rows[i], tree)
		}
		return err
	})
}
