// Package company holds the rules for a company itself: its record, profile, status and registration.
package company

import (
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/member"
	"rolebook/internal/core/purchase"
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
	store     *store.Store
	authn     *authn.Service
	authz     *authz.Service
	members   *member.Service
	purchases *purchase.Service
	mails     *mail.Queue
	config    Config

	registrations *throttle.Limiter
}

// New returns a service on an open store.
func New(st *store.Store, authnService *authn.Service, authzService *authz.Service, members *member.Service,
	purchases *purchase.Service, queue *mail.Queue, config Config,
) *Service {
	queue.Handle(mail.Decision, composeDecision)
	members.OnAdminLeaving(withdraw)
	return &Service{
		store:         st,
		authn:         authnService,
		authz:         authzService,
		members:       members,
		purchases:     purchases,
		mails:         queue,
		config:        config,
		registrations: throttle.New(10, 5*time.Minute),
	}
}
