package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"rolebook/internal/api/gateway"
	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/company"
	"rolebook/internal/core/mail"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/locale"
	"rolebook/internal/remote/mailer"
	"rolebook/internal/remote/oidc"
)

// serveCmd is the settings of a server.
type serveCmd struct {
	Listen        string        `default:"127.0.0.1:8080" help:"The address to serve on."`
	PublicURL     string        `name:"public-url" placeholder:"URL" help:"The base URL of links. Without it, links in mail use the listen address, and links in replies use the request's host."`
	CORSOrigin    []string      `name:"cors-origin" placeholder:"ORIGIN" help:"An origin whose pages may call. Repeatable. The default is any, which is safe because there are no cookies."`
	TrustedProxy  []string      `placeholder:"CIDR" help:"A proxy whose X-Forwarded-For counts. Repeatable."`
	StoreLocale   []string      `placeholder:"CODE=LOCALE" help:"The language of labels and mail for requests with that Store header, such as german=de. Repeatable."`
	MetricsListen string        `placeholder:"ADDRESS" help:"The address on which to serve Prometheus /metrics. The default is none."`
	LogLevel      slog.Level    `default:"info" help:"debug, info, warn or error. Requests are logged at info."`
	KeepEvents    time.Duration `placeholder:"DURATION" help:"Remove events, and the history of roles, when they are this old. The default keeps all."`

	Demo         bool   `group:"Demo" help:"Fill an empty database with a company and two accounts."`
	DemoPassword string `group:"Demo" placeholder:"PASSWORD" help:"A password for those accounts in place of the public one."`
	Temporary    bool   `group:"Demo" env:"-" help:"Serve from a throwaway database, print the URL, and leave nothing behind."`
	Seed         string `group:"Demo" env:"-" placeholder:"FILE" help:"A file to import into it first."`
	SeedOrders   string `group:"Demo" env:"-" placeholder:"FILE" help:"A JSON list of carts to submit after that, in company 1. Those with a number are placed. An entry may be a payment or name a delegate, and may have days_ago, oldest first."`

	TokenTTL          time.Duration `group:"Access" name:"token-ttl" default:"1h" help:"How long a customer token lasts."`
	JWTSecret         string        `group:"Access" name:"jwt-secret" placeholder:"SECRET" help:"The signing key, of 32 bytes or more. The default is a random one kept in the database."`
	Passwords         *string       `group:"Access" enum:"on,off" placeholder:"on|off" help:"Whether customers can sign in with a password of Rolebook's own. The default is on, and off with the gateway."`
	AllowRegistration bool          `group:"Access" help:"Let anyone apply for a company with createCompany. The demo always does."`
	AllowEscalation   bool          `group:"Access" help:"Let members hand out more than they hold, as Adobe does."`

	SMTPURL       string `group:"Mail" name:"smtp-url" placeholder:"URL" help:"The mail server: smtp://user:password@host:587 or smtps://host. STARTTLS is required except on loopback, and ?tls=off sends even the password in the clear."`
	MailFrom      string `group:"Mail" placeholder:"ADDRESS" help:"The sender. Required with a mail server."`
	MailDir       string `group:"Mail" default:"rolebook-mail" help:"Where mail is written without a mail server."`
	ResetURL      string `group:"Mail" name:"reset-url" placeholder:"URL" help:"A storefront's page for setting a password, with {token} and {email} in it."`
	InvitationURL string `group:"Mail" name:"invitation-url" placeholder:"URL" help:"A storefront's page for invitations, with {code}, {company_id}, {customer_id} and {role_id} in it."`

	JWKSURL            string        `group:"External sign-in" name:"jwks-url" placeholder:"URL" and:"oidc" xor:"source" help:"An OpenID provider's keys."`
	JWTIssuer          string        `group:"External sign-in" name:"jwt-issuer" placeholder:"ISSUER" and:"oidc" help:"The iss that its tokens must have."`
	JWTAudience        string        `group:"External sign-in" name:"jwt-audience" placeholder:"AUDIENCE" and:"oidc" help:"The aud that its tokens must have."`
	JWTAudienceClaim   string        `group:"External sign-in" name:"jwt-audience-claim" default:"aud" help:"The claim that has the audience. Cognito's is client_id."`
	JWTSubjectClaim    string        `group:"External sign-in" name:"jwt-subject-claim" default:"sub" help:"The claim that has the external_id. Entra's is oid."`
	JWTEmailClaim      string        `group:"External sign-in" name:"jwt-email-claim" default:"email" help:"The claim that has the email."`
	JWTVerifiedClaim   string        `group:"External sign-in" name:"jwt-verified-claim" default:"email_verified" help:"The claim that says that the email is verified."`
	MagentoURL         string        `group:"External sign-in" name:"magento-url" placeholder:"URL" xor:"source" help:"A Magento shop whose customer tokens work here."`
	MagentoStore       string        `group:"External sign-in" placeholder:"CODE" help:"The store view for a request without a Store header. The default is the shop's."`
	MagentoTimeout     time.Duration `group:"External sign-in" default:"60s" help:"How long the shop may take to answer."`
	MagentoIntegration string        `group:"External sign-in" placeholder:"FILE" help:"The four secrets of an integration at the shop, to comment on orders and follow their status."`

	gatewayFlags `group:"Gateway"`
}

