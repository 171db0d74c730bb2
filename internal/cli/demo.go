package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"net/url"
	"slices"

	"rolebook/internal/app"
	"rolebook/internal/web"
)

// exposure names the setting that lets other machines reach the server, or is "" if none does.
func (c *serveCmd) exposure(listener net.Listener) string {
	public, _ := url.Parse(c.PublicURL) // publicURL has checked it.
	host, _ := netip.ParseAddr(public.Hostname())
	switch {
	case !tcpAddr(listener).IP.IsLoopback():
		return "--listen"
	case len(c.TrustedProxy) > 0:
		return "--trusted-proxy"
	case c.PublicURL != "" && !host.IsLoopback() && public.Hostname() != "localhost":
		return "--public-url"
	}
	return ""
}

// prepareDemo fills the demo if asked, keeps a public password off the network, and returns what the pages may offer.
func (c *serveCmd) prepareDemo(ctx context.Context, s *app.Services, exposure string) (web.Demo, error) {
	password := cmp.Or(c.DemoPassword, app.DemoPassword)
	if c.Demo {
		if err := s.FillDemo(ctx, password); err != nil {
			return web.Demo{}, err
		}
	}
	public, err := s.PublicAccounts(ctx)
	if err != nil {
		return web.Demo{}, err
	}
	if password != app.DemoPassword {
		for _, email := range public {
			if err := setPassword(ctx, s, email, password); err != nil {
				return web.Demo{}, err
			}
		}
		public = nil
	}
	if len(public) > 0 && exposure != "" {
		return web.Demo{}, fmt.Errorf(
			"a demo account has the public password, so this database is served on loopback only, and %s opens it to others: "+
				"start once with --demo --demo-password PASSWORD, or name another database with --db",
			exposure,
		)
	}
	demo := web.Demo{On: c.Demo}
	if c.Demo && len(public) > 0 {
		demo.Accounts, demo.Password = public, app.DemoPassword
	}
	return demo, nil
}

func (c *serveCmd) printDemo(ctx context.Context, w io.Writer, s *app.Services, base string, demo web.Demo) {
	fmt.Fprintf(
		w, "\nRolebook demo\n\n  Roles page   %[1]s/\n  Playground   %[1]s/playground\n  GraphQL      %[1]s/graphql\n", base,
	)
	if c.SMTPURL == "" {
		fmt.Fprintf(w, "  Mail         written to %s\n", c.MailDir)
	}
	if c.Temporary && len(demo.Accounts) > 0 { // Then the server is on loopback, and the token goes with its database.
		if token, err := s.Authn.CreateIntegration(ctx, operator, "Tour", nil); err == nil {
			fmt.Fprintf(w, "  Back office  %s/operator, with the token %s\n", base, token)
		}
	}
	fmt.Fprintln(w)
	for _, email := range []string{app.DemoAdmin, app.DemoBuyer} {
		password := "keeps the password set earlier; `rolebook customer set-password` changes it"
		if slices.Contains(demo.Accounts, email) {
			password = demo.Password
		} else if has, _ := s.Authn.HasPassword(ctx, email, c.DemoPassword); has {
			password = "the one given with --demo-password"
		}
		fmt.Fprintf(w, "  %s   %s\n", email, password)
	}
	// A chosen password stays out of the output, which may end up in a log.
	query := "{ __typename }"
	if len(demo.Accounts) > 0 {
		query = fmt.Sprintf(`mutation { generateCustomerToken(email: \"%s\", password: \"%s\") { token } }`,
			demo.Accounts[0], demo.Password)
	}
	fmt.Fprintf(w, "\n  curl %s/graphql -H 'Content-Type: application/json' -d '{\"query\": \"%s\"}'\n\n", base, query)
}
