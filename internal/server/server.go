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

	"rolebook/internal/app"
	"rolebook/internal/web"
)

const shutdownTimeout = 25 * time.Second

// Config holds the HTTP settings.
type Config struct {
	// PublicURL is the base of links in replies. Without it they lead to the host that was asked.
	PublicURL string
	// CORSOrigins may call from a browser. Without any, all may.
	CORSOrigins    []string
	TrustedProxies []netip.Prefix
	Pages          web.Settings
	Log            *slog.Logger
}

// Server answers HTTP.
type Server struct {
	services *app.Services
	config   Config
}

// New returns a server that is ready to Run.
func New(services *app.Services, config Config) *Server {
	return &Server{services: services, config: config}
}

// Run serves until ctx ends, and then lets running requests finish. The listener for metrics may be nil.
func (s *Server) Run(ctx context.Context, public, private net.Listener) error {
	group, ctx := errgroup.WithContext(ctx)
	var m *metrics
	if private != nil {
		m = newMetrics(s.services)
		group.Go(func() error { return s.serve(ctx, private, m.handler()) })
	}
	group.Go(func() error { return s.serve(ctx, public, s.observe(m, s.cors(s.mux()))) })
	group.Go(func() error {
		s.services.RunBackground(ctx)
		return nil
	})
	return group.Wait()
}

func (s *Server) serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       20 * time.Second,
		WriteTimeout:      45 * time.Second,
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
