package company

import (
	"context"

	"rolebook/internal/store"
)

// Place is where a member is in the structure. It is zero for a customer in no company.
type Place struct {
	NodeID int64
	// Team is the nearest one above them, or nil.
	Team *Team
}

// PlaceOf returns a member's place.
func (s *Service) PlaceOf(ctx context.Context, m *Member) (Place, error) {
	if m.viewer == nil {
		return Place{}, nil
	}
	return m.batch.places.get(ctx, s.store, m, loadPlaces)
}

func loadPlaces(tx *store.Tx, company int64, customers []int64) (map[int64]Place, error) {
	var rows []struct {
		CustomerID, Start, NodeID, TeamID int64
		Name, Description                 string
	}
	err := tx.Raw(`WITH RECURSIVE up AS (
		SELECT customer_id, id AS start, id, parent_id, team_id FROM nodes WHERE id IN (?)
		UNION ALL SELECT up.customer_id, up.start, n.id, n.parent_id, n.team_id FROM up JOIN nodes n ON n.id = up.parent_id WHERE up.team_id IS NULL
	) SELECT customer_id, start, up.id AS node_id, team_id, name, description FROM up LEFT JOIN teams ON teams.id = team_id
	WHERE team_id IS NOT NULL OR parent_id = 0`, tx.OfMembers("nodes", company, customers)).Scan(&rows).Error
	places := map[int64]Place{}
	for _, r := range rows {
		place := Place{NodeID: r.Start}
		if r.TeamID != 0 {
			place.Team = &Team{r.TeamID, r.NodeID, r.Name, r.Description}
		}
		places[r.CustomerID] = place
	}
	return places, err
}
