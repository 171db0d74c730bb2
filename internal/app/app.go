// Package app wires the services together, for the server and the command line alike.
package app

import (
	"context"

	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/role"
	"rolebook/internal/remote/mail"
	"rolebook/internal/store"
	"rolebook/internal/store/snapshot"
)

// Services is the rules, on one database.
type Services struct {
	Store     *store.Store
	Authn     *authn.Service
	Authz     *authz.Service
	Roles     *role.Service
	Companies *company.Service
}

// Config holds the settings of the rules.
type Config struct {
	Authn authn.Config
	Authz authz.Config
}

// New returns the services on an open store. The mailer may be nil for callers that cause no mail.
func New(ctx context.Context, st *store.Store, mailer *mail.Mailer, config Config) (*Services, error) {
	snapshots := snapshot.NewCache()
	authnService, err := authn.New(ctx, st, snapshots, mailer, config.Authn)
	if err != nil {
		return nil, err
	}
	authzService := authz.New(st, snapshots, authnService, config.Authz)
	roles := role.New(st, authzService)
	return &Services{
		Store: st, Authn: authnService, Authz: authzService, Roles: roles,
		Companies: company.New(st, authnService, authzService, roles, mailer),
	}, nil
}
