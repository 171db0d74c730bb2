// Package check answers "may this person do that?", for members and for services.
// The answer itself is auth.Holder.Check; this package finds the holder and guards the question.
package check

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/auth"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// maxResources is more than a tree can hold, so a storefront can ask for all at once.
const maxResources = acl.NumberLimit

// Service answers permission checks.
type Service struct {
	store *store.Store
	auth  *auth.Service
}

// New returns a service on an open store.
func New(st *store.Store, authService *auth.Service) *Service {
	return &Service{store: st, auth: authService}
}

// Member decides each resource for a member, or with nil for the caller.
// For a colleague the caller needs users_view and roles_view.
func (s *Service) Member(ctx context.Context, caller *auth.Caller, customer *int64, resources []string) ([]auth.Decision, error) {
	if len(resources) > maxResources {
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "Max resources in a check should be %d but got %d.", maxResources, len(resources))
	}
	access, err := s.auth.View(ctx, caller)
	if err != nil {
		return nil, err
	}
	holder := &access.Holder
	if customer != nil && !access.Is(*customer) {
		if holder, err = s.colleague(ctx, caller, *customer); err != nil {
			return nil, err
		}
	}
	decisions := make([]auth.Decision, len(resources))
	for i, resource := range resources {
		decisions[i] = holder.Check(resource)
	}
	return decisions, nil
}

func (s *Service) colleague(ctx context.Context, caller *auth.Caller, customer int64) (holder *auth.Holder, err error) {
	err = s.auth.Read(ctx, caller, func(tx *store.Tx, access *auth.Access) error {
		if err := access.Require(acl.UsersView, acl.RolesView); err != nil {
			return err
		}
		if holder, err = s.auth.HolderIn(tx, customer, access.Company.ID); err == nil && holder == nil {
			return core.NoCustomer(customer)
		}
		return err
	})
	return holder, err
}
