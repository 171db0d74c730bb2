package structure

import (
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

var (
	errMoveRoot = fault.New(fault.Invalid, fault.InvalidMove,
		"The company admin is the root of the structure, and cannot be moved.")
	errCycle = fault.New(fault.Invalid, fault.InvalidMove, "A member or a team cannot be moved below itself.")
)

// RequireRoom refuses to put so many levels below the first node.
func (path Ancestors) RequireRoom(levels int) error {
	if len(path)+levels > MaxLevels {
		return fault.New(fault.Invalid, fault.LimitExceeded,
			"A company's structure can have at most %d levels, and this would make %d.", MaxLevels, len(path)+levels)
	}
	return nil
}

// Insert stores a new node below a parent, or with no ancestors as the root.
func Insert(tx *store.Tx, n *store.Node, parent Ancestors) error {
	if err := parent.RequireRoom(1); err != nil {
		return err
	}
	if len(parent) > 0 {
		n.ParentID = parent[0].ID
	}
	return store.InsertOne(tx, n)
}

// CheckMove refuses a move that would break the tree, and returns the branch that would move.
func CheckMove(tx *store.Tx, node, parent Ancestors) (Branch, error) {
	switch {
	case len(node) == 1:
		return Branch{}, errMoveRoot
	case parent.HasNode(node[0].ID):
		return Branch{}, errCycle
	}
	branch, err := MeasureBranch(tx, node[0].ID)
	if err != nil {
		return branch, err
	}
	return branch, parent.RequireRoom(branch.Levels)
}

// Move gives a node another parent, once CheckMove has passed.
func Move(tx *store.Tx, node, parent int64) error {
	return tx.Model(&store.Node{}).Where("id = ?", node).Update("parent_id", parent).Error
}

// LiftChildren moves what is directly below a member to the member's parent, and returns it as it was.
// It leaves the root's children where they are.
func LiftChildren(tx *store.Tx, company, customer int64) (lifted []store.Node, parent int64, err error) {
	path, err := AncestorsOfMember(tx.Context(), tx, company, customer)
	if len(path) < 2 {
		return nil, 0, err
	}
	if err := tx.Where("parent_id = ?", path[0].ID).Order("id").Find(&lifted).Error; err != nil {
		return nil, 0, err
	}
	if len(lifted) == 0 {
		return nil, 0, nil
	}
	return lifted, path[1].ID, handOver(tx, path[0].ID, path[1].ID)
}

func handOver(tx *store.Tx, from, to int64) error {
	return tx.Model(&store.Node{}).Where("parent_id = ? AND id <> ?", from, to).Update("parent_id", to).Error
}

// MakeRoot makes a member the root. The former one goes directly below them with no subordinates, so no level is added.
func MakeRoot(tx *store.Tx, company, customer int64) error {
	path, err := AncestorsOfMember(tx.Context(), tx, company, customer)
	if len(path) < 2 {
		return err
	}
	next, former := path[0].ID, path[len(path)-1].ID
	if err := handOver(tx, former, next); err != nil {
		return err
	}
	if err := Move(tx, next, 0); err != nil {
		return err
	}
	return Move(tx, former, next)
}
