// Package purchase holds approval rules, budgets and purchase orders. It holds for any commerce engine.
// Every write locks the company, so two orders never both take the last of a budget.
package purchase

import (
	"log/slog"
	"time"

	"rolebook/internal/core/authz"
	"rolebook/internal/core/job"
	"rolebook/internal/core/mail"
	"rolebook/internal/store"
)

// Service reads and changes rules and purchase orders.
type Service struct {
	store *store.Store
	authz *authz.Service
	jobs  *job.Queue
	mails *mail.Queue
	// backOffice is nil without an integration at the shop.
	backOffice BackOffice
	log        *slog.Logger
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service, jobs *job.Queue, mails *mail.Queue, backOffice BackOffice, log *slog.Logger) *Service {
	s := &Service{store: st, authz: authzService, jobs: jobs, mails: mails, backOffice: backOffice, log: log}
	for _, kind := range mail.Notices {
		mails.Handle(kind, composeNotice)
	}
	jobs.Handle(job.OrderNote, job.Worker{Run: s.sendNote, Runners: 1, Batch: 1, MaxWait: 10 * time.Minute})
	return s
}