func (c *serveCmd) appConfig(ctx context.Context, shop gateway.Config) (config app.Config, err error) {
	config = app.Config{
		Authn:      authn.Config{Secret: c.JWTSecret, TokenTTL: c.TokenTTL, PasswordsOff: !c.passwords()},
		Authz:      authz.Config{AllowEscalation: c.AllowEscalation, MembersOnly: c.GatewayMembersOnly},
		Purchases:  purchase.Config{AccountMethods: shop.Rules.AccountMethods, OrderNeeds: shop.Rules.OrderNeeds()},
		KeepEvents: c.KeepEvents, Log: shop.Log,
		Companies: company.Config{AllowRegistration: c.AllowRegistration || c.Demo},
	}
	switch {
	case c.TokenTTL < time.Second:
		err = errors.New("--token-ttl must be a second or more, such as 30m")
	case c.KeepEvents < 0:
		err = errors.New("--keep-events must not be negative: 365d keeps a year")
	case c.JWKSURL != "":
		config.Authn.Provider, err = oidc.New(oidc.Config{
			KeysURL:       c.JWKSURL,
			Issuer:        c.JWTIssuer,
			Audience:      c.JWTAudience,
			AudienceClaim: c.JWTAudienceClaim,
			SubjectClaim:  c.JWTSubjectClaim,
			EmailClaim:    c.JWTEmailClaim,
			VerifiedClaim: c.JWTVerifiedClaim,
		})
	case shop.Provider != nil:
		config.Authn.Provider = shop.Provider
		if c.MagentoIntegration != "" {
			config.Purchases.BackOffice, err = readIntegration(ctx, shop.Shop, c.MagentoIntegration)
		}
	}
	if err != nil {
		return config, err
	}
	return config, config.Authn.Check()
}

func (c *serveCmd) passwords() bool {
	if c.Passwords == nil {
		return c.GatewayListen == ""
	}
	return *c.Passwords == "on"
}

func (c *serveCmd) mailer() (*mailer.Mailer, error) {
	return mailer.New(mailer.Config{SMTPURL: c.SMTPURL, Dir: c.MailDir, From: c.MailFrom})
}

// mailPages puts the codes for Rolebook's own pages in the fragment, which browsers send to no server.
func (c *serveCmd) mailPages(base string) mail.Pages {
	return mail.Pages{
		Base:          base,
		ResetURL:      cmp.Or(c.ResetURL, base+"/set-password#email={email}&token={token}"),
		InvitationURL: cmp.Or(c.InvitationURL, base+"/accept-invitation#code={code}"),
	}
}

func (c *serveCmd) publicURL() (string, error) {
	u, err := url.Parse(c.PublicURL)
	if c.PublicURL != "" &&
		(err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") || u.RawQuery != "" || u.Fragment != "") {
		return "", errors.New("--public-url must look like https://roles.shop.example")
	}
	return strings.TrimRight(c.PublicURL, "/"), nil
}

func (c *serveCmd) corsOrigins() ([]string, error) {
	var origins []string
	for _, origin := range c.CORSOrigin {
		origin = strings.TrimRight(strings.TrimSpace(origin), "/")
		if _, host, ok := strings.Cut(origin, "://"); origin != "*" && (!ok || strings.Contains(host, "/")) {
			return nil, fmt.Errorf("--cors-origin must look like https://shop.example, not %q", origin)
		}
		origins = append(origins, origin)
	}
	return origins, nil
}

func (c *serveCmd) trustedProxies() ([]netip.Prefix, error) {
	var prefixes []netip.Prefix
	for _, given := range c.TrustedProxy {
		given = strings.TrimSpace(given)
		if addr, err := netip.ParseAddr(given); err == nil {
			given = netip.PrefixFrom(addr, addr.BitLen()).String()
		}
		prefix, err := netip.ParsePrefix(given)
		if err != nil {
			return nil, fmt.Errorf("--trusted-proxy must look like 10.0.0.0/8, not %q", given)
		}
		prefixes = append(prefixes, prefix)
	}
	return prefixes, nil
}

func (c *serveCmd) storeLocales() (map[string]locale.Tag, error) {
	locales := map[string]locale.Tag{}
	for _, given := range c.StoreLocale {
		code, tag, _ := strings.Cut(given, "=")
		if code = strings.TrimSpace(code); code == "" || locales[code] != "" || locale.Parse(tag) == "" {
			return nil, fmt.Errorf("--store-locale must look like german=de, once for each store, not %q", given)
		}
		locales[code] = locale.Parse(tag)
	}
	return locales, nil
}
