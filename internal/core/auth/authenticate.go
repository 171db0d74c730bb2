package auth

import (
	"cmp"
	"context"
	"net/netip"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

const maxTokenBytes = 8 << 10

var (
	errTokenMissing = tokenFault(fault.TokenMissing)
	errTokenInvalid = tokenFault(fault.TokenInvalid)
	errTokenExpired = tokenFault(fault.TokenExpired)
	errTokenRevoked = tokenFault(fault.TokenRevoked)
)

func tokenFault(code fault.Code) error {
	return fault.New(fault.Unauthenticated, code, "The current customer isn't authorized.")
}

// Audience says whose tokens an API accepts.
type Audience int

// The audiences can be combined with |.
const (
	Customers Audience = 1 << iota
	Integrations
)

// Request is what a request says about its caller.
type Request struct {
	// Authorization is the header of that name.
	Authorization string
	// Company picks one of a customer's companies. With 0 they act in their first usable one.
	Company int64
	Client  netip.Addr
}

// Authenticate finds out who is calling. Its answer is never older than the request.
func (s *Service) Authenticate(ctx context.Context, r Request, audience Audience) (*Caller, error) {
	raw, err := bearer(r.Authorization)
	if err != nil {
		return nil, err
	}
	switch secret := strings.HasPrefix(raw, secretPrefix); {
	case secret && audience&Integrations != 0:
		return s.integration(ctx, raw)
	case secret || audience&Customers == 0:
		return nil, errTokenInvalid
	}
	t, err := s.identify(ctx, raw, r.Client)
	if err != nil {
		return nil, err
	}
	return s.customer(ctx, t, r.Company)
}

// identify verifies a customer token, whoever has issued it.
func (s *Service) identify(ctx context.Context, raw string, client netip.Addr) (*token, error) {
	t, err := s.verify(raw, s.key.Load().secret)
	switch {
	case !fault.Is(err, fault.TokenInvalid):
		return t, err
	case claimsToBeOurs(raw): // Another server may have signed it with a new key.
		key, err := s.loadKey(ctx, s.store)
		if err != nil {
			return nil, err
		}
		return s.verify(raw, key)
	case s.config.Provider != nil:
		return s.verifyOutside(ctx, raw, client)
	}
	return nil, err
}

// bearer takes the token out of an Authorization header. A header without one is a guest's.
func bearer(header string) (string, error) {
	scheme, raw := strings.TrimSpace(header), ""
	if i := strings.IndexAny(scheme, " \t"); i >= 0 {
		scheme, raw = scheme[:i], strings.TrimSpace(scheme[i:])
	}
	switch isBearer := strings.EqualFold(scheme, "Bearer"); {
	case scheme == "", isBearer && raw == "":
		return "", errTokenMissing
	case !isBearer, len(raw) > maxTokenBytes:
		return "", errTokenInvalid
	}
	return raw, nil
}

// customer makes a caller of a verified token, with one read when their company's snapshot is current.
func (s *Service) customer(ctx context.Context, t *token, company int64) (*Caller, error) {
	caller, m, err := admit(ctx, s.store, t, company)
	if err != nil {
		return nil, err
	}
	if err := s.confirmKey(ctx, caller); err != nil {
		return nil, err
	}
	if m == nil {
		return caller, nil
	}
	if current := s.snapshots.Get(m.CompanyID, m.stamp); current != nil {
		return s.withAccess(caller, m, current), nil
	}
	// Read the membership again with the roles, so that both are of one moment.
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		caller, err = s.customerIn(tx, t, company)
		return err
	})
	return caller, err
}

func (s *Service) customerIn(tx *store.Tx, t *token, company int64) (*Caller, error) {
	caller, m, err := admit(tx.Context(), tx, t, company)
	if err != nil || m == nil {
		return caller, err
	}
	current, err := s.snapshots.Load(tx, m.CompanyID, m.stamp)
	if err != nil {
		return nil, err
	}
	return s.withAccess(caller, m, current), nil
}

// admit holds a token against the database, and picks the membership to act in, if there is any.
func admit(ctx context.Context, q store.Querier, t *token, company int64) (*Caller, *Membership, error) {
	st, err := readStanding(ctx, q, t.customer, t.id)
	if err != nil {
		return nil, nil, err
	}
	if st.account.ID == 0 || st.revoked || t.outdatedBy(st.epoch) || st.shutOut() {
		return nil, nil, errTokenRevoked
	}
	caller := &Caller{Name: st.account.Email, Customer: &st.account, Memberships: st.memberships, token: t, treeRevision: st.treeRevision}
	if t.membership != 0 {
		bound := st.find(func(m *Membership) bool { return m.ID == t.membership })
		if bound == nil || !bound.Usable() {
			return nil, nil, errTokenRevoked
		}
		caller.Memberships, caller.scope = []Membership{*bound}, bound.CompanyID
	}
	if company = cmp.Or(company, caller.scope); company == 0 {
		return caller, st.firstUsable(), nil
	}
	m := st.membershipIn(company)
	if m == nil || !m.Usable() || !caller.Reaches(company) {
		return nil, nil, fault.Denied()
	}
	return caller, m, nil
}

func (s *Service) withAccess(caller *Caller, m *Membership, company *core.Company) *Caller {
	caller.company = company.ID
	caller.access = &Access{
		Holder: NewHolder(company, caller.Customer.ID, m), Caller: caller, Membership: m, mayEscalate: s.config.AllowEscalation,
	}
	return caller
}
