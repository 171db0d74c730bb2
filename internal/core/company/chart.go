package company

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/structure"
	"rolebook/internal/store"
)

// Chart is a company's members, teams and structure, in memory.
type Chart struct {
	// Members and Teams are by their own ids.
	Members map[int64]*CustomerRecord
	Teams   map[int64]*Team
	Root    int64

	nodes  map[int64]store.Node
	nodeOf map[int64]int64
}

// ReadChart checks no caller.
func ReadChart(tx *store.Tx, company int64) (_ *Chart, err error) {
	c := &Chart{}
	if c.Members, err = loadMembers(tx.Where("company_id = ?", company)); err != nil {
		return nil, err
	}
	if c.Teams, err = loadTeams(tx.Where("teams.company_id = ?", company)); err != nil {
		return nil, err
	}
	return c, c.readNodes(tx, company)
}

func (c *Chart) readNodes(tx *store.Tx, company int64) error {
	nodes, err := structure.Walk(tx, company, 0, structure.MaxLevels)
	c.setNodes(nodes)
	return err
}

func (c *Chart) setNodes(nodes []store.Node) {
	c.nodes, c.nodeOf = make(map[int64]store.Node, len(nodes)), make(map[int64]int64, len(nodes))
	for _, n := range nodes {
		c.put(n)
	}
}

func (c *Chart) put(n store.Node) {
	if c.nodes[n.ID] = n; n.CustomerID != nil {
		c.nodeOf[*n.CustomerID] = n.ID
	}
	if n.ParentID == 0 {
		c.Root = n.ID
	}
}

// NodeOf returns a member's node, or 0.
func (c *Chart) NodeOf(customer int64) int64 { return c.nodeOf[customer] }

// Line returns a node and those above it.
func (c *Chart) Line(node int64) (l structure.Line) {
	for ; node != 0; node = c.nodes[node].ParentID {
		l = append(l, c.nodes[node])
	}
	return l
}

// TeamAbove returns the nearest team above a node, or nil.
func (c *Chart) TeamAbove(node int64) *Team {
	for n := c.nodes[c.nodes[node].ParentID]; n.ID != 0; n = c.nodes[n.ParentID] {
		if n.TeamID != nil {
			return c.Teams[*n.TeamID]
		}
	}
	return nil
}

// Manager returns the nearest member above a node, or nil if that is the administrator.
func (c *Chart) Manager(node int64) *CustomerRecord {
	for n := c.nodes[c.nodes[node].ParentID]; n.ParentID != 0; n = c.nodes[n.ParentID] {
		if n.CustomerID != nil {
			return c.Members[*n.CustomerID]
		}
	}
	return nil
}

// TeamPath is a team with the names from the top down to it.
type TeamPath struct {
	*Team
	Path []string
}

// TeamPaths lists the company's teams by path. The caller needs users_view.
func (s *Service) TeamPaths(ctx context.Context, caller *authn.Caller) (paths []TeamPath, err error) {
	c := &Chart{}
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(acl.UsersView); err != nil {
			return err
		}
		if c.Teams, err = loadTeams(tx.Where("teams.company_id = ?", access.Company.ID)); len(c.Teams) == 0 {
			return err
		}
		nodes, err := structure.AboveTeams(tx, access.Company.ID)
		c.setNodes(nodes)
		return err
	})
	for _, team := range c.Teams {
		var path []string
		for t := team; t != nil; t = c.TeamAbove(t.NodeID) {
			path = slices.Insert(path, 0, t.Name)
		}
		paths = append(paths, TeamPath{team, path})
	}
	slices.SortFunc(paths, func(a, b TeamPath) int { return cmp.Or(slices.Compare(a.Path, b.Path), cmp.Compare(a.ID, b.ID)) })
	return paths, err
}
