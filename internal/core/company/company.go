// Package company holds the rules for a company itself: its record, profile, status and registration.
package company

import (
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/member"
	"rolebook/internal/core/outbox"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

// Config holds the settings of a deployment.
type Config struct {
	// AllowRegistration lets anyone apply for a company.
	AllowRegistration bool
}

// Service reads and changes companies.
type Service struct {
	store   *store.Store
	authn   *authn.Service
	authz   *authz.Service
	members *member.Service
	outbox  *outbox.Queue
	config  Config

	registrations *throttle.Limiter
}

// New returns a service on an open store.
func New(st *store.Store, authnService *authn.Service, authzService *authz.Service, members *member.Service, queue *outbox.Queue, config Config) *Service {
	queue.Handle(outbox.Decision, composeDecision)
	members.OnAdminLeaving(withdraw)
	return &Service{
		store: st, authn: authnService, authz: authzService, members: members, outbox: queue, config: config,
		registrations: throttle.New(10, 5*time.Minute),
	}
}
