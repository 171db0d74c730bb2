package structure

import (
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/store"
)

// Walk returns a node and up to depth levels below it, depth first and siblings in id order.
// Node 0 is the root. It costs one statement.
func Walk(tx *store.Tx, company, start int64, depth int) (walked []store.Node, err error) {
	nodes, err := readBranch(tx, company, start, depth)
	if err != nil {
		return nil, err
	}
	children := map[int64][]store.Node{}
	for _, n := range nodes {
		children[n.ParentID] = append(children[n.ParentID], n)
	}
	first := slices.IndexFunc(nodes, func(n store.Node) bool { return n.ID == start || (start == 0 && n.ParentID == 0) })
	if first < 0 {
		return nil, Missing(start)
	}
	var visit func(n store.Node, left int)
	visit = func(n store.Node, left int) {
		walked = append(walked, n)
		if left > 0 {
			for _, child := range children[n.ID] {
				visit(child, left-1)
			}
		}
	}
	visit(nodes[first], depth)
	return walked, nil
}

// readBranch reads at least what Walk needs, in id order.
// Following the parents costs several times as much for each node, so it is for a part only.
func readBranch(tx *store.Tx, company, start int64, depth int) ([]store.Node, error) {
	const shallow = 2
	column := "id"
	if start == 0 && depth > shallow {
		return readNodes(
			tx.Context(), tx, "SELECT id, parent_id, customer_id, team_id FROM nodes WHERE company_id = $1 ORDER BY id", company,
		)
	} else if start == 0 {
		column = "parent_id"
	}
	return readNodes(tx.Context(), tx, `WITH RECURSIVE down AS (
		SELECT id, parent_id, customer_id, team_id, 0 AS depth FROM nodes WHERE company_id = $1 AND `+column+` = $2
		UNION ALL SELECT n.id, n.parent_id, n.customer_id, n.team_id, down.depth + 1 FROM down JOIN nodes n ON n.parent_id = down.id WHERE down.depth < $3
	) SELECT id, parent_id, customer_id, team_id FROM down ORDER BY id`, company, start, min(depth, MaxLevels))
}

// Above returns the nodes whose ids a query selects and all those above them, in no order and with repeats.
// Removing the repeats would take PostgreSQL several times as long. With onlyMembers, it climbs no further than a team.
func Above(tx *store.Tx, start *gorm.DB, onlyMembers bool) (nodes []store.Node, err error) {
	query := tx.Raw(`WITH RECURSIVE up AS (SELECT * FROM nodes WHERE id IN (?)
		UNION ALL SELECT n.* FROM up JOIN nodes n ON n.id = up.parent_id WHERE n.team_id IS NULL OR NOT ?
	) SELECT * FROM up`, start, onlyMembers)
	err = store.Each(query, func(n *store.Node) error {
		nodes = append(nodes, *n)
		return nil
	})
	return nodes, err
}
