package role

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

var searchFields = search.Fields{
	"id":         {Column: "id"},
	"role_id":    {Column: "id"},
	"role_name":  search.Name,
	"company_id": {Column: "company_id"},
}

// Search finds roles in every company that the caller acts on. The caller needs roles_view.
func (s *Service) Search(
	ctx context.Context, caller *authn.Caller, c search.Criteria,
) (search.Results[*core.Role], error) {
	return authz.Search(ctx, s.authz, caller, acl.RolesView, authz.RowsOf("roles"), c, searchFields, s.load)
}

func (s *Service) load(tx *store.Tx, ids []int64) (map[int64]*core.Role, error) {
	tree, err := s.authz.Tree(tx)
	if err != nil {
		return nil, err
	}
	var rows []store.Role
	err = tx.Where("id IN ?", ids).Find(&rows).Error
	roles := make(map[int64]*core.Role, len(rows))
	for i := range rows {
		roles[rows[i].ID] = snapshot.NewRole(&rows[i], tree)
	}
	return roles, err
}
