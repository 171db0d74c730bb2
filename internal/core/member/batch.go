package member

import (
	"context"
	"slices"
	"sync"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/team"
	"rolebook/internal/store"
)

// memberBatch is the members of one reply. What few replies ask for is loaded for all of them, when it is first needed.
type memberBatch struct {
	customers     []int64
	chart         lazy[*team.Chart]
	accountEmails lazy[map[int64]string]
}

type lazy[T any] struct {
	once  sync.Once
	value T
	err   error
}

func (l *lazy[T]) get(
	ctx context.Context, st *store.Store, m *Member, load func(*store.Tx, int64, []int64) (T, error),
) (T, error) {
	l.once.Do(func() {
		l.value, l.err = store.Get(ctx, st, func(tx *store.Tx) (T, error) {
			return load(tx, m.viewer.Company.ID, m.batch.customers)
		})
	})
	return l.value, l.err
}

func (l *lazy[T]) set(value T) { l.once.Do(func() { l.value = value }) }

// Place is where a member is in the structure. It is zero for a customer in no company.
type Place struct {
	NodeID int64
	// Team is the nearest one above them, or nil.
	Team *team.Team
}

// PlaceOf returns a member's place.
func (s *Service) PlaceOf(ctx context.Context, m *Member) (Place, error) {
	if m.viewer == nil {
		return Place{}, nil
	}
	chart, err := m.batch.chart.get(ctx, s.store, m, team.ChartAbove)
	if err != nil {
		return Place{}, err
	}
	return Place{chart.NodeOf(m.ID), chart.TeamAbove(chart.NodeOf(m.ID))}, nil
}

func newMember(c *CustomerRecord, viewer *authz.Access) *Member {
	m := &Member{CustomerRecord: c, viewer: viewer}
	if c != nil {
		m.batch = &memberBatch{customers: []int64{c.ID}}
	}
	return m
}

// AccountEmail returns the address of a confirmed member's account at the shop, or "".
// For another member the caller needs users_view.
func (s *Service) AccountEmail(ctx context.Context, m *Member) (string, error) {
	if m.viewer == nil || !m.Membership.Confirmed {
		return "", nil
	}
	if err := m.requireUnlessSelf(acl.UsersView); err != nil {
		return "", err
	}
	emails, err := m.batch.accountEmails.get(ctx, s.store, m, loadAccountEmails)
	return emails[m.ID], err
}

func loadAccountEmails(tx *store.Tx, _ int64, customers []int64) (map[int64]string, error) {
	emails := map[int64]string{}
	for some := range slices.Chunk(customers, 1000) {
		var rows []store.Credential
		if err := tx.Select("customer_id, external_email").Where("customer_id IN ?", some).Find(&rows).Error; err != nil {
			return nil, err
		}
		for _, row := range rows {
			emails[row.CustomerID] = row.ExternalEmail
		}
	}
	return emails, nil
}
