package structure

import (
	"cmp"
	"database/sql"

	"rolebook/internal/store"
)

// Walk returns a node and up to depth levels below it, depth first and siblings in id order. Node 0 is the root. It costs one statement.
func Walk(tx *store.Tx, company, start int64, depth int) (walked []store.Node, err error) {
	children := map[int64][]store.Node{}
	var first *store.Node
	err = tx.Query(tx.Context(), "SELECT id, parent_id, customer_id, team_id FROM nodes WHERE company_id = $1 ORDER BY id", []any{company}, func(rows *sql.Rows) error {
		n := store.Node{CompanyID: company}
		err := rows.Scan(&n.ID, &n.ParentID, &n.CustomerID, &n.TeamID)
		if children[n.ParentID] = append(children[n.ParentID], n); n.ID == start || (start == 0 && n.ParentID == 0) {
			first = &n
		}
		return err
	})
	if err != nil || first == nil {
		return nil, cmp.Or(err, Missing(start))
	}
	var visit func(n store.Node, left int)
	visit = func(n store.Node, left int) {
		if walked = append(walked, n); left > 0 {
			for _, child := range children[n.ID] {
				visit(child, left-1)
			}
		}
	}
	visit(*first, depth)
	return walked, nil
}
