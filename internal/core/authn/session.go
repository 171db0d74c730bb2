package authn

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Confirmer confirms a customer's membership of a company if it can, and otherwise leaves it as it is.
type Confirmer func(ctx context.Context, customer, company int64) error

// OnPasswordSignIn sets what confirms a customer's only membership when they sign in by password.
// Call it before the service is used.
func (s *Service) OnPasswordSignIn(confirm Confirmer) { s.confirm = confirm }

// customer makes a caller of a verified token. It costs one statement when the company's snapshot is in memory.
func (s *Service) customer(ctx context.Context, t *token, company int64) (*Caller, error) {
	state, err := s.snapshots.Session(ctx, t.sessionKey(company))
	if err != nil {
		return nil, err
	}
	caller, m, err := checkPartialSession(ctx, s.store, t, company, state)
	if err != nil {
		return nil, err
	}
	if err := s.confirmKey(ctx, caller); err != nil {
		return nil, err
	}
	if !caller.LinkUnproved {
		s.rememberLanguage(ctx, t.customer, state.Locale)
	}
	if m == nil {
		return caller, nil
	}
	if current, err := s.snapshots.Fetch(ctx, m.CompanyID, m.Version); err != nil {
		return nil, err
	} else if current != nil {
		return caller.actingThrough(m, current), nil
	}
	// Read the membership again with the roles, so that both are of one moment.
	return store.Get(ctx, s.store, func(tx *store.Tx) (*Caller, error) {
		return s.customerIn(tx, t, company)
	})
}

// WithAllMemberships returns a customer with all their Memberships.
func (s *Service) WithAllMemberships(ctx context.Context, caller *Caller) (_ *Caller, err error) {
	if !caller.Partial {
		return caller, nil
	}
	whole := *caller
	whole.Partial = false
	return &whole, s.store.Read(ctx, func(tx *store.Tx) error {
		whole.Memberships, err = MembershipsOf(tx, caller)
		return err
	})
}

// Recheck returns the caller as tx sees them, and refuses one whose token has been revoked since.
func (s *Service) Recheck(tx *store.Tx, caller *Caller) (*Caller, error) {
	if caller.Customer != nil {
		return s.customerIn(tx, caller.token, caller.company)
	}
	return caller, requireLiveIntegration(tx, caller)
}

// MembershipsOf returns a calling customer's Memberships as tx sees them.
func MembershipsOf(tx *store.Tx, caller *Caller) ([]snapshot.SessionMembership, error) {
	state, err := snapshot.ReadSession(tx.Context(), tx, caller.token.customer, caller.token.id)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(asSeenBy(caller.token, state).Memberships, func(m snapshot.SessionMembership) bool {
		return !m.Confirmed || !caller.Reaches(m.CompanyID)
	}), nil
}

func (s *Service) customerIn(tx *store.Tx, t *token, company int64) (*Caller, error) {
	state, err := snapshot.ReadSessionFor(tx.Context(), tx, t.sessionKey(company))
	if err != nil {
		return nil, err
	}
	caller, m, err := checkPartialSession(tx.Context(), tx, t, company, state)
	if err != nil {
		return caller, err
	}
	if m == nil {
		return caller, nil
	}
	current, err := s.snapshots.Load(tx, m.CompanyID, m.Version)
	if err != nil {
		return nil, err
	}
	return caller.actingThrough(m, current), nil
}

func (t *token) sessionKey(company int64) snapshot.SessionKey {
	return snapshot.SessionKey{Customer: t.customer, TokenID: t.id, Membership: t.membership, Company: company}
}

// checkPartialSession is checkSession for a state that may be partial. That is enough if its one membership is usable.
func checkPartialSession(
	ctx context.Context, q store.Querier, t *token, company int64, state *snapshot.SessionState,
) (*Caller, *snapshot.SessionMembership, error) {
	if asSeenBy(t, state).Partial && state.Find((*snapshot.SessionMembership).Usable) == nil {
		return checkSession(ctx, q, t, company)
	}
	return checkState(t, company, state)
}

func checkSession(
	ctx context.Context, q store.Querier, t *token, company int64,
) (*Caller, *snapshot.SessionMembership, error) {
	state, err := snapshot.ReadSession(ctx, q, t.customer, t.id)
	if err != nil {
		return nil, nil, err
	}
	return checkState(t, company, asSeenBy(t, state))
}

// checkState checks that the token is not revoked, and picks the membership to act through, if there is any.
func checkState(t *token, company int64, state *snapshot.SessionState) (*Caller, *snapshot.SessionMembership, error) {
	if t.endedBy(state) {
		return nil, nil, errTokenRevoked
	}
	caller := &Caller{
		Name:         state.Customer.Email,
		Customer:     &state.Customer,
		kind:         customerKind,
		token:        t,
		treeRevision: state.TreeRevision,
	}
	caller.LinkUnproved = t.external && state.LinkUnproved
	caller.Partial = state.Partial && t.membership == 0
	if all := state.Memberships; len(all) == 1 && !all[0].Confirmed && all[0].Active {
		caller.confirmable = all[0].CompanyID
	}
	state.Memberships = slices.DeleteFunc(state.Memberships, func(m snapshot.SessionMembership) bool {
		return !m.Confirmed
	})
	caller.Memberships = state.Memberships
	if t.membership != 0 {
		bound := state.Find(func(m *snapshot.SessionMembership) bool { return m.ID == t.membership })
		if bound == nil || !bound.Usable() {
			return nil, nil, errTokenRevoked
		}
		caller.Memberships, caller.scope = []snapshot.SessionMembership{*bound}, bound.CompanyID
	}
	if company = cmp.Or(company, caller.scope); company == 0 {
		m := state.Default()
		caller.companyAssumed = m != nil && m.ID != state.ChosenMembership
		return caller, m, nil
	}
	m := state.In(company)
	if m == nil || !m.Usable() || !caller.Reaches(company) {
		return nil, nil, fault.Denied()
	}
	return caller, m, nil
}

// endedBy reports whether the token no longer works. Someone who is locked out can still shop, so at the gateway
// their token ends only when they are let back in: it must not get the access back.
func (t *token) endedBy(state *snapshot.SessionState) bool {
	switch {
	case state.Customer.ID != t.customer, state.TokenRevoked, t.revokedAt < state.MinRevokedAt:
		return true
	case state.LockedOut():
		return !t.shopping ||
			state.Find(func(m *snapshot.SessionMembership) bool { return m.TokenPredatesRevocation && m.CompanyStatus.Open() }) != nil
	}
	return t.outdatedBy(state.TokenEpoch)
}

func (c *Caller) actingThrough(m *snapshot.SessionMembership, company *core.Company) *Caller {
	c.company, c.Membership, c.Snapshot = company.ID, &m.Membership, company
	return c
}
