package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/remote/magento"
	"rolebook/internal/store"
)

type linkCmd struct {
	Company            int64  `env:"-" placeholder:"ID" help:"Link only this company's members."`
	DryRun             bool   `help:"Print who would be linked, and change nothing."`
	MagentoURL         string `name:"magento-url" placeholder:"URL" help:"The shop, spelled as for serve."`
	MagentoIntegration string `placeholder:"FILE" help:"The four secrets of an integration at the shop, in YAML or JSON."`
}

func (c *linkCmd) Run(ctx context.Context, e *env) error {
	shop, err := c.integration(ctx)
	if err != nil {
		return err
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		members, err := s.Members.Unlinked(ctx, operator, c.Company)
		if err != nil {
			return err
		}
		return c.link(ctx, e, s, shop, members)
	})
}

func (c *linkCmd) integration(ctx context.Context) (*magento.Integration, error) {
	if c.MagentoURL == "" || c.MagentoIntegration == "" {
		return nil, errors.New("linking needs --magento-url and --magento-integration")
	}
	shop, err := magento.New(magento.Config{URL: c.MagentoURL, Timeout: time.Minute})
	if err != nil {
		return nil, err
	}
	return readIntegration(ctx, shop, c.MagentoIntegration)
}

func readIntegration(ctx context.Context, shop *magento.Shop, file string) (*magento.Integration, error) {
	secrets, err := readFile(file, 1<<16)
	if err != nil {
		return nil, err
	}
	integration, err := shop.Integration(ctx, secrets)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return integration, nil
}

// link prints a line for each member who had no link.
func (c *linkCmd) link(
	ctx context.Context, e *env, s *app.Services, shop *magento.Integration, members []store.Customer,
) error {
	for some := range slices.Chunk(members, magento.MaxEmails) {
		emails := make([]string, len(some))
		for i, m := range some {
			emails[i] = m.Email
		}
		accounts, err := shop.Accounts(ctx, emails)
		if err != nil {
			return err
		}
		for _, m := range some {
			outcome, err := c.linkOne(ctx, s, m, accounts)
			if err != nil {
				return err
			}
			fmt.Fprintf(e.Out, "%s: %s\n", m.Email, outcome)
		}
	}
	switch {
	case len(members) == 0:
		fmt.Fprintln(e.Out, "Every confirmed member is linked.")
	case c.DryRun:
		fmt.Fprintln(e.Out, "Dry run: nobody was linked.")
	default:
		fmt.Fprintln(e.Out,
			"These links are unproved: they allow ordering and no more, until each member uses the link that a running server mails them.")
	}
	return nil
}

func (c *linkCmd) linkOne(
	ctx context.Context, s *app.Services, m store.Customer, accounts []magento.Account,
) (outcome string, err error) {
	theirs := slices.DeleteFunc(slices.Clone(accounts), func(a magento.Account) bool {
		return text.EmailKey(a.Email) != text.EmailKey(m.Email)
	})
	switch {
	case len(theirs) == 0:
		return "not found", nil
	case len(theirs) > 1:
		return "not linked: several of the shop's websites have an account with this address", nil
	case theirs[0].Confirmation != "":
		return "not linked: the shop waits for them to confirm the address", nil
	}
	link := authn.ExternalLink{Source: magento.Source(c.MagentoURL), ID: strconv.FormatInt(theirs[0].ID, 10)}
	if c.DryRun {
		return "found as the shop's customer " + link.ID, nil
	}
	err = s.Members.LinkByEmail(ctx, operator, m, link)
	if fault.Is(err, fault.InvalidInput) {
		return "not linked: " + err.Error(), nil
	}
	return "linked to the shop's customer " + link.ID, err
}
