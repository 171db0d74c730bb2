package snapshot

import (
	"context"
	"slices"
	"strconv"

	"rolebook/internal/store"
)

// fewRows is where reading all of a customer's memberships ends.
const fewRows = 12

var (
	fewSQL = sessionSQL + " LIMIT " + strconv.Itoa(fewRows)
	// oneMembershipSQL is the state with one membership. Its parameters are in the order in which they first
	// appear. The planner cannot see into the last subquery, and so keeps one plan for all values.
	// The join names no customer, or PostgreSQL would read all their memberships to find the one.
	oneMembershipSQL = buildSessionSQL(`m.id = (SELECT CASE
		WHEN asked.membership > 0 THEN (SELECT id FROM memberships WHERE id = asked.membership AND customer_id + 0 = c.id)
			WHEN asked.company > 0 THEN (SELECT id FROM memberships WHERE company_id = asked.company AND customer_id = c.id)
			ELSE COALESCE((SELECT id FROM memberships WHERE id = k.chosen_membership),
				(SELECT id FROM memberships WHERE customer_id = c.id ORDER BY id LIMIT 1)) END
			FROM (SELECT CAST($3 AS BIGINT) AS membership, CAST($4 AS BIGINT) AS company LIMIT 1) AS asked)`, "$5")
)

// SessionKey asks for a session, and says which membership matters if the customer has many: this one, that of this
// company, or else the chosen or the oldest one.
type SessionKey struct {
	Customer            int64
	TokenID             string
	Membership, Company int64
}

// ReadSessionFor is ReadSession at a cost that does not grow with the customer's companies.
func ReadSessionFor(ctx context.Context, q store.Querier, key SessionKey) (*SessionState, error) {
	rows, err := querySession(ctx, q, fewSQL, key.TokenID, key.Customer)
	return key.narrow(ctx, q, rows, err)
}

func (key SessionKey) narrow(ctx context.Context, q store.Querier, rows []sessionRow, err error) (*SessionState, error) {
	if err != nil {
		return newSession(key.Customer, rows), err
	}
	if len(rows) < fewRows {
		return newSession(key.Customer, rows), nil
	}
	rows, err = querySession(ctx, q, oneMembershipSQL, key.TokenID, key.Membership, key.Company, key.Customer)
	state := newSession(key.Customer, rows)
	state.Partial = true
	return state, err
}

// sessions reads outside any transaction. Concurrent requests share a statement.
type sessions struct {
	store *store.Store
	query store.SharedQuery[sessionRow]
	memo  store.Cache[SessionKey, *SessionState]
}

// maxSessionBytes holds about 130,000 sessions.
const maxSessionBytes = 74 << 20

func newSessions(st *store.Store) sessions {
	return sessions{
		st,
		store.NewSharedQuery(st, fewSQL, scanSession),
		store.NewCache[SessionKey, *SessionState](st, maxSessionBytes),
	}
}

// Session is ReadSessionFor as of a moment after its call.
func (s sessions) Session(ctx context.Context, key SessionKey) (*SessionState, error) {
	shared, err := s.memo.Get(ctx, key, func() (store.Fresh[*SessionState], error) {
		rows, err := s.query.Query(key.TokenID, key.Customer)
		state, err := key.narrow(ctx, s.store, rows, err)
		const perSession, perMembership = 300, 200
		return store.Fresh[*SessionState]{
			Value:    state,
			Subjects: key.subjects(state),
			Bytes:    perSession + perMembership*len(state.Memberships),
		}, err
	})
	if err != nil {
		return nil, err
	}
	own := *shared
	own.Memberships = slices.Clone(own.Memberships)
	return &own, nil
}

// subjects lists what a session depends on.
// It is nil for a customer who does not exist, since making one is not logged.
func (key SessionKey) subjects(state *SessionState) []store.Subject {
	if state.Customer.ID == 0 {
		return nil
	}
	subjects := []store.Subject{store.SubjectOf("customer", key.Customer), store.SubjectOf("token", key.TokenID)}
	for _, m := range state.Memberships {
		subjects = append(subjects, store.SubjectOf("company", m.CompanyID))
	}
	return subjects
}
