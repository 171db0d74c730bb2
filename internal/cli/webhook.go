package cli

import (
	"context"
	"fmt"
	"io"

	"rolebook/internal/app"
	"rolebook/internal/core/audit"
	"rolebook/internal/remote"
	"rolebook/internal/store"
)

type webhookCmd struct {
	Add    webhookAddCmd    `cmd:"" help:"Send events to a URL, and print the secret that signs them. It is not shown again."`
	List   webhookListCmd   `cmd:"" help:"List the webhooks, with what each has yet to take."`
	Remove webhookRemoveCmd `cmd:"" help:"Remove a webhook, and drop what it has yet to take."`
	Rotate webhookRotateCmd `cmd:"" help:"Print a new secret. Deliveries are signed with the former one too for a day."`
	Test   webhookTestCmd   `cmd:"" help:"Send a message of the type webhook.test now."`
	Retry  webhookRetryCmd  `cmd:"" help:"Send again all that a webhook has not taken, and turn it on if it is off."`
}

type webhookAddCmd struct {
	URL     string   `name:"url" env:"-" required:"" help:"The receiver."`
	Events  []string `env:"-" placeholder:"TYPES" help:"The types to send, such as 'role.*,member.removed'. The default is all."`
	Company int64    `env:"-" placeholder:"ID" help:"The one company whose events to send. The default is all."`
}

func (c *webhookAddCmd) Run(ctx context.Context, e *env) error {
	if err := remote.CheckURL("--url", c.URL); err != nil {
		return err
	}
	if err := audit.CheckPatterns(c.Events); err != nil {
		return err
	}
	return e.withServices(ctx, openerFor(c.Company != 0), func(s *app.Services) error {
		id, secret, err := s.Events.AddWebhook(ctx, operator, c.URL, c.Events, c.Company)
		if err == nil {
			fmt.Fprintf(e.Err, "Added webhook %d. Try it with: rolebook webhook test %[1]d\n", id)
			_, err = fmt.Fprintln(e.Out, secret)
		}
		return err
	})
}

type webhookListCmd struct {
	listing
}

func (c *webhookListCmd) Run(ctx context.Context, e *env) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		webhooks, err := s.Events.Webhooks(ctx, operator)
		if err != nil {
			return err
		}
		return printWebhooks(e.Out, c.listing, webhooks)
	})
}

func printWebhooks(out io.Writer, l listing, webhooks []audit.Webhook) error {
	return printList(
		out,
		l,
		webhooks,
		"ID\tURL\tEVENTS\tCOMPANY\tQUEUED\tFAILED\tLAST ERROR",
		func(w audit.Webhook) string {
			reach := "all"
			if w.CompanyID != 0 {
				reach = fmt.Sprint(w.CompanyID)
			}
			if w.TurnedOff {
				w.LastError = "turned off: the receiver answered 410"
			}
			return fmt.Sprintf("%d\t%s\t%s\t%s\t%d\t%d\t%s", w.ID, w.URL, w.Events, reach, w.Queued, w.Failed, w.LastError)
		},
	)
}

// oneWebhook is the argument of the other commands.
type oneWebhook struct {
	ID int64 `arg:"" help:"The webhook's id, from the list."`
}

// run prints what fn says that it has done.
func (oneWebhook) run(ctx context.Context, e *env, fn func(*audit.Service) (string, error)) error {
	return e.withServices(ctx, store.OpenExisting, func(s *app.Services) error {
		done, err := fn(s.Events)
		if err == nil {
			_, err = fmt.Fprintln(e.Out, done)
		}
		return err
	})
}

type (
	webhookRemoveCmd struct{ oneWebhook }
	webhookRotateCmd struct{ oneWebhook }
	webhookTestCmd   struct{ oneWebhook }
	webhookRetryCmd  struct{ oneWebhook }
)

func (c *webhookRemoveCmd) Run(ctx context.Context, e *env) error {
	return c.run(ctx, e, func(s *audit.Service) (string, error) {
		dropped, err := s.RemoveWebhook(ctx, operator, c.ID)
		if dropped > 0 {
			fmt.Fprintf(e.Err, "Dropped %d event(s) that it had not taken. The feed still has them.\n", dropped)
		}
		return fmt.Sprintf("Removed webhook %d.", c.ID), err
	})
}

func (c *webhookRotateCmd) Run(ctx context.Context, e *env) error {
	return c.run(ctx, e, func(s *audit.Service) (string, error) { return s.RotateWebhook(ctx, operator, c.ID) })
}

func (c *webhookTestCmd) Run(ctx context.Context, e *env) error {
	return c.run(ctx, e, func(s *audit.Service) (string, error) {
		return "The receiver took it.", s.TestWebhook(ctx, operator, c.ID)
	})
}

func (c *webhookRetryCmd) Run(ctx context.Context, e *env) error {
	return c.run(ctx, e, func(s *audit.Service) (string, error) {
		count, err := s.RetryWebhook(ctx, operator, c.ID)
		return fmt.Sprintf("Queued %d event(s). A running server sends them.", count), err
	})
}
