// Package company holds the rules for companies and their members. Files are named for their
// subject: the company and its record, its profile, customers, members, memberships, invitations, teams and the structure.
// A Roster and an Intake run the same rules for many rows.
package company

import (
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/outbox"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

// Config holds the settings of a deployment.
type Config struct {
	// AllowRegistration lets anyone apply for a company.
	AllowRegistration bool
}

// Service reads and changes companies and their members.
type Service struct {
	store  *store.Store
	authn  *authn.Service
	authz  *authz.Service
	roles  *role.Service
	outbox *outbox.Queue
	config Config
	// silent marks a copy of the service that mails nobody, for an import.
	silent bool

	registrations, emailChecks *throttle.Limiter
}

// New returns a service on an open store.
func New(st *store.Store, authnService *authn.Service, authzService *authz.Service, roles *role.Service, queue *outbox.Queue, config Config) *Service {
	s := &Service{
		store: st, authn: authnService, authz: authzService, roles: roles, outbox: queue, config: config,
		registrations: throttle.New(10, 5*time.Minute), emailChecks: throttle.New(30, 5*time.Second),
	}
	queue.Handle(outbox.Decision, composeDecision)
	queue.Handle(outbox.Invitation, s.composeInvitation)
	queue.Handle(outbox.EmailChanged, composeEmailChanged)
	authnService.ConfirmWith(s.confirmBySignIn)
	return s
}
