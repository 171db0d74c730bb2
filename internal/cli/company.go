package cli

import (
	"context"
	"fmt"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
	"rolebook/internal/store/search"
)

type companyCmd struct {
	Create   companyCreateCmd   `cmd:"" help:"Make an approved company, its administrator and its starting roles."`
	List     companyListCmd     `cmd:"" help:"List the companies."`
	Approve  companyApproveCmd  `cmd:"" help:"Approve a company, and mail its administrator."`
	Reject   companyRejectCmd   `cmd:"" help:"Reject a company, and mail its administrator. Its members lose access."`
	Block    companyBlockCmd    `cmd:"" help:"Block a company, and mail its administrator. Its members cannot order."`
	SetAdmin companySetAdminCmd `cmd:"" help:"Make a customer the administrator. The former one keeps the default role."`
	Delete   companyDeleteCmd   `cmd:"" help:"Delete a company with its roles, memberships and history. Its customers stay."`
}

type companyCreateCmd struct {
	Name           string  `required:"" help:"The company's name."`
	Email          *string `help:"The company's address. The default is the administrator's."`
	AdminEmail     string  `required:"" help:"The administrator's address. An existing customer keeps their name."`
	AdminFirstname string  `default:"${unknown_firstname}" help:"A new administrator's given name."`
	AdminLastname  string  `default:"${unknown_lastname}" help:"A new administrator's family name."`
	PasswordStdin  bool    `help:"Read a password for an administrator who has none from standard input. Without it they are mailed a link."`
}

func (c *companyCreateCmd) Run(ctx context.Context, e *env) error {
	admin := member.CustomerDetails{Email: &c.AdminEmail, Firstname: &c.AdminFirstname, Lastname: &c.AdminLastname}
	if _, err := admin.NewRow(); err != nil {
		return err
	}
	var password *string
	if c.PasswordStdin {
		given, err := e.readPassword()
		if err != nil {
			return err
		}
		if err := authn.CheckStrength(given); err != nil {
			return err
		}
		password = &given
	}
	return e.withServices(ctx, store.Open, func(s *app.Services) error {
		created, err := s.Companies.CreateWithAdmin(
			ctx, operator, company.Edit{Name: &c.Name, Email: c.Email}, admin, password,
		)
		switch {
		case err != nil:
			return err
		case created.KeptPassword:
			fmt.Fprintf(e.Err, "%s is a customer already and keeps their password.\n", created.AdminEmail)
		case created.Invited:
			fmt.Fprintf(e.Err, "%s cannot sign in yet. A running server will mail them a link.\n", created.AdminEmail)
		}
		if created.Namesake != 0 {
			fmt.Fprintf(e.Err,
				"Company %d has that name too. If this one is a mistake, run: rolebook company delete --company %d --yes\n",
				created.Namesake, created.ID)
		}
		_, err = fmt.Fprintf(e.Out, "{\"company_id\": %d, \"admin_id\": %d}\n", created.ID, created.AdminID)
		return err
	})
}

type companyListCmd struct {
	listing
	Status *string `env:"-" enum:"pending,approved,rejected,blocked" placeholder:"STATUS" help:"Only the companies that are pending, approved, rejected or blocked."`
}

func (c *companyListCmd) Run(ctx context.Context, e *env) error {
	type row struct {
		ID         int64  `json:"id"`
		Name       string `json:"name"`
		Email      string `json:"email"`
		Status     string `json:"status"`
		AdminID    int64  `json:"admin_id"`
		AdminEmail string `json:"admin_email"`
	}
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		results, err := s.Companies.Search(ctx, operator, search.Criteria{})
		if err != nil {
			return err
		}
		var rows []row
		for found, err := range results.All {
			if err != nil {
				return err
			}
			if c.Status == nil || *c.Status == found.Status.String() {
				rows = append(rows, row{found.ID, found.Name, found.Email, found.Status.String(), found.AdminID, found.AdminEmail})
			}
		}
		return printList(e.Out, c.listing, rows, "ID\tNAME\tSTATUS\tADMINISTRATOR", func(r row) string {
			return fmt.Sprintf("%d\t%s\t%s\t%s", r.ID, r.Name, r.Status, r.AdminEmail)
		})
	})
}

type companySetAdminCmd struct {
	Company int64  `required:"" placeholder:"ID" help:"The company."`
	Email   string `required:"" help:"An existing customer, who joins the company if need be."`
}

func (c *companySetAdminCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		admin, err := s.Members.CustomerID(ctx, operator, c.Email)
		if err != nil {
			return err
		}
		updated, err := s.Companies.Update(ctx, operator, c.Company, company.Edit{AdminID: &admin})
		if err == nil {
			_, err = fmt.Fprintf(e.Out, "%s administers %s.\n", updated.AdminEmail, text.Isolate(updated.Name))
		}
		return err
	})
}

type companyDeleteCmd struct {
	Company int64 `required:"" placeholder:"ID" help:"The company."`
	Yes     bool  `env:"-" help:"Confirm that it cannot be undone."`
}

func (c *companyDeleteCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		found, err := s.Companies.Get(ctx, operator, c.Company)
		if err != nil {
			return err
		}
		if !c.Yes {
			return fmt.Errorf("this deletes %q with its roles, memberships and history, for good: add --yes", found.Name)
		}
		if err = s.Companies.Delete(ctx, operator, c.Company); err == nil {
			_, err = fmt.Fprintf(e.Out, "Deleted %s.\n", text.Isolate(found.Name))
		}
		return err
	})
}
