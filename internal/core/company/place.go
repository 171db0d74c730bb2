package company

import (
	"context"
	"sync"

	"rolebook/internal/core/authz"
	"rolebook/internal/store"
)

// Place is where a member is in the structure. It is zero for a customer in no company.
type Place struct {
	NodeID int64
	// Team is the nearest one above them, or nil.
	Team *Team
}

// placeBatch loads the places of a list of members together, when the first is asked for.
type placeBatch struct {
	customers []int64

	mu     sync.Mutex
	loaded bool
	places map[int64]Place
}

func newMember(c *CustomerRecord, viewer *authz.Access) *Member {
	m := &Member{CustomerRecord: c, viewer: viewer}
	if c != nil {
		m.batch = &placeBatch{customers: []int64{c.ID}}
	}
	return m
}

// PlaceOf returns a member's place.
func (s *Service) PlaceOf(ctx context.Context, m *Member) (Place, error) {
	if m.viewer == nil {
		return Place{}, nil
	}
	b := m.batch
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.loaded {
		if err := s.store.Read(ctx, func(tx *store.Tx) error { return b.load(tx, m.viewer.Company.ID) }); err != nil {
			return Place{}, err
		}
	}
	return b.places[m.ID], nil
}

func (b *placeBatch) load(tx *store.Tx, company int64) error {
	var rows []struct {
		CustomerID, Start, NodeID, TeamID int64
		Name, Description                 string
	}
	err := tx.Raw(`WITH RECURSIVE up AS (
		SELECT customer_id, id AS start, id, parent_id, team_id FROM nodes WHERE id IN (?)
		UNION ALL SELECT up.customer_id, up.start, n.id, n.parent_id, n.team_id FROM up JOIN nodes n ON n.id = up.parent_id WHERE up.team_id IS NULL
	) SELECT customer_id, start, up.id AS node_id, team_id, name, description FROM up LEFT JOIN teams ON teams.id = team_id
	WHERE team_id IS NOT NULL OR parent_id = 0`, tx.OfMembers("nodes", company, b.customers)).Scan(&rows).Error
	b.places, b.loaded = map[int64]Place{}, err == nil
	for _, r := range rows {
		place := Place{NodeID: r.Start}
		if r.TeamID != 0 {
			place.Team = &Team{r.TeamID, r.NodeID, r.Name, r.Description}
		}
		b.places[r.CustomerID] = place
	}
	return err
}
