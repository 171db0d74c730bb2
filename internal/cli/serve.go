package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"
	"syscall"

	"github.com/alecthomas/kong"

	"rolebook/internal/app"
	"rolebook/internal/core/authn"
	"rolebook/internal/server"
	"rolebook/internal/store"
	"rolebook/internal/web"
)

// ballast makes Go collect garbage only after every 32 MB, where a small heap would make it after every 4.
// Nothing touches the ballast, so it takes up no memory itself.
var ballast = sync.OnceValue(func() []byte { return make([]byte, 32<<20) })

// Run checks every setting and takes its ports before it touches the database.
func (c *serveCmd) Run(ctx context.Context, e *env, command *kong.Context) error {
	ballast()
	if c.DemoPassword != "" && !c.Demo {
		return errors.New("--demo-password goes with --demo")
	}
	if c.DemoPassword != "" {
		if err := authn.CheckStrength(c.DemoPassword); err != nil {
			return err
		}
	}
	remove, err := c.moveToTemporary(e, command)
	if err != nil {
		return err
	}
	defer remove()
	config, err := c.serverConfig(e.Err)
	if err != nil {
		return err
	}
	e.log = config.Log
	appConfig, err := c.appConfig(ctx, config.Gateway)
	if err != nil {
		return err
	}
	appConfig.Authn.HashCost = e.HashCost
	var l server.Listeners
	addresses := []any{"version", currentVersion()}
	for _, port := range []struct {
		listener                    *net.Listener
		flag, address, logged, path string
	}{
		{&l.Public, "--listen", c.Listen, "url", ""},
		{&l.Metrics, "--metrics-listen", c.MetricsListen, "metrics", "/metrics"},
		{&l.Gateway, "--gateway-listen", c.GatewayListen, "gateway", "/graphql"},
	} {
		if port.address == "" && port.listener != &l.Public {
			continue
		}
		if *port.listener, err = listen(ctx, port.flag, port.address); err != nil {
			return err
		}
		defer (*port.listener).Close()
		addresses = append(addresses, port.logged, urlOf(*port.listener)+port.path)
	}
	base := cmp.Or(config.PublicURL, urlOf(l.Public))
	appConfig.Pages = c.mailPages(base)
	if err := appConfig.Pages.Check(); err != nil {
		return err
	}
	if appConfig.Mailer, err = c.mailer(); err != nil {
		return err
	}

	return e.withStore(ctx, store.Open, func(st *store.Store) error {
		services, err := app.New(ctx, st, appConfig)
		if err != nil {
			return err
		}
		if config.Pages.Demo, err = c.prepareDemo(ctx, services, c.exposure(l.Public)); err != nil {
			return err
		}
		if err := c.seed(ctx, e, st, services.Authn.Source()); err != nil {
			return err
		}
		if c.Demo {
			c.printDemo(ctx, e.Out, services, base, config.Pages.Demo)
			debug.FreeOSMemory() // Checking the demo's passwords took 19 MB each.
		}
		ready := func() {
			config.Log.Info("ready", addresses...)
			if c.Temporary && !c.Demo {
				fmt.Fprintln(e.Out, urlOf(l.Public))
			}
		}
		if err = server.New(services, config).Run(ctx, l, ready); err == nil {
			config.Log.Info("stopped")
		}
		return err
	})
}

func (c *serveCmd) serverConfig(log io.Writer) (config server.Config, err error) {
	config.Log = slog.New(slog.NewJSONHandler(log, &slog.HandlerOptions{Level: c.LogLevel}))
	if config.Gateway, err = c.gatewayConfig(config.Log); err != nil {
		return config, err
	}
	config.Shop = config.Gateway.Shop
	config.Pages = web.Settings{
		AllowEscalation: c.AllowEscalation,
		Passwords:       c.passwords(),
		ShopSignIn:      config.Shop != nil && (c.GatewayListen != "" || !c.passwords()),
	}
	if config.PublicURL, err = c.publicURL(); err != nil {
		return config, err
	}
	if config.CORSOrigins, err = c.corsOrigins(); err != nil {
		return config, err
	}
	if config.StoreLocales, err = c.storeLocales(); err != nil {
		return config, err
	}
	config.TrustedProxies, err = c.trustedProxies()
	return config, err
}

func listen(ctx context.Context, flag, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return nil, fmt.Errorf("%s is in use: stop what is there, or choose another address with %s", address, flag)
	case err != nil:
		return nil, fmt.Errorf("%w: %s takes an address such as 127.0.0.1:8080", err, flag)
	}
	return listener, nil
}

func tcpAddr(l net.Listener) *net.TCPAddr {
	addr, _ := l.Addr().(*net.TCPAddr)
	return addr
}

func urlOf(l net.Listener) string {
	addr := tcpAddr(l)
	if addr.IP.IsUnspecified() {
		return fmt.Sprintf("http://localhost:%d", addr.Port)
	}
	return "http://" + addr.String()
}
