// Package structure keeps each company's members and teams in one tree, with the administrator at its root.
// It does not ask who is calling. A change must hold the company's lock, so that two moves cannot make a cycle.
package structure

import (
	"context"
	"database/sql"
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// MaxLevels counts the root.
const MaxLevels = 32

// Ancestors is a node and those above it, up to the root. It is empty for a node that does not exist.
type Ancestors []store.Node

// HasMember reports whether a member is among them.
func (path Ancestors) HasMember(customer int64) bool {
	return slices.ContainsFunc(path, func(n store.Node) bool { return n.CustomerID != nil && *n.CustomerID == customer })
}

// HasMemberOutside reports whether a member is in these and not in the others.
func (path Ancestors) HasMemberOutside(other Ancestors) bool {
	return slices.ContainsFunc(path, func(n store.Node) bool { return n.CustomerID != nil && !other.HasNode(n.ID) })
}

// Teams lists the teams among them, nearest first.
func (path Ancestors) Teams() (teams []int64) {
	for _, n := range path {
		if n.TeamID != nil {
			teams = append(teams, *n.TeamID)
		}
	}
	return teams
}

// HasNode reports whether a node is among them.
func (path Ancestors) HasNode(node int64) bool {
	return slices.ContainsFunc(path, func(n store.Node) bool { return n.ID == node })
}

// AncestorsOfMember returns a member's ancestors, in one statement.
func AncestorsOfMember(ctx context.Context, q store.Querier, company, customer int64) (Ancestors, error) {
	return ancestors(ctx, q, "customer_id = $2", company, customer)
}

// AncestorsOfConfirmed is AncestorsOfMember, but empty for a member who has not agreed to be one.
func AncestorsOfConfirmed(ctx context.Context, q store.Querier, company, customer int64) (Ancestors, error) {
	const confirmed = "customer_id = $2 AND (SELECT confirmed FROM memberships WHERE company_id = $1 AND customer_id = $2)"
	return ancestors(ctx, q, confirmed, company, customer)
}

// AncestorsOfNode returns a node's ancestors. Another company's node is missing.
func AncestorsOfNode(tx *store.Tx, company, node int64) (Ancestors, error) {
	path, err := ancestors(tx.Context(), tx, "id = $2", company, node)
	if err == nil && path == nil {
		return nil, Missing(node)
	}
	return path, err
}

// Missing is the answer for a node that does not exist, or not in this company.
func Missing(node int64) error { return fault.Missing(fault.NodeNotFound, "structureId", node) }

func ancestors(ctx context.Context, q store.Querier, start string, company, id int64) (Ancestors, error) {
	return readNodes(ctx, q, `WITH RECURSIVE up AS (
		SELECT id, parent_id, customer_id, team_id, 1 AS step FROM nodes WHERE company_id = $1 AND `+start+`
		UNION ALL SELECT n.id, n.parent_id, n.customer_id, n.team_id, up.step + 1 FROM up JOIN nodes n ON n.id = up.parent_id
	) SELECT id, parent_id, customer_id, team_id FROM up ORDER BY step`, company, id)
}

// readNodes runs a query whose first parameter is the company.
func readNodes(
	ctx context.Context, q store.Querier, query string, company int64, more ...any,
) (nodes []store.Node, err error) {
	err = q.Query(ctx, query, append([]any{company}, more...), func(rows *sql.Rows) error {
		n := store.Node{CompanyID: company}
		err := rows.Scan(&n.ID, &n.ParentID, &n.CustomerID, &n.TeamID)
		nodes = append(nodes, n)
		return err
	})
	return nodes, err
}

// Root returns the root's ancestors, which are empty while the company is being made.
func Root(tx *store.Tx, company int64) (Ancestors, error) {
	return ancestors(tx.Context(), tx, "parent_id = $2", company, 0)
}

const downSQL = `WITH RECURSIVE down AS (
	SELECT id, customer_id, 1 AS level FROM nodes WHERE id = (?)
	UNION ALL SELECT n.id, n.customer_id, down.level + 1 FROM down JOIN nodes n ON n.parent_id = down.id
) `

// MembersFrom is a subquery for the ids of the members at and below a node, which is an id or a query for one.
func MembersFrom(tx *store.Tx, node any) *gorm.DB {
	return tx.Raw(downSQL+"SELECT customer_id FROM down WHERE customer_id IS NOT NULL", node)
}

// Branch describes a node with all below it.
type Branch struct {
	// Members includes those who are invited to a place in it.
	Levels, Members int
}

// MeasureBranch returns a node's branch.
func MeasureBranch(tx *store.Tx, node int64) (b Branch, err error) {
	err = tx.Raw(downSQL+`SELECT MAX(level) AS levels, COUNT(down.customer_id) + COUNT(i.id) AS members
		FROM down LEFT JOIN invitations i ON i.target_id = down.id AND i.target_id > 0`, node).Scan(&b).Error
	return b, err
}
