package cli

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"rolebook/internal/api/gateway"
	"rolebook/internal/api/gateway/plan"
	"rolebook/internal/remote"
	"rolebook/internal/remote/magento"
)

// gatewayFlags are the settings of the gateway in front of a shop.
type gatewayFlags struct {
	GatewayListen         string   `placeholder:"ADDRESS" help:"The address on which to stand in front of --magento-url. The default is none."`
	GatewaySchema         string   `placeholder:"FILE" help:"The shop's schema, as SDL or the JSON of an introspection. The default is to ask the shop."`
	GatewayPass           []string `placeholder:"PREFIX" help:"A path that goes to the shop unguarded, such as a payment provider's callback. Repeatable."`
	GatewayGuard          []string `placeholder:"TYPE.FIELD=RESOURCE" help:"A field of the shop's for which a member needs a resource. Repeatable."`
	GatewayMembersOnly    bool     `help:"Let only active members with a linked account order, and no guests or ordinary customers."`
	GatewayAccountPayment []string `default:"purchaseorder,companycredit" placeholder:"METHOD" help:"The payment methods that pay on account, at the gateway and over REST. The default is purchaseorder,companycredit."`
}

// A shop's first calls after its cache was cleaned take ten seconds, and a storefront cannot do without the answer.
const gatewaySignInTimeout = 15 * time.Second

// gatewayConfig has no Shop without --magento-url.
func (c *serveCmd) gatewayConfig(log *slog.Logger) (config gateway.Config, err error) {
	switch {
	case c.GatewayListen != "" && c.MagentoURL == "":
		return config, errors.New("--gateway-listen needs --magento-url, the shop to stand in front of")
	case c.MagentoStore != "" && c.MagentoURL == "":
		return config, errors.New("--magento-store goes with --magento-url")
	case c.MagentoIntegration != "" && c.MagentoURL == "":
		return config, errors.New("--magento-integration goes with --magento-url")
	case c.GatewayListen == "" && (c.GatewaySchema != "" || c.GatewayMembersOnly || len(c.GatewayPass)+len(c.GatewayGuard) > 0):
		return config, errors.New(
			"--gateway-schema, --gateway-pass, --gateway-members-only and --gateway-guard go with --gateway-listen",
		)
	}
	config = gateway.Config{SchemaFile: c.GatewaySchema, Pass: c.GatewayPass, Log: log}
	for _, prefix := range c.GatewayPass {
		if err := gateway.CheckPass(prefix); err != nil {
			return config, err
		}
	}
	if config.Rules, err = c.rules(); err != nil {
		return config, err
	}
	if c.MagentoURL == "" {
		return config, nil
	}
	signIn := remote.CallTimeout
	if c.GatewayListen != "" {
		signIn = gatewaySignInTimeout
	}
	config.Shop, err = magento.New(magento.Config{
		URL:           c.MagentoURL,
		Store:         c.MagentoStore,
		Timeout:       c.MagentoTimeout,
		SignInTimeout: min(signIn, c.MagentoTimeout),
	})
	if err == nil {
		config.Provider = magento.NewProvider(config.Shop)
	}
	return config, err
}

func (f gatewayFlags) rules() (rules plan.Rules, err error) {
	for _, given := range f.GatewayGuard {
		rule, ok := plan.ParseRule(given)
		if !ok {
			return rules, fmt.Errorf(
				"--gateway-guard must look like Mutation.requestReturn=Acme_Returns::request, not %q", given,
			)
		}
		rules.Guards = append(rules.Guards, rule)
	}
	for _, method := range f.GatewayAccountPayment {
		if method = strings.TrimSpace(method); method != "" {
			rules.AccountMethods = append(rules.AccountMethods, method)
		}
	}
	return rules, nil
}
