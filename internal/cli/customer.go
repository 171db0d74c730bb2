package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"rolebook/internal/app"
	"rolebook/internal/core/member"
	"rolebook/internal/remote"
	"rolebook/internal/remote/magento"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

type customerCmd struct {
	List        customerListCmd `cmd:"" help:"List the customers, or the members of one company."`
	SetPassword setPasswordCmd  `cmd:"" help:"Set a password, lift any lock, and revoke the customer's tokens."`
	SendLink    sendLinkCmd     `cmd:"" help:"Mail a member a link with which to set a password, or to link their account at the shop."`
	Link        linkCmd         `cmd:"" help:"Link members to their accounts at a Magento shop, by email."`
	MoveLinks   moveLinksCmd    `cmd:"" help:"Keep the links to a Magento shop whose URL has changed."`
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
		if err != nil {
			return err
		}
		if moved == 0 {
			stored, err := s.Authn.OtherShops(ctx)
			return errors.Join(
				fmt.Errorf("nothing was moved from %s to %s: links are stored under %q", c.From, c.To, stored), err,
			)
		}
		_, err = fmt.Fprintf(e.Out, "Moved %d link(s).\n", moved)
		return err
	})
}

type sendLinkCmd struct {
	Company int64  `env:"-" placeholder:"ID" help:"The company that the link is for. The default is their oldest."`
	Email   string `required:"" help:"The customer's address."`
}

func (c *sendLinkCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		id, err := s.Members.CustomerID(ctx, operator, c.Email)
		if err == nil {
			err = s.Members.SendInvitation(ctx, operator, id, c.Company)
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
	id, err := s.Members.CustomerID(ctx, operator, email)
	if err == nil {
		_, err = s.Members.UpdateCustomer(ctx, operator, id, member.CustomerEdit{Password: &password})
	}
	return err
}

type customerListCmd struct {
	listing
	Company int64 `env:"-" placeholder:"ID" help:"Only the members of this company."`
}

func (c *customerListCmd) Run(ctx context.Context, e *env) error {
	type row struct {
		ID        int64  `json:"id"`
		Email     string `json:"email"`
		Firstname string `json:"firstname"`
		Lastname  string `json:"lastname"`
		// These are of the company that was asked for, or else of the customer's first.
		CompanyID int64  `json:"company_id,omitempty"`
		Status    string `json:"status,omitempty"`
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) (err error) {
		caller, criteria := operator, search.Criteria{}
		if c.Company != 0 {
			if _, err := s.Companies.Get(ctx, operator, c.Company); err != nil {
				return err
			}
			caller, _ = operator.ActingIn(c.Company) // It reaches every company.
			criteria.Groups = []search.Group{{Filters: []search.Filter{{Field: "company_id", Value: fmt.Sprint(c.Company)}}}}
		}
		results, err := s.Members.SearchCustomers(ctx, caller, criteria)
		if err != nil {
			return err
		}
		var rows []row
		for found, err := range results.All {
			if err != nil {
				return err
			}
			r := row{ID: found.ID, Email: found.Email, Firstname: found.Firstname, Lastname: found.Lastname}
			if m := found.Membership; m != nil {
				r.CompanyID, r.Status = m.CompanyID, m.Status()
			}
			rows = append(rows, r)
		}
		return printList(e.Out, c.listing, rows, "ID\tEMAIL\tNAME\tCOMPANY\tSTATUS", func(r row) string {
			return fmt.Sprintf("%d\t%s\t%s %s\t%s\t%s", r.ID, r.Email, r.Firstname, r.Lastname,
				strings.TrimLeft(fmt.Sprint(r.CompanyID), "0"), r.Status)
		})
	})
}
