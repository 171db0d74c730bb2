package cli

import (
	"context"
	"fmt"

	"rolebook/internal/app"
	"rolebook/internal/core/company"
	"rolebook/internal/remote"
	"rolebook/internal/remote/magento"
	"rolebook/internal/store"
)

type customerCmd struct {
	SetPassword setPasswordCmd `cmd:"" help:"Set a password, lift any lock, and revoke the customer's tokens."`
	SendLink    sendLinkCmd    `cmd:"" help:"Mail a member a link with which to set a password, or to link their account at the shop."`
	MoveLinks   moveLinksCmd   `cmd:"" help:"Keep the links to a Magento shop whose URL has changed."`
}

type moveLinksCmd struct {
	From string `required:"" placeholder:"URL" help:"The former --magento-url."`
	To   string `required:"" placeholder:"URL" help:"The new one."`
}

func (c *moveLinksCmd) Run(ctx context.Context, e *env) error {
	if err := remote.CheckURL("--to", c.To); err != nil {
		return err
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		moved, err := s.Authn.MoveLinks(ctx, operator, magento.Source(c.From), magento.Source(c.To))
		if err == nil {
			_, err = fmt.Fprintf(e.Out, "Moved %d link(s).\n", moved)
		}
		return err
	})
}

type sendLinkCmd struct {
	Email string `required:"" help:"The customer's address."`
}

func (c *sendLinkCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		id, err := s.Companies.CustomerID(ctx, operator, c.Email)
		if err == nil {
			err = s.Companies.SendLink(ctx, operator, id)
		}
		if err == nil {
			_, err = fmt.Fprintf(e.Out, "Queued a link for %s. The server sends it.\n", c.Email)
		}
		return err
	})
}

type setPasswordCmd struct {
	Email         string `required:"" help:"The customer's address."`
	PasswordStdin bool   `required:"" help:"Read the password from standard input."`
}

func (c *setPasswordCmd) Run(ctx context.Context, e *env) error {
	password, err := e.readPassword()
	if err != nil {
		return err
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		if err = setPassword(ctx, s, c.Email, password); err == nil {
			_, err = fmt.Fprintf(e.Out, "Set the password of %s.\n", c.Email)
		}
		return err
	})
}

func setPassword(ctx context.Context, s *app.Services, email, password string) error {
	id, err := s.Companies.CustomerID(ctx, operator, email)
	if err == nil {
		_, err = s.Companies.UpdateCustomer(ctx, operator, id, company.CustomerEdit{Password: &password})
	}
	return err
}
