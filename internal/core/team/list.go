package team

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

// Nodes returns a node and up to depth levels below it, depth first.
// With nil it starts at the root. The caller needs users_view.
func (s *Service) Nodes(
	ctx context.Context, caller *authn.Caller, start *int64, depth int,
) (nodes []store.Node, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		nodes, err = walk(tx, access, start, depth)
		return err
	})
	return nodes, err
}

func walk(tx *store.Tx, access *authz.Access, start *int64, depth int) ([]store.Node, error) {
	if err := access.Require(acl.UsersView); err != nil {
		return nil, err
	} else if depth < 0 {
		return nil, fault.Input("The depth must not be negative.")
	}
	return structure.Walk(tx, access.Company.ID, *cmp.Or(start, new(int64)), depth)
}

// Path is a team with the names from the top down to it.
type Path struct {
	*Team
	Names []string
}

// Paths lists the company's teams by path. The caller needs users_view.
func (s *Service) Paths(ctx context.Context, caller *authn.Caller) (paths []Path, err error) {
	var c *Chart
	err = s.authz.Read(ctx, caller, acl.UsersView, func(tx *store.Tx, access *authz.Access) error {
		teams := tx.Table("teams").
			Select("nodes.id").
			Joins("JOIN nodes ON team_id = teams.id").
			Where("teams.company_id = ?", access.Company.ID)
		c, err = chartAbove(tx, access.Company.ID, teams, true)
		return err
	})
	if err != nil {
		return nil, err
	}
	for _, team := range c.Teams {
		var names []string
		for t := team; t != nil; t = c.TeamAbove(t.NodeID) {
			names = slices.Insert(names, 0, t.Name)
		}
		paths = append(paths, Path{team, names})
	}
	slices.SortFunc(paths, func(a, b Path) int {
		return cmp.Or(slices.Compare(a.Names, b.Names), cmp.Compare(a.ID, b.ID))
	})
	return paths, nil
}

var teamFields = search.Fields{
	"id": {Column: "id"}, "team_id": {Column: "id"}, "company_id": {Column: "company_id"}, "name": search.Name,
}

// Search finds teams among the companies that the caller acts on. The caller needs users_view.
func (s *Service) Search(ctx context.Context, caller *authn.Caller, c search.Criteria) (search.Results[*Team], error) {
	load := func(tx *store.Tx, ids []int64) (map[int64]*Team, error) {
		return loadTeams(tx.Where("teams.id IN ?", ids))
	}
	return authz.Search(ctx, s.authz, caller, acl.UsersView, authz.RowsOf("teams"), c, teamFields, load)
}
