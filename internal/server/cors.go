package server

import (
	"net/http"
	"slices"

	"github.com/rs/cors"

	"rolebook/internal/api/gateway"
)

// corsOptions can allow any origin and header because no cookies are used: a page has only the token that it was given.
func (s *Server) corsOptions() cors.Options {
	return cors.Options{
		AllowedOrigins: s.config.CORSOrigins,
		AllowedMethods: []string{"GET", "HEAD", "POST", "PUT", "DELETE"},
		AllowedHeaders: []string{"*"},
		ExposedHeaders: []string{requestIDHeader, "Retry-After"},
		MaxAge:         7200,
	}
}

func (s *Server) cors(next http.Handler) http.Handler { return cors.New(s.corsOptions()).Handler(next) }

// gatewayCORS also suits a storefront that sends credentials: 'include', if its origin is named.
// Its cookies are dropped all the same.
func (s *Server) gatewayCORS(next http.Handler) http.Handler {
	options := s.corsOptions()
	options.AllowCredentials = len(options.AllowedOrigins) > 0 && !slices.Contains(options.AllowedOrigins, "*")
	options.ExposedHeaders = append(options.ExposedHeaders, gateway.CacheIDHeader)
	return cors.New(options).Handler(next)
}
