package team

import (
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/core/authz"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Chart is some or all of a company's structure, in memory. With a node it has those above it, and their teams.
type Chart struct {
	// Teams are by their own ids.
	Teams map[int64]*Team
	Root  int64

	nodes  map[int64]store.Node
	nodeOf map[int64]int64
}

// NewChart returns an empty one.
func NewChart() *Chart {
	return &Chart{Teams: map[int64]*Team{}, nodes: map[int64]store.Node{}, nodeOf: map[int64]int64{}}
}

// ReadChart reads a whole company's. It checks no caller.
func ReadChart(tx *store.Tx, company int64) (*Chart, error) {
	c := NewChart()
	return c, c.Refresh(tx, company)
}

// Refresh reads the whole structure again. The teams that the chart has stay the same values.
func (c *Chart) Refresh(tx *store.Tx, company int64) error {
	nodes, err := structure.Walk(tx, company, 0, structure.MaxLevels)
	if err != nil {
		return err
	}
	return c.add(tx, company, nodes)
}

// ChartAbove reads the part that leads to these members. It checks no caller.
func ChartAbove(tx *store.Tx, company int64, customers []int64) (*Chart, error) {
	// Each is looked up by itself, because PostgreSQL takes every company for an average one, and would read all its rows.
	const theirs = "SELECT (SELECT id FROM nodes WHERE company_id = ? AND customer_id = c.id) FROM customers c WHERE c.id IN ?"
	return chartAbove(tx, company, tx.Raw(theirs, company, customers), false)
}

func chartAbove(tx *store.Tx, company int64, start *gorm.DB, hasAllTeams bool) (*Chart, error) {
	nodes, err := structure.Above(tx, start, hasAllTeams)
	if err != nil {
		return nil, err
	}
	c := NewChart()
	return c, c.add(tx, company, nodes)
}

// ReadBranch returns what Service.Nodes does, and a chart with those nodes.
func ReadBranch(tx *store.Tx, access *authz.Access, start *int64, depth int) ([]store.Node, *Chart, error) {
	nodes, err := walk(tx, access, start, depth)
	if err != nil {
		return nil, nil, err
	}
	above, err := structure.AncestorsOfNode(tx, access.Company.ID, nodes[0].ID)
	if err != nil {
		return nil, nil, err
	}
	c := NewChart()
	return nodes, c, c.add(tx, access.Company.ID, slices.Concat(above, nodes))
}

// add reads the teams that the chart lacks. For many, it is quicker to read all the company's.
func (c *Chart) add(tx *store.Tx, company int64, nodes []store.Node) error {
	var lacking []int64
	for _, n := range nodes {
		c.Put(n)
		if n.TeamID != nil && c.Teams[*n.TeamID] == nil {
			lacking = append(lacking, *n.TeamID)
		}
	}
	if lacking = slices.Compact(slices.Sorted(slices.Values(lacking))); len(lacking) == 0 {
		return nil
	}
	which := tx.Where("teams.id IN ?", lacking)
	if len(lacking) > page.MaxSize {
		which = tx.Where("teams.company_id = ?", company)
	}
	found, err := loadTeams(which)
	for _, id := range lacking {
		c.Teams[id] = found[id]
	}
	return err
}

// Put adds a node, or replaces it.
func (c *Chart) Put(n store.Node) {
	c.nodes[n.ID] = n
	if n.CustomerID != nil {
		c.nodeOf[*n.CustomerID] = n.ID
	}
	if n.ParentID == 0 {
		c.Root = n.ID
	}
}

// NodeOf returns a member's node, or 0.
func (c *Chart) NodeOf(customer int64) int64 { return c.nodeOf[customer] }

// Ancestors returns a node and those above it.
func (c *Chart) Ancestors(node int64) (path structure.Ancestors) {
	for ; node != 0; node = c.nodes[node].ParentID {
		path = append(path, c.nodes[node])
	}
	return path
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

// Manager returns the nearest member above a node, or 0 if that is the administrator.
func (c *Chart) Manager(node int64) int64 {
	for n := c.nodes[c.nodes[node].ParentID]; n.ParentID != 0; n = c.nodes[n.ParentID] {
		if n.CustomerID != nil {
			return *n.CustomerID
		}
	}
	return 0
}
