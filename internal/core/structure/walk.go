package structure

import (
	"cmp"

	"rolebook/internal/store"
)

// Walk returns a node and up to depth levels below it, depth first and siblings in id order. Node 0 is the root. It costs one statement.
func Walk(tx *store.Tx, company, start int64, depth int) (walked []store.Node, err error) {
	column := "id"
	if start == 0 {
		column = "parent_id"
	}
	nodes, err := readNodes(tx.Context(), tx, `WITH RECURSIVE down AS (
		SELECT id, parent_id, customer_id, team_id, 0 AS depth FROM nodes WHERE company_id = $1 AND `+column+` = $2
		UNION ALL SELECT n.id, n.parent_id, n.customer_id, n.team_id, down.depth + 1 FROM down JOIN nodes n ON n.parent_id = down.id WHERE down.depth < $3
	) SELECT id, parent_id, customer_id, team_id FROM down ORDER BY depth, id`, company, start, min(depth, MaxLevels))
	if err != nil || nodes == nil {
		return nil, cmp.Or(err, Missing(start))
	}
	children := map[int64][]store.Node{}
	for _, n := range nodes {
		children[n.ParentID] = append(children[n.ParentID], n)
	}
	var visit func(store.Node)
	visit = func(n store.Node) {
		walked = append(walked, n)
		for _, child := range children[n.ID] {
			visit(child)
		}
	}
	visit(nodes[0])
	return walked, nil
}

// AboveTeams returns the nodes of a company's teams and all those above them, in no order.
func AboveTeams(tx *store.Tx, company int64) ([]store.Node, error) {
	return readNodes(tx.Context(), tx, `WITH RECURSIVE up AS (
		SELECT n.id, parent_id, customer_id, team_id FROM teams JOIN nodes n ON team_id = teams.id WHERE teams.company_id = $1
		UNION SELECT n.id, n.parent_id, n.customer_id, n.team_id FROM up JOIN nodes n ON n.id = up.parent_id
	) SELECT id, parent_id, customer_id, team_id FROM up`, company)
}
