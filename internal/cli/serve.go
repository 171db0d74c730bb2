package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"runtime/debug"
	"syscall"

	"rolebook/internal/app"
	"rolebook/internal/remote/mail"
	"rolebook/internal/server"
	"rolebook/internal/store"
)

// Run checks every setting and takes its ports before it touches the database.
func (c *serveCmd) Run(ctx context.Context, e *env) error {
	if c.DemoPassword != "" && !c.Demo {
		return errors.New("--demo-password goes with --demo")
	}
	config, err := c.serverConfig(e)
	if err != nil {
		return err
	}
	appConfig, err := c.appConfig(config.Log)
	if err != nil {
		return err
	}
	public, err := listen(ctx, "--listen", c.Listen)
	if err != nil {
		return err
	}
	defer public.Close()
	var private net.Listener
	addresses := []any{"version", currentVersion(), "url", urlOf(public)}
	if c.MetricsListen != "" {
		if private, err = listen(ctx, "--metrics-listen", c.MetricsListen); err != nil {
			return err
		}
		defer private.Close()
		addresses = append(addresses, "metrics", urlOf(private)+"/metrics")
	}
	base := cmp.Or(config.PublicURL, urlOf(public))
	if appConfig.Mailer, err = mail.New(c.mailConfig(base)); err != nil {
		return err
	}

	return e.withStore(ctx, store.Open, func(st *store.Store) error {
		services, err := app.New(ctx, st, appConfig)
		if err != nil {
			return err
		}
		if config.Pages.Demo, err = c.prepareDemo(ctx, services, c.exposure(public)); err != nil {
			return err
		}
		if c.Demo {
			c.printDemo(ctx, e.Out, services, base, config.Pages.Demo)
			debug.FreeOSMemory() // Checking the demo's passwords took 19 MB each.
		}
		config.Log.Info("ready", addresses...)
		defer config.Log.Info("stopped")
		return server.New(services, config).Run(ctx, public, private)
	})
}

func (c *serveCmd) serverConfig(e *env) (config server.Config, err error) {
	config.Log = slog.New(slog.NewJSONHandler(e.Err, &slog.HandlerOptions{Level: c.LogLevel}))
	config.Pages.AllowEscalation = c.AllowEscalation
	if config.PublicURL, err = c.publicURL(); err != nil {
		return config, err
	}
	if config.CORSOrigins, err = c.corsOrigins(); err != nil {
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
