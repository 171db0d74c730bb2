// Package gateway stands in front of a Magento shop:
// one schema with both sides' fields, and guards that make the shop obey the roles.
package gateway

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/api/gql"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/services"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote/magento"
)

// Config holds the operator's settings.
type Config struct {
	Shop     *magento.Shop
	Provider *magento.Provider
	// SchemaFile takes the place of introspection, if it is set.
	SchemaFile string
	// Pass holds path prefixes that go to the shop unguarded. CheckPass has taken each.
	Pass  []string
	Rules plan.Rules
	Log   *slog.Logger
}

// limits are far above a shop's, which judges its own fields. Rolebook's fields are held to Rolebook's when they run.
var limits = gql.Limits{
	Lax: true, BodyBytes: 8 << 20, Depth: 100, Fields: 10_000,
	Tokens: 200_000, ValueDepth: 50, FragmentUses: 5000, FragmentDepth: 50, Variables: 2000, ExpandedBytes: 16 << 20,
}

// Gateway answers HTTP.
type Gateway struct {
	services.All
	config Config
	// own runs Rolebook's fields.
	own     *gql.Handler
	schemas *schemas
	refused *prometheus.CounterVec
}

// New refuses a schema file that cannot be used. It does not call the shop, which may start later.
func New(ctx context.Context, config Config, own *gql.Handler, all services.All) (*Gateway, error) {
	g := &Gateway{
		config:  config,
		own:     own,
		schemas: &schemas{config: config, own: own},
		All:     all,
		refused: prometheus.NewCounterVec(
			prometheus.CounterOpts{
				Name: "rolebook_gateway_refusals_total",
				Help: "Guarded fields that were not sent to the shop.",
			},
			[]string{"field", "code"},
		),
	}
	for _, rule := range config.Rules.Guards {
		if exists, err := g.Authz.Exists(ctx, rule.Resource); err != nil {
			return nil, err
		} else if !exists {
			config.Log.Warn(
				"--gateway-guard names a resource that does not exist, so no member may use the field", "guard", rule.String(),
			)
		}
	}
	if err := CheckLinks(ctx, g.Authn); err != nil {
		return nil, err
	}
	if config.SchemaFile != "" {
		if err := g.schemas.load(ctx); err != nil {
			return nil, fmt.Errorf("cannot use --gateway-schema %s: %w", config.SchemaFile, err)
		}
	}
	return g, nil
}

// CheckLinks refuses a database whose members are linked to the shop under another URL.
func CheckLinks(ctx context.Context, authnService *authn.Service) error {
	others, err := authnService.OtherShops(ctx)
	if len(others) == 0 {
		return err
	}
	return fmt.Errorf("members are linked to the shop as %[1]s, so no role would bind them: give that as --magento-url, "+
		"or run `rolebook customer move-links --from %[1]s --to %[2]s`", others[0], strings.TrimPrefix(authnService.Source(), authn.ShopSource))
}

// CheckSchema reads the shop's schema and merges it with Rolebook's, as a gateway would.
// It logs what it must work around.
func CheckSchema(ctx context.Context, config Config, own *gql.Handler) error {
	return (&schemas{config: config, own: own}).load(ctx)
}

// Run keeps the shop's schema up to date until ctx ends.
func (g *Gateway) Run(ctx context.Context) { g.schemas.watch(ctx) }

// Collectors returns the gateway's metrics.
func (g *Gateway) Collectors() []prometheus.Collector { return []prometheus.Collector{g.refused} }

// callerOf returns what the shop is told of a request's caller.
func callerOf(r *http.Request) (magento.Caller, error) {
	authorization, err := authn.ShopAuthorization(r.Header.Get("Authorization"))
	return magento.Caller{
		Header:        r.Header,
		Authorization: authorization,
		Address:       httpx.ExchangeOf(r.Context()).Client,
	}, err
}

// fail answers with one error, and no data.
func (g *Gateway) fail(w http.ResponseWriter, r *http.Request, err error) {
	shown, status := g.own.Present(r.Context(), gqlerror.Wrap(fault.From(err)))
	gql.Result{Status: status, Errors: gqlerror.List{shown}}.Write(w, r)
}
