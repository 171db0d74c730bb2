package authz

import (
	"context"
	"errors"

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
// resources. It is answered from memory, unless the company has changed.
func (s *Service) CurrentAccess(
	ctx context.Context, caller *authn.Caller, needs ...string,
) (access *Access, err error) {
	switch {
	case caller.Company() == 0:
		err = errNoCompanyFor(caller)
	case caller.Customer == nil:
		access = AsAdmin(caller, nil)
		access.Company, err = s.snapshots.Current(ctx, caller.Company())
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

// AnyMember is what Read and Write need for a call that checks its caller in some other way, or that every member may make.
const AnyMember = ""

// Step is the work of one transaction, for a caller whose access has been checked.
type Step func(*store.Tx, *Access) error

func (step Step) needing(resource string) Step {
	return func(tx *store.Tx, access *Access) error {
		if resource != AnyMember {
			if err := access.Require(resource); err != nil {
				return err
			}
		}
		return step(tx, access)
	}
}

// Read runs fn for a caller who has the needed resource, on one consistent view of the database,
// in which the caller's company is as the access has it. A request that has changed something reads its caller again.
func (s *Service) Read(ctx context.Context, caller *authn.Caller, needs string, fn Step) error {
	fn = fn.needing(needs)
	if store.PollsOnce(ctx) {
		access, err := s.CurrentAccess(ctx, caller)
		if err != nil {
			return err
		}
		err = s.store.Read(ctx, func(tx *store.Tx) error {
			if err := snapshot.Confirm(tx, access.Company); err != nil {
				return err
			}
			return fn(tx, access)
		})
		if !errors.Is(err, snapshot.ErrOutdated) {
			return err
		}
	}
	return s.store.Read(ctx, s.withAccess(caller, fn))
}

// Write runs fn as one change to the company of a caller who has the needed resource. The caller's token and access
// are read again under the company's lock, so that a just-revoked editor cannot write.
// Only a rule manager's change may alter whom a rule binds, or who may answer.
func (s *Service) Write(ctx context.Context, caller *authn.Caller, needs string, fn Step) error {
	return s.WritePurchasing(ctx, caller, needs, func(tx *store.Tx, access *Access) (err error) {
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

// WritePurchasing is Write for a change to orders, credit, addresses or delegates. Such a change cannot alter
// whom a rule binds, which spares it reading all the members twice.
func (s *Service) WritePurchasing(ctx context.Context, caller *authn.Caller, needs string, fn Step) error {
	return s.store.WriteTx(ctx, store.Lock{Company: caller.Company()}, s.withAccess(caller, fn.needing(needs)))
}

// Tree returns the resource tree that tx sees.
func (s *Service) Tree(tx *store.Tx) (*acl.Tree, error) { return s.snapshots.Tree(tx) }

// Company returns a company that tx has not changed, as tx sees it. It checks no caller.
func (s *Service) Company(tx *store.Tx, id int64) (*core.Company, error) {
	return s.snapshots.LoadCurrent(tx, id)
}

// CompanyAt is Company for a caller who has read the company's version in tx.
func (s *Service) CompanyAt(tx *store.Tx, id int64, version snapshot.Version) (*core.Company, error) {
	return s.snapshots.Load(tx, id, version)
}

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

func (s *Service) withAccess(caller *authn.Caller, fn Step) func(*store.Tx) error {
	return func(tx *store.Tx) error {
		access, err := s.accessIn(tx, caller)
		if err != nil {
			return err
		}
		return fn(tx, access)
	}
}

func errNoCompanyFor(caller *authn.Caller) error {
	if caller.Customer != nil {
		return ErrNoCompany
	}
	return fault.Required("company_id")
}

func (s *Service) accessIn(tx *store.Tx, caller *authn.Caller) (*Access, error) {
	if caller.Company() == 0 {
		return nil, errNoCompanyFor(caller)
	}
	caller, err := s.authn.Recheck(tx, caller)
	if err != nil {
		return nil, err
	}
	if caller.Customer != nil {
		return s.memberAccess(caller, caller.Snapshot, caller.Membership), nil
	}
	company, err := s.snapshots.LoadCurrent(tx, caller.Company())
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

// AllAccesses returns a calling customer's access to each company that their token reaches, the oldest membership first.
// Where a membership is not usable, its access allows nothing.
func (s *Service) AllAccesses(ctx context.Context, caller *authn.Caller) (all []*Access, err error) {
	for i := 0; i < len(caller.Memberships) && !caller.Partial && store.PollsOnce(ctx); i++ {
		m := &caller.Memberships[i]
		company, err := s.snapshots.Fetch(ctx, m.CompanyID, m.Version)
		if err != nil {
			return nil, err
		}
		if company == nil {
			break
		}
		if all = append(all, s.memberAccess(caller, company, &m.Membership)); len(all) == len(caller.Memberships) {
			return all, nil
		}
	}
	all = nil
	err = s.store.Read(ctx, func(tx *store.Tx) error {
		memberships, err := authn.MembershipsOf(tx, caller)
		for i := 0; i < len(memberships) && err == nil; i++ {
			m := &memberships[i]
			var company *core.Company
			if company, err = s.snapshots.Load(tx, m.CompanyID, m.Version); err == nil {
				all = append(all, s.memberAccess(caller, company, &m.Membership))
			}
		}
		return err
	})
	return all, err
}

// ActorName names who did something. A colleague's email is only for those who have users_view.
func (a *Access) ActorName(id int64, name string) string {
	if id == 0 || a.Is(id) || a.Require(acl.UsersView) == nil {
		return name
	}
	return "A colleague"
}
