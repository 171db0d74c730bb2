// Package app wires the services together, for the server and the command line alike.
package app

import (
	"context"

	"rolebook/internal/core/auth"
	"rolebook/internal/core/check"
	"rolebook/internal/core/company"
	"rolebook/internal/core/role"
	"rolebook/internal/remote/mail"
	"rolebook/internal/store"
)

// Services is the domain, on one database.
type Services struct {
	Store     *store.Store
	Auth      *auth.Service
	Roles     *role.Service
	Companies *company.Service
	Checks    *check.Service
}

// New returns the services on an open store. The mailer may be nil for callers that cause no mail.
func New(ctx context.Context, st *store.Store, mailer *mail.Mailer, config auth.Config) (*Services, error) {
	authService, err := auth.New(ctx, st, mailer, config)
	if err != nil {
		return nil, err
	}
	roles := role.New(st, authService)
	return &Services{
		Store: st, Auth: authService, Roles: roles,
		Companies: company.New(st, authService, roles, mailer),
		Checks:    check.New(st, authService),
	}, nil
}
