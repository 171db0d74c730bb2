// Package purchase holds approval rules, budgets and purchase orders, for any commerce engine.
// checkout.go and admit.go hold the whole path of an order.
// Every write locks the company, so two orders never both take the last of a budget.
package purchase

import (
	"log/slog"
	"time"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/cart"
	"rolebook/internal/core/job"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/rate"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

// Config holds the settings of a deployment.
type Config struct {
	AccountMethods cart.AccountMethods
	// OrderNeeds are the further resources that the operator asks of a member who orders at the shop.
	OrderNeeds []string
	// BackOffice is nil without an integration at the shop.
	BackOffice BackOffice
}

// Service reads and changes rules and purchase orders.
type Service struct {
	config Config
	store  *store.Store
	authn  *authn.Service
	authz  *authz.Service
	rates  *rate.Service
	jobs   *job.Queue
	mails  *mail.Queue
	log    *slog.Logger
	// rateReadings limits how often the shop is asked for its rates, for each currency that carts are in.
	rateReadings *throttle.Limiter
	// lastEvent is the id up to which AskNewApprovers has read.
	lastEvent int64
}

// Dependencies are the services that this one builds on.
type Dependencies struct {
	Store *store.Store
	Authn *authn.Service
	Authz *authz.Service
	Rates *rate.Service
	Jobs  *job.Queue
	Mails *mail.Queue
	Log   *slog.Logger
}

// New returns a service on an open store.
func New(d Dependencies, config Config) *Service {
	s := &Service{
		config:       config,
		store:        d.Store,
		authn:        d.Authn,
		authz:        d.Authz,
		rates:        d.Rates,
		jobs:         d.Jobs,
		mails:        d.Mails,
		log:          d.Log,
		rateReadings: throttle.New(1, 10*time.Minute),
	}
	for _, kind := range mail.Notices {
		s.mails.Handle(kind, composeNotice)
	}
	s.jobs.Handle(job.OrderNote, job.Worker{Run: s.sendNote, Runners: 1, Batch: 1, MaxWait: 10 * time.Minute})
	return s
}
