package authz

import (
	"context"
	"database/sql"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// ErrNoCompany is the answer to a customer who acts in no company.
var ErrNoCompany = fault.New(fault.Invalid, fault.NoCompany, "Customer is not a company user.")

// Access is what a caller holds in one company at one moment.
// An integration for one company holds what its administrator does.
type Access struct {
	MemberAccess
	Caller *authn.Caller
	// Membership is nil unless the caller is a customer.
	Membership *core.Membership

	mayEscalate bool
	// binding is how the approvals stood before the change, if the caller may not alter that.
	binding *binding
}

// Require refuses a caller who may not use all of these resources.
func (a *Access) Require(resources ...string) error {
	if a.Caller.Global() {
		return nil
	}
	var lacking []string
	for _, id := range resources {
		if !a.Check(id).Allowed() {
			lacking = append(lacking, id)
		}
	}
	if lacking != nil {
		return fault.Denied(lacking...)
	}
	return nil
}

// Is reports whether the caller is this customer.
func (a *Access) Is(customer int64) bool {
	return a.Caller.Customer != nil && a.Caller.Customer.ID == customer
}

// Reload returns the access as the change so far has left it. An Access is a snapshot,
// so a transaction that runs several steps reloads it after each step that changes roles.
func (a *Access) Reload(tx *store.Tx) (*Access, error) {
	company, err := snapshot.Read(tx, a.Company.ID, a.Company.Tree)
	if err != nil {
		return nil, err
	}
	now := *a
	now.Company = company
	if a.Membership == nil {
		return &now, nil
	}
	state, err := snapshot.ReadSessionFor(
		tx.Context(), tx, snapshot.SessionKey{Customer: a.Caller.Customer.ID, Company: company.ID},
	)
	if err != nil {
		return nil, err
	}
	m := state.In(company.ID)
	if m == nil {
		return nil, ErrNoCompany
	}
	now.MemberAccess, now.Membership = NewMemberAccess(company, state.Customer.ID, &m.Membership), &m.Membership
	return &now, nil
}

// CurrentAccess returns the caller's access to their company, if they may use all of the needed
// resources. For a customer it costs no statement: Authenticate has read it already.
func (s *Service) CurrentAccess(
	ctx context.Context, caller *authn.Caller, needs ...string,
) (access *Access, err error) {
	switch {
	case caller.Customer == nil:
		err = s.Read(ctx, caller, func(_ *store.Tx, now *Access) error { access = now; return nil })
	case caller.Membership == nil:
		err = ErrNoCompany
	default:
		access = s.memberAccess(caller, caller.Snapshot, caller.Membership)
	}
	if err != nil {
		return nil, err
	}
	return access, access.Require(needs...)
}

func (s *Service) memberAccess(caller *authn.Caller, company *core.Company, m *core.Membership) *Access {
	return &Access{
		MemberAccess: NewMemberAccess(company, caller.Customer.ID, m),
		Caller:       caller,
		Membership:   m,
		mayEscalate:  s.config.AllowEscalation,
	}
}

// Read runs fn on one consistent view of the database, with the caller's access as of that view.
func (s *Service) Read(ctx context.Context, caller *authn.Caller, fn func(*store.Tx, *Access) error) error {
	return s.store.Read(ctx, s.withAccess(caller, fn))
}

// Write runs fn as one change to the caller's company. The caller's token and access are read again under the company's
// lock, so that a just-revoked editor cannot write.
// Only a rule manager's change may alter whom a rule binds, or who may answer.
func (s *Service) Write(ctx context.Context, caller *authn.Caller, fn func(*store.Tx, *Access) error) error {
	return s.WriteOrders(ctx, caller, func(tx *store.Tx, access *Access) (err error) {
		if !access.ManagesRules() {
			if access.binding, err = readBinding(tx, access.Company); err != nil {
				return err
			}
		}
		if err := fn(tx, access); err != nil {
			return err
		}
		_, err = access.RequireBindingKept(tx)
		return err
	})
}

// WriteOrders is Write for a change to purchase orders alone, which spares it reading all the members twice.
func (s *Service) WriteOrders(ctx context.Context, caller *authn.Caller, fn func(*store.Tx, *Access) error) error {
	return s.store.WriteTx(ctx, store.Lock{Company: caller.Company()}, s.withAccess(caller, fn))
}

// Tree returns the resource tree that tx sees.
func (s *Service) Tree(tx *store.Tx) (*acl.Tree, error) { return s.snapshots.Tree(tx) }

// AdminAccess returns a global caller's access to a company that tx has locked or made, as tx sees it now.
func (s *Service) AdminAccess(tx *store.Tx, caller *authn.Caller, company int64) (*Access, error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	tree, err := s.snapshots.Tree(tx)
	if err != nil {
		return nil, err
	}
	c, err := snapshot.Read(tx, company, tree)
	return AsAdmin(caller, c), err
}

// AsAdmin is the access of an integration or a command that may act on the company.
func AsAdmin(caller *authn.Caller, company *core.Company) *Access {
	return &Access{MemberAccess: MemberAccess{Company: company, Admin: true, Active: true}, Caller: caller}
}

func (s *Service) withAccess(caller *authn.Caller, fn func(*store.Tx, *Access) error) func(*store.Tx) error {
	return func(tx *store.Tx) error {
		access, err := s.accessIn(tx, caller)
		if err != nil {
			return err
		}
		return fn(tx, access)
	}
}

func (s *Service) accessIn(tx *store.Tx, caller *authn.Caller) (*Access, error) {
	switch {
	case caller.Company() == 0 && caller.Customer != nil:
		return nil, ErrNoCompany
	case caller.Company() == 0:
		return nil, fault.Required("company_id")
	}
	caller, err := s.authn.Recheck(tx, caller)
	if err != nil {
		return nil, err
	}
	if caller.Customer != nil {
		return s.memberAccess(caller, caller.Snapshot, caller.Membership), nil
	}
	// A company that is missing keeps the zero version, and Load reports it.
	var version snapshot.Version
	const query = "SELECT revision, " + store.TreeRevisionSQL + " FROM companies WHERE id = $1"
	err = tx.Query(tx.Context(), query, []any{caller.Company()}, func(rows *sql.Rows) error {
		return rows.Scan(&version.Revision, &version.TreeRevision)
	})
	if err != nil {
		return nil, err
	}
	company, err := s.snapshots.Load(tx, caller.Company(), version)
	return AsAdmin(caller, company), err
}

// AccessOf returns any customer's access to a company as tx sees it, or nil if they are no member.
func (s *Service) AccessOf(tx *store.Tx, customer, company int64) (*Access, error) {
	state, err := snapshot.ReadSessionFor(tx.Context(), tx, snapshot.SessionKey{Customer: customer, Company: company})
	if err != nil {
		return nil, err
	}
	m := state.In(company)
	if m == nil {
		return nil, nil
	}
	c, err := s.snapshots.Load(tx, company, m.Version)
	if err != nil {
		return nil, err
	}
	return s.memberAccess(authn.OnBehalfOf(&state.Customer, company), c, &m.Membership), nil
}

// memberAccessIn is AccessOf for a caller who needs only what the customer holds.
func (s *Service) memberAccessIn(tx *store.Tx, customer, company int64) (*MemberAccess, error) {
	access, err := s.AccessOf(tx, customer, company)
	if access == nil {
		return nil, err
	}
	return &access.MemberAccess, nil
}

// AccessByCompany returns a customer's access to each company that their token
// reaches, as tx sees it. Where a membership is not usable, it allows nothing.
func (s *Service) AccessByCompany(tx *store.Tx, caller *authn.Caller) (map[int64]*Access, error) {
	memberships, err := authn.MembershipsOf(tx, caller)
	if err != nil {
		return nil, err
	}
	all := map[int64]*Access{}
	for i := range memberships {
		m := &memberships[i]
		c, err := s.snapshots.Load(tx, m.CompanyID, m.Version)
		if err != nil {
			return nil, err
		}
		all[c.ID] = s.memberAccess(caller, c, &m.Membership)
	}
	return all, nil
}

// ActorName names who did something. A colleague's email is only for those who have users_view.
func (a *Access) ActorName(id int64, name string) string {
	if id == 0 || a.Is(id) || a.Require(acl.UsersView) == nil {
		return name
	}
	return "A colleague"
}
