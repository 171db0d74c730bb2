// Package purchase holds approval rules, budgets and purchase orders. It holds for any commerce engine.
// Every write locks the company, so two orders never both take the last of a budget.
package purchase

import (
	"log/slog"

	"rolebook/internal/core/authz"
	"rolebook/internal/core/mail"
	"rolebook/internal/store"
)

// Service reads and changes rules and purchase orders.
type Service struct {
	store *store.Store
	authz *authz.Service
	mails *mail.Queue
	log   *slog.Logger
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service, mails *mail.Queue, log *slog.Logger) *Service {
	for _, kind := range mail.Notices {
		mails.Handle(kind, composeNotice)
	}
	return &Service{store: st, authz: authzService, mails: mails, log: log}
}
