// Package member holds the rules for customers, their memberships of companies, and invitations.
package member

import (
	"time"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

// Service reads and changes customers and members.
type Service struct {
	store     *store.Store
	authn     *authn.Service
	authz     *authz.Service
	roles     *role.Service
	purchases *purchase.Service
	mails     *mail.Queue
	// withdraw deletes a company that is only an application. For any other it returns the refusal.
	withdraw func(tx *store.Tx, access *authz.Access, refusal error) error

	emailChecks *throttle.Limiter
}

// New returns a service on an open store.
func New(st *store.Store, authnService *authn.Service, authzService *authz.Service, roles *role.Service,
	purchases *purchase.Service, queue *mail.Queue,
) *Service {
	s := &Service{
		store: st, authn: authnService, authz: authzService, roles: roles, purchases: purchases, mails: queue,
		emailChecks: throttle.New(30, 5*time.Second),
	}
	queue.Handle(mail.MembersAwait, composeMembersAwait)
	queue.Handle(mail.Invitation, s.composeInvitation)
	queue.Handle(mail.EmailChanged, composeEmailChanged)
	authnService.OnPasswordSignIn(s.confirmBySignIn)
	return s
}

// OnAdminLeaving sets what happens when an administrator leaves or is deleted. Call it before the service is used.
func (s *Service) OnAdminLeaving(withdraw func(tx *store.Tx, access *authz.Access, refusal error) error) {
	s.withdraw = withdraw
}

func memberEvent(t event.Type, access *authz.Access, c *core.Customer) event.Event {
	return event.Event{Type: t, Company: access.Company.ID, Customer: c}
}

// recordUpdate records changes to a member's details. It skips an empty list.
func recordUpdate(tx *store.Tx, actor *authn.Caller, company int64, c *core.Customer, changes event.Changes) error {
	if len(changes) == 0 {
		return nil
	}
	return event.Record(tx, actor, event.Event{Type: event.MemberUpdated, Company: company, Customer: c, Changes: changes})
}

func addedEvent(c *core.Customer, at store.Node) event.Event {
	return event.Event{Type: event.MemberAdded, Company: at.CompanyID, Customer: c, Node: at}
}
