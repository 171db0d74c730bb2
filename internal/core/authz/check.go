package authz

import (
	"cmp"
	"context"
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// maxResources is more than a tree can hold, so a storefront can ask for all at once.
const maxResources = acl.NumberLimit

// Check decides each resource for a member, or with nil for the caller. An owner is the member whose record it is.
// For another member the caller needs users_view and roles_view.
func (s *Service) Check(
	ctx context.Context, caller *authn.Caller, customer, owner *int64, resources []string,
) ([]Decision, error) {
	if len(resources) > maxResources {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "Max resources in a check should be %d but got %d.",
			maxResources, len(resources))
	}
	access, err := s.CurrentAccess(ctx, caller)
	if err != nil {
		return nil, err
	}
	held := &access.MemberAccess
	if customer != nil && !access.Is(*customer) {
		if held, err = s.colleagueAccess(ctx, access, *customer); err != nil {
			return nil, err
		}
	}
	to := nobody
	if owner != nil && slices.ContainsFunc(resources, hasOwners) {
		member := *cmp.Or(customer, &caller.Customer.ID)
		if to, err = relationOf(ctx, s.store, access.Company.ID, member, *owner); err != nil {
			return nil, err
		}
	}
	decisions := make([]Decision, len(resources))
	for i, resource := range resources {
		decisions[i] = held.checkFor(resource, to)
	}
	return decisions, nil
}

func (s *Service) colleagueAccess(ctx context.Context, access *Access, customer int64) (*MemberAccess, error) {
	if err := access.Require(acl.UsersView, acl.RolesView); err != nil {
		return nil, err
	}
	held, _, err := s.currentMemberAccess(ctx, customer, access.Company.ID)
	if err == nil && held == nil {
		return nil, core.NoCustomer(customer)
	}
	return held, err
}

// Exists reports whether the tree has a resource.
func (s *Service) Exists(ctx context.Context, resource string) (bool, error) {
	tree, err := store.Get(ctx, s.store, s.Tree)
	return err == nil && tree.Node(resource) != nil, err
}
