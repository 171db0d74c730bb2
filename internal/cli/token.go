package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

type tokenCmd struct {
	Create tokenCreateCmd `cmd:"" help:"Make a token for /rest and /access, and print it. It is not shown again."`
	List   tokenListCmd   `cmd:"" help:"List the tokens, without their secrets."`
	Revoke tokenRevokeCmd `cmd:"" help:"End a token at once."`
}

type tokenCreateCmd struct {
	Name    string `required:"" help:"What history calls this integration."`
	Company *int64 `placeholder:"ID" help:"The one company that it may act on. The default is all."`
}

func (c *tokenCreateCmd) Run(ctx context.Context, e *env) error {
	if _, err := text.Required("name", c.Name); err != nil {
		return err
	}
	return e.withServices(ctx, openerFor(c.Company != nil), func(s *app.Services) error {
		token, err := s.Authn.CreateIntegration(ctx, operator, c.Name, c.Company)
		if err == nil {
			_, err = fmt.Fprintln(e.Out, token)
		}
		return err
	})
}

type tokenListCmd struct {
	listing
}

func (c *tokenListCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		tokens, err := s.Authn.Integrations(ctx, operator)
		if err != nil {
			return err
		}
		return printTokens(e.Out, c.listing, tokens)
	})
}

func printTokens(w io.Writer, l listing, tokens []authn.Integration) error {
	type row struct {
		ID        int64  `json:"id"`
		Name      string `json:"name"`
		CompanyID *int64 `json:"company_id"`
		CreatedAt string `json:"created_at"`
	}
	rows := make([]row, len(tokens))
	for i, t := range tokens {
		rows[i] = row{t.ID, t.Name, t.CompanyID, text.Time(t.CreatedAt)}
	}
	return printList(w, l, rows, "ID\tNAME\tCOMPANY\tCREATED (UTC)", func(r row) string {
		reach := "all"
		if r.CompanyID != nil {
			reach = strconv.FormatInt(*r.CompanyID, 10)
		}
		return fmt.Sprintf("%d\t%s\t%s\t%s", r.ID, r.Name, reach, r.CreatedAt)
	})
}

type tokenRevokeCmd struct {
	ID   int64  `arg:"" optional:"" help:"The token's id, from the list."`
	Name string `help:"The token's name, if only one has it."`
}

func (c *tokenRevokeCmd) Run(ctx context.Context, e *env) error {
	if (c.ID == 0) == (c.Name == "") {
		return errors.New("give the token's id from `rolebook token list`, or its --name")
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		tokens, err := s.Authn.Integrations(ctx, operator)
		if err != nil {
			return err
		}
		if c.Name != "" {
			named := slices.DeleteFunc(tokens, func(t authn.Integration) bool { return t.Name != c.Name })
			if len(named) != 1 {
				return fmt.Errorf("%d tokens are named %q: give an id from `rolebook token list`", len(named), c.Name)
			}
			c.ID = named[0].ID
		}
		if err = s.Authn.RevokeIntegration(ctx, operator, c.ID); err == nil {
			_, err = fmt.Fprintf(e.Out, "Revoked token %d.\n", c.ID)
		}
		return err
	})
}
