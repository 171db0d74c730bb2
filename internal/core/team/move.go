package team

import (
	"context"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// Move gives a node another parent. The caller needs users_edit, and must gain nothing by it.
func (s *Service) Move(ctx context.Context, caller *authn.Caller, id, parentID int64) error {
	caller, err := s.authz.ActingInCompanyOf(ctx, caller, &store.Node{}, id, structure.Missing)
	if err != nil {
		return err
	}
	return s.authz.Write(ctx, caller, acl.UsersEdit, func(tx *store.Tx, access *authz.Access) error {
		node, err := structure.AncestorsOfNode(tx, access.Company.ID, id)
		if err != nil {
			return err
		}
		parent, err := structure.AncestorsOfNode(tx, access.Company.ID, parentID)
		if err != nil {
			return err
		}
		if node[0].ParentID == parentID {
			return nil
		}
		return MoveTx(tx, access, node, parent)
	})
}

// MoveTx takes the ancestors of the node and of its new parent. The caller's users_edit is checked already.
func MoveTx(tx *store.Tx, access *authz.Access, node, parent structure.Ancestors) error {
	branch, err := structure.CheckMove(tx, node, parent)
	if err != nil {
		return err
	}
	if err := access.RequireMayMove(tx, node, parent, branch); err != nil {
		return err
	}
	if err := structure.Move(tx, node[0].ID, parent[0].ID); err != nil {
		return err
	}
	return RecordMoves(tx, access, node[:1], parent[0].ID)
}

// RecordMoves takes the nodes as they were before they got their new parent.
func RecordMoves(tx *store.Tx, access *authz.Access, nodes []store.Node, parent int64) error {
	for _, n := range nodes {
		e := event.Event{Type: event.MemberMoved, Company: n.CompanyID}
		if n.TeamID != nil {
			moved, err := Load(tx, access, *n.TeamID)
			if err != nil {
				return err
			}
			e = teamEvent(event.TeamMoved, moved, moved, n)
		} else if err := tx.Model(&store.Customer{}).Select("id, email").Where("id = ?", *n.CustomerID).Take(&e.Customer).Error; err != nil {
			return err
		}
		e.Changes = e.Changes.With("parent_id", uid.Encode(n.ParentID), uid.Encode(parent))
		e.Node = store.Node{ID: n.ID, ParentID: parent}
		if err := event.Record(tx, access.Caller, e); err != nil {
			return err
		}
	}
	return nil
}
