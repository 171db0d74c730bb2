// Package app wires the rules together, for the server and the command line alike, and runs their background work.
package app

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"rolebook/internal/core/address"
	"rolebook/internal/core/audit"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/credit"
	"rolebook/internal/core/delegate"
	"rolebook/internal/core/job"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/member"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/rate"
	"rolebook/internal/core/role"
	"rolebook/internal/core/services"
	"rolebook/internal/core/snapshot"
	"rolebook/internal/core/team"
	"rolebook/internal/core/transfer"
	"rolebook/internal/remote/webhook"
	"rolebook/internal/store"
)

// Services is the rules, on one database.
type Services struct {
	services.All
	Store *store.Store
	Jobs  *job.Queue

	config Config
}

// Config holds the settings of the rules. Its zero value suits a command, which sends no mail itself.
type Config struct {
	Authn     authn.Config
	Authz     authz.Config
	Purchases purchase.Config
	Companies company.Config
	Mailer    mail.Sender
	Pages     mail.Pages
	// KeepEvents is how long events are kept, or 0 for ever.
	KeepEvents time.Duration
	Log        *slog.Logger
}

// New returns the services on an open store.
func New(ctx context.Context, st *store.Store, config Config) (*Services, error) {
	config.Log = cmp.Or(config.Log, slog.New(slog.DiscardHandler))
	s := &Services{Store: st, Jobs: job.New(st, config.Log), config: config}
	mails := mail.NewQueue(st, s.Jobs, config.Mailer, config.Pages)
	snapshots := snapshot.NewCache(st)
	var err error
	if s.Authn, err = authn.New(ctx, st, snapshots, mails, config.Authn); err != nil {
		return nil, err
	}
	s.Authz = authz.New(st, snapshots, s.Authn, config.Authz)
	s.Events = audit.New(st, s.Authz, s.Jobs, webhook.Send)
	s.Roles = role.New(st, s.Authz)
	s.Rates = rate.New(s.Authn)
	s.Credits = credit.New(st, s.Authz, mails)
	s.Addresses = address.New(s.Authz)
	s.Delegates = delegate.New(s.Authz)
	s.Purchases = purchase.New(purchase.Dependencies{
		Store: st, Authn: s.Authn, Authz: s.Authz, Rates: s.Rates, Jobs: s.Jobs, Mails: mails, Log: config.Log,
	}, config.Purchases)
	s.Teams = team.New(st, s.Authz)
	s.Members = member.New(st, s.Authn, s.Authz, s.Roles, s.Purchases, mails)
	s.Companies = company.New(st, s.Authn, s.Authz, s.Members, s.Purchases, mails, config.Companies)
	s.Transfers = transfer.New(st, s.Authn, s.Authz, s.Members, s.Companies)
	return s, s.Jobs.Check()
}
