package cli

import (
	"context"
	"fmt"

	"rolebook/internal/app"
	"rolebook/internal/core"
	"rolebook/internal/core/company"
	"rolebook/internal/lib/text"
	"rolebook/internal/store"
)

type (
	companyApproveCmd struct{ decision }
	companyRejectCmd  struct{ decision }
	companyBlockCmd   struct{ decision }
)

func (c *companyApproveCmd) Run(ctx context.Context, e *env) error {
	return c.decide(ctx, e, core.Approved)
}
func (c *companyRejectCmd) Run(ctx context.Context, e *env) error {
	return c.decide(ctx, e, core.Rejected)
}
func (c *companyBlockCmd) Run(ctx context.Context, e *env) error {
	return c.decide(ctx, e, core.Blocked)
}

type decision struct {
	Company int64 `required:"" placeholder:"ID" help:"The company."`
}

func (d decision) decide(ctx context.Context, e *env, status core.Status) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		updated, err := s.Companies.Update(ctx, operator, d.Company, company.Edit{Status: &status})
		if err == nil {
			_, err = fmt.Fprintf(e.Out, "%s is %s.\n", text.Isolate(updated.Name), updated.Status)
		}
		return err
	})
}
