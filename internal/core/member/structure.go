package member

import (
	"context"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/structure"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Item is a node of the structure. It has either a Member or a Team.
type Item struct {
	ID, ParentID int64
	Member       *Member
	Team         *team.Team
}

// Structure is team.Service.Nodes with each node's member or team. It costs the same statements in any company.
func (s *Service) Structure(
	ctx context.Context, caller *authn.Caller, start *int64, depth int,
) (items []Item, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		nodes, chart, err := team.ReadBranch(tx, access, start, depth)
		if err != nil {
			return err
		}
		batch := &memberBatch{}
		batch.chart.set(chart)
		for _, n := range nodes {
			if n.CustomerID != nil {
				batch.customers = append(batch.customers, *n.CustomerID)
			}
		}
		var members map[int64]*CustomerRecord
		if len(batch.customers) > page.MaxSize { // It is quicker to read them all.
			members, err = LoadAll(tx, access.Company.ID)
		} else {
			members, err = loadCustomers(tx, access.Company.ID, batch.customers)
		}
		if err != nil {
			return err
		}
		for _, n := range nodes {
			item := Item{ID: n.ID, ParentID: n.ParentID}
			if n.CustomerID != nil {
				item.Member = &Member{members[*n.CustomerID], access, batch}
			} else {
				item.Team = chart.Teams[*n.TeamID]
			}
			items = append(items, item)
		}
		return nil
	})
	return items, err
}

// targetOf returns where a new member goes. That is the root for a target that is no node of this company, and for a
// former member who would become someone's subordinate: removing and inviting someone must not be a way to move them.
func targetOf(tx *store.Tx, access *authz.Access, customer, target int64) (structure.Ancestors, error) {
	company := access.Company.ID
	if target == 0 {
		return structure.Root(tx, company)
	}
	ancestors, err := structure.AncestorsOfNode(tx, company, target)
	if fault.Is(err, fault.NodeNotFound) {
		return structure.Root(tx, company)
	} else if err != nil || access.MayPlaceAnywhere() || !ancestors.HasMemberOutside(ancestors[len(ancestors)-1:]) {
		return ancestors, err
	}
	former, err := wasMember(tx, customer, company)
	if err != nil {
		return ancestors, err
	}
	if !former {
		return ancestors, nil
	}
	return structure.Root(tx, company)
}

// wasMember looks in two places: an unconfirmed member leaves no revocation time, and events may be pruned.
func wasMember(tx *store.Tx, customer, company int64) (bool, error) {
	revokedAt, err := authn.RevokedAtIn(tx, customer, company)
	if err != nil {
		return true, err
	}
	if revokedAt != 0 {
		return true, nil
	}
	return store.Exists(tx.Model(&store.Event{}).
		Where("customer_id = ? AND customer_id > 0 AND company_id = ? AND type = ?", customer, company, string(event.MemberRemoved)))
}
