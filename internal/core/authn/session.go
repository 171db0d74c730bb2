package authn

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/store/snapshot"
)

// customer makes a caller of a verified token. It costs one statement when the company's snapshot is in memory.
func (s *Service) customer(ctx context.Context, t *token, company int64) (*Caller, error) {
	caller, m, err := checkSession(ctx, s.store, t, company)
	if err != nil {
		return nil, err
	}
	if err := s.confirmKey(ctx, caller); err != nil {
		return nil, err
	}
	if m == nil {
		return caller, nil
	}
	if current := s.snapshots.Get(m.CompanyID, m.Stamp); current != nil {
		return caller.actingThrough(m, current), nil
	}
	// Read the membership again with the roles, so that both are of one moment.
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		caller, err = s.customerIn(tx, t, company)
		return err
	})
	return caller, err
}

// Recheck returns the caller as tx sees them, and refuses one whose token has been revoked since.
func (s *Service) Recheck(tx *store.Tx, caller *Caller) (*Caller, error) {
	if caller.Customer != nil {
		return s.customerIn(tx, caller.token, caller.company)
	}
	return caller, requireLiveIntegration(tx, caller)
}

func (s *Service) customerIn(tx *store.Tx, t *token, company int64) (*Caller, error) {
	caller, m, err := checkSession(tx.Context(), tx, t, company)
	if err != nil || m == nil {
		return caller, err
	}
	current, err := s.snapshots.Load(tx, m.CompanyID, m.Stamp)
	if err != nil {
		return nil, err
	}
	return caller.actingThrough(m, current), nil
}

// checkSession checks that the token is not revoked, and picks the membership to act through, if there is any.
func checkSession(ctx context.Context, q store.Querier, t *token, company int64) (*Caller, *snapshot.SessionMembership, error) {
	state, err := snapshot.ReadSession(ctx, q, t.customer, t.id)
	if err != nil {
		return nil, nil, err
	}
	firstUsable := state.Find((*snapshot.SessionMembership).Usable)
	lockedOut := len(state.Memberships) > 0 && firstUsable == nil
	if state.Customer.ID == 0 || state.TokenRevoked || t.outdatedBy(state.TokenEpoch) || lockedOut {
		return nil, nil, errTokenRevoked
	}
	caller := &Caller{Name: state.Customer.Email, Customer: &state.Customer, Memberships: state.Memberships, token: t, treeRevision: state.TreeRevision}
	if t.membership != 0 {
		bound := state.Find(func(m *snapshot.SessionMembership) bool { return m.ID == t.membership })
		if bound == nil || !bound.Usable() {
			return nil, nil, errTokenRevoked
		}
		caller.Memberships, caller.scope = []snapshot.SessionMembership{*bound}, bound.CompanyID
	}
	if company = cmp.Or(company, caller.scope); company == 0 {
		return caller, firstUsable, nil
	}
	m := state.In(company)
	if m == nil || !m.Usable() || !caller.Reaches(company) {
		return nil, nil, fault.Denied()
	}
	return caller, m, nil
}

func (c *Caller) actingThrough(m *snapshot.SessionMembership, company *core.Company) *Caller {
	c.company, c.Membership, c.Snapshot = company.ID, &m.Membership, company
	return c
}
