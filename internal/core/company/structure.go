package company

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

// Item is a node of the structure. It has either a Member or a Team.
type Item struct {
	ID, ParentID int64
	Member       *Member
	Team         *Team
}

// Nodes returns a node and up to depth levels below it, depth first. With nil it starts at the root. The caller needs users_view.
func (s *Service) Nodes(ctx context.Context, caller *authn.Caller, start *int64, depth int) (nodes []store.Node, err error) {
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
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

// Structure is Nodes with each node's member or team. It costs the same statements in any company.
func (s *Service) Structure(ctx context.Context, caller *authn.Caller, start *int64, depth int) (items []Item, err error) {
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		nodes, err := walk(tx, access, start, depth)
		if err != nil {
			return err
		}
		above, err := structure.From(tx, access.Company.ID, nodes[0].ID)
		if err != nil {
			return err
		}
		slices.Reverse(above)
		all := slices.Concat([]store.Node(above), nodes)
		members, teams, err := loadOccupants(tx, access.Company.ID, all)
		if err != nil {
			return err
		}
		// nearest holds, for each node, the team that it is or is in.
		nearest := map[int64]*Team{}
		for _, n := range all {
			if nearest[n.ID] = nearest[n.ParentID]; n.TeamID != nil {
				nearest[n.ID] = teams[*n.TeamID]
			}
		}
		batch := &memberBatch{}
		batch.places.values = map[int64]Place{}
		for _, n := range nodes {
			item := Item{ID: n.ID, ParentID: n.ParentID, Team: nearest[n.ID]}
			if n.CustomerID != nil {
				batch.customers, batch.places.values[*n.CustomerID] = append(batch.customers, *n.CustomerID), Place{n.ID, item.Team}
				item.Member, item.Team = &Member{members[*n.CustomerID], access, batch}, nil
			}
			items = append(items, item)
		}
		return nil
	})
	return items, err
}

// loadOccupants reads at least the members and teams of these nodes. For many, it is quicker to read all the company's.
func loadOccupants(tx *store.Tx, company int64, nodes []store.Node) (members map[int64]*CustomerRecord, teams map[int64]*Team, err error) {
	whichMembers, whichTeams := tx.Where("company_id = ?", company), tx.Where("teams.company_id = ?", company)
	if len(nodes) <= page.MaxSize {
		var customerIDs, teamIDs []int64
		for _, n := range nodes {
			if n.TeamID != nil {
				teamIDs = append(teamIDs, *n.TeamID)
			} else {
				customerIDs = append(customerIDs, *n.CustomerID)
			}
		}
		whichMembers, whichTeams = tx.Where("m.id IN (?)", tx.OfMembers("memberships", company, customerIDs)), tx.Where("teams.id IN ?", teamIDs)
	}
	if members, err = loadMembers(whichMembers); err == nil {
		teams, err = loadTeams(whichTeams)
	}
	return members, teams, err
}

// Move gives a node another parent. The caller needs users_edit, and must gain nothing by it.
func (s *Service) Move(ctx context.Context, caller *authn.Caller, id, parentID int64) error {
	caller, err := s.authz.InCompanyOf(ctx, caller, &store.Node{}, id, structure.Missing)
	if err != nil {
		return err
	}
	return s.authz.Change(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(acl.UsersEdit); err != nil {
			return err
		}
		node, err := structure.From(tx, access.Company.ID, id)
		if err != nil {
			return err
		}
		parent, err := structure.From(tx, access.Company.ID, parentID)
		if err != nil || node[0].ParentID == parentID {
			return err
		}
		return move(tx, access, node, parent)
	})
}

func move(tx *store.Tx, access *authz.Access, node, parent structure.Line) error {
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
	return recordMoves(tx, access, node[:1], parent[0].ID)
}

// recordMoves takes the nodes as they were before they got their new parent.
func recordMoves(tx *store.Tx, access *authz.Access, nodes []store.Node, parent int64) error {
	if len(nodes) == 0 {
		return nil
	}
	members, teams, err := loadOccupants(tx, access.Company.ID, nodes)
	if err != nil {
		return err
	}
	events := make([]event.Event, len(nodes))
	for i, n := range nodes {
		e := &events[i]
		if n.TeamID != nil {
			*e = teamEvent(event.TeamMoved, teams[*n.TeamID], teams[*n.TeamID], n)
		} else {
			*e = memberEvent(event.MemberMoved, access, &members[*n.CustomerID].Customer)
		}
		e.Changes = e.Changes.With("parent_id", uid.Encode(n.ParentID), uid.Encode(parent))
		e.Node = store.Node{ID: n.ID, ParentID: parent}
	}
	return event.Record(tx, access.Caller, events...)
}

// targetOf returns where a new member goes. That is the root for a target that is no node of this company, and for a
// former member who would become someone's subordinate: removing and inviting someone must not be a way to move them.
func targetOf(tx *store.Tx, access *authz.Access, customer, target int64) (structure.Line, error) {
	company := access.Company.ID
	if target == 0 {
		return structure.Root(tx, company)
	}
	line, err := structure.From(tx, company, target)
	if fault.Is(err, fault.NodeNotFound) {
		return structure.Root(tx, company)
	} else if err != nil || access.MayPlaceAnywhere() || !line.HasMemberOutside(line[len(line)-1:]) {
		return line, err
	}
	if former, err := wasMember(tx, customer, company); err != nil || !former {
		return line, err
	}
	return structure.Root(tx, company)
}

// wasMember looks in two places: an unconfirmed member leaves no cutoff, and events may be pruned.
func wasMember(tx *store.Tx, customer, company int64) (bool, error) {
	if cutoff, err := authn.CutoffIn(tx, customer, company); err != nil || cutoff != 0 {
		return true, err
	}
	return store.Exists(tx.Model(&store.Event{}).Where("customer_id = ? AND customer_id > 0 AND company_id = ? AND type = ?", customer, company, string(event.MemberRemoved)))
}
