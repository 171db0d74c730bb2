package auth

import (
	"context"
	"database/sql"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/store/snapshot"
)

var errNoCompany = fault.New(fault.Invalid, fault.NoCompany, "Customer is not a company user.")

// Access is what a caller holds in one company at one moment.
// An integration for one company holds what its administrator does.
type Access struct {
	Holder
	Caller *Caller
	// Membership is nil unless the caller is a customer.
	Membership *Membership

	mayEscalate bool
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

// Cover refuses a caller who does not hold all that the set allows: nobody hands out more than they hold.
func (a *Access) Cover(set acl.Set) error {
	if a.Admin || a.mayEscalate {
		return nil
	}
	if lacking := set.Without(a.Holds()); lacking.Len() > 0 {
		return fault.Denied(lacking.IDs()...)
	}
	return nil
}

// Is reports whether the caller is this customer.
func (a *Access) Is(customer int64) bool {
	return a.Caller.Customer != nil && a.Caller.Customer.ID == customer
}

// View returns the caller's access to their company, if they may use all of the needed
// resources. For a customer it costs nothing: Authenticate has read it already.
func (s *Service) View(ctx context.Context, caller *Caller, needs ...string) (*Access, error) {
	access := caller.access
	if caller.Customer == nil {
		if err := s.Read(ctx, caller, func(_ *store.Tx, now *Access) error { access = now; return nil }); err != nil {
			return nil, err
		}
	}
	if access == nil {
		return nil, errNoCompany
	}
	return access, access.Require(needs...)
}

// Read runs fn on one consistent view of the database, with the caller's access as of that view.
func (s *Service) Read(ctx context.Context, caller *Caller, fn func(*store.Tx, *Access) error) error {
	return s.store.Read(ctx, s.entering(caller, fn))
}

// Change runs fn as one change to the caller's company. The caller's token and access
// are read again under the company's lock, so that a just-revoked editor cannot write.
func (s *Service) Change(ctx context.Context, caller *Caller, fn func(*store.Tx, *Access) error) error {
	return s.store.Change(ctx, caller.company, s.entering(caller, fn))
}

// ChangeAny runs fn as one change that locks what it needs itself. The caller must be global.
func (s *Service) ChangeAny(ctx context.Context, caller *Caller, fn func(*store.Tx, *acl.Tree) error) error {
	if err := caller.RequireGlobal(); err != nil {
		return err
	}
	return s.store.Change(ctx, 0, func(tx *store.Tx) error {
		if err := requireLiveIntegration(tx, caller); err != nil {
			return err
		}
		tree, err := s.snapshots.Tree(tx)
		if err != nil {
			return err
		}
		return fn(tx, tree)
	})
}

// Tree returns the resource tree that tx sees.
func (s *Service) Tree(tx *store.Tx) (*acl.Tree, error) { return s.snapshots.Tree(tx) }

// Administer returns a global caller's access to a company that tx has locked or made, as tx sees it now.
func (s *Service) Administer(tx *store.Tx, caller *Caller, company int64) (*Access, error) {
	if err := caller.RequireGlobal(); err != nil {
		return nil, err
	}
	tree, err := s.snapshots.Tree(tx)
	if err != nil {
		return nil, err
	}
	c, err := snapshot.Read(tx, company, tree)
	return administer(caller, c), err
}

func administer(caller *Caller, company *core.Company) *Access {
	return &Access{Holder: Holder{Company: company, Admin: true, Active: true}, Caller: caller}
}

func (s *Service) entering(caller *Caller, fn func(*store.Tx, *Access) error) func(*store.Tx) error {
	return func(tx *store.Tx) error {
		access, err := s.enter(tx, caller)
		if err != nil {
			return err
		}
		return fn(tx, access)
	}
}

func (s *Service) enter(tx *store.Tx, caller *Caller) (*Access, error) {
	switch {
	case caller.company == 0 && caller.Customer != nil:
		return nil, errNoCompany
	case caller.company == 0:
		return nil, fault.Required("company_id")
	case caller.Customer != nil:
		now, err := s.customerIn(tx, caller.token, caller.company)
		if err != nil {
			return nil, err
		}
		return now.access, nil
	}
	if err := requireLiveIntegration(tx, caller); err != nil {
		return nil, err
	}
	// A company that is missing keeps the zero stamp, and Load reports it.
	var stamp snapshot.Stamp
	const query = "SELECT revision, " + store.TreeRevisionSQL + " FROM companies WHERE id = $1"
	err := tx.Query(tx.Context(), query, []any{caller.company}, func(rows *sql.Rows) error {
		return rows.Scan(&stamp.Revision, &stamp.TreeRevision)
	})
	if err != nil {
		return nil, err
	}
	company, err := s.snapshots.Load(tx, caller.company, stamp)
	return administer(caller, company), err
}
