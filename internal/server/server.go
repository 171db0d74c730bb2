// Package server puts the APIs and pages behind one HTTP handler, and runs it.
package server

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"time"

	"golang.org/x/sync/errgroup"

	"rolebook/graph"
	"rolebook/internal/api/gateway"
	"rolebook/internal/api/gql"
	"rolebook/internal/app"
	"rolebook/internal/lib/locale"
	"rolebook/internal/remote/magento"
	"rolebook/internal/web"
)

const (
	writeTimeout    = 45 * time.Second
	shutdownTimeout = 25 * time.Second
)

// Config holds the HTTP settings.
type Config struct {
	// PublicURL is the base of links in replies. Without it they lead to the host that was asked.
	PublicURL string
	// CORSOrigins may call from a browser. Without any, all may.
	CORSOrigins    []string
	TrustedProxies []netip.Prefix
	// StoreLocales has the language of each store view that has one.
	StoreLocales map[string]locale.Tag
	Pages        web.Settings
	// Shop is nil without one.
	Shop    *magento.Shop
	Gateway gateway.Config
	Log     *slog.Logger
}

// Server answers HTTP.
type Server struct {
	services *app.Services
	config   Config
	adobe    *gql.Handler
}

// New returns a server that is ready to Run.
func New(services *app.Services, config Config) *Server {
	adobe := &graph.Resolver{All: services.All, ShopFor: config.Gateway.ShopFor}
	return &Server{services: services, config: config, adobe: adobe.Handler()}
}

// Listeners are the ports to serve on. Only Public is required.
type Listeners struct {
	Public, Gateway, Metrics net.Listener
}

// Run serves until ctx ends, and then lets running requests finish.
// It calls ready once nothing is left that could refuse the settings.
func (s *Server) Run(ctx context.Context, l Listeners, ready func()) (err error) {
	var front *gateway.Gateway
	if l.Gateway != nil {
		if front, err = gateway.New(ctx, s.config.Gateway, s.adobe, s.services.All); err != nil {
			return err
		}
	}
	ready()
	group, ctx := errgroup.WithContext(ctx)
	var m *metrics
	if l.Metrics != nil {
		m = newMetrics(s.services, s.config.Shop, front)
		group.Go(func() error { return s.serve(ctx, l.Metrics, m.handler(), 0) })
	}
	if front != nil {
		// A mutation can take a few calls to the shop, one after the other.
		group.Go(func() error {
			return s.serve(ctx, l.Gateway, s.observe(m, s.gatewayCORS(front)), 5*s.config.Shop.Timeout())
		})
		group.Go(func() error {
			front.Run(ctx)
			return nil
		})
	}
	group.Go(func() error { return s.serve(ctx, l.Public, s.observe(m, s.cors(compress(s.mux()))), 0) })
	group.Go(func() error {
		s.services.RunBackground(ctx)
		return nil
	})
	return group.Wait()
}

// serve gives a reply extra time on top of the usual.
func (s *Server) serve(ctx context.Context, listener net.Listener, handler http.Handler, extra time.Duration) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       20 * time.Second,
		WriteTimeout:      writeTimeout + extra,
		IdleTimeout:       2 * time.Minute,
		// GraphQL queries and REST searches travel in the URL.
		MaxHeaderBytes: 1 << 20,
		ErrorLog:       slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownTimeout)
	defer cancel()
	if err := server.Shutdown(ctx); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	s.config.Log.Warn("closing the connections that did not finish in time")
	return server.Close()
}
