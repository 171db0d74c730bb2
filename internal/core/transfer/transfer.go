// Package transfer imports and exports people and whole companies. An import runs the rules of
// packages company, member, team and role row by row, and stores everything or nothing.
package transfer

import (
	"strconv"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

// The limits of a file.
const (
	MaxFileBytes = 64 << 20
	maxRows      = 200_000
	maxUnpacked  = 1 << 30
	// A member imports within a request.
	maxMemberRows     = 1000
	maxMemberUnpacked = 16 << 20
)

// Service imports and exports.
type Service struct {
	store     *store.Store
	authn     *authn.Service
	authz     *authz.Service
	members   *member.Service
	companies *company.Service
	// busy bounds the members' imports and exports that run at once, since each takes much memory or time.
	busy chan struct{}
	// byCompany keeps one company from taking all the slots.
	byCompany *throttle.Limiter
}

// New returns a service on an open store.
func New(
	st *store.Store,
	authnService *authn.Service,
	authzService *authz.Service,
	members *member.Service,
	companies *company.Service,
) *Service {
	return &Service{
		store: st, authn: authnService, authz: authzService, members: members, companies: companies,
		busy: make(chan struct{}, 2), byCompany: throttle.New(30, 10*time.Second),
	}
}

// admit returns the function that frees the member's slot.
func (s *Service) admit(caller *authn.Caller) (leave func(), err error) {
	if !s.byCompany.Take(strconv.FormatInt(caller.Company(), 10)) {
		return nil, fault.New(fault.Throttled, fault.TooManyRequests,
			"Your company has imported and exported many times just now. Try again in a minute.")
	}
	select {
	case s.busy <- struct{}{}:
		return func() { <-s.busy }, nil
	case <-time.After(500 * time.Millisecond):
		return nil, fault.New(fault.Throttled, fault.TooManyRequests,
			"Other imports and exports are running. Try again shortly.")
	}
}
