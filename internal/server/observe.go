package server

import (
	"cmp"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
	"rolebook/internal/lib/text"
)

const (
	requestIDHeader   = "X-Request-Id"
	maxRequestIDBytes = 256
)

var noStore, noSniff = []string{"no-store"}, []string{"nosniff"}

// observe gives each request an id and a client address, and logs and counts it. The metrics may be nil.
func (s *Server) observe(m *metrics, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		exchange := &httpx.Exchange{ID: requestID(r), Client: clientAddr(r, s.config.TrustedProxies)}
		r = r.WithContext(httpx.WithExchange(locale.With(r.Context(), s.localeOf(r)), exchange))
		header := w.Header()
		header[requestIDHeader] = []string{exchange.ID}
		header["Cache-Control"], header["X-Content-Type-Options"] = noStore, noSniff

		recorder := &statusRecorder{ResponseWriter: w}
		defer func() {
			panicked := recover()
			begun := recorder.status != 0
			if panicked != nil && !begun {
				writeLine(recorder, r, fault.Panicked(panicked))
			}
			// The pattern and never the URL, which can hold a token or a password.
			route, status, took := cmp.Or(r.Pattern, "none"), cmp.Or(recorder.status, http.StatusOK), time.Since(start)
			m.count(route, status, took)
			s.log(r, exchange, route, status, took)
			if panicked != nil && begun {
				panic(panicked) // net/http breaks the connection, which is all that is left to say.
			}
		}()
		next.ServeHTTP(recorder, r)
	})
}

func (s *Server) log(r *http.Request, e *httpx.Exchange, route string, status int, took time.Duration) {
	level, cause, reason := slog.LevelInfo, e.Cause(), e.Reason()
	if cause != nil {
		level = slog.LevelError
	} else if reason != "" {
		level = slog.LevelWarn
	}
	handler := s.config.Log.Handler()
	if !handler.Enabled(r.Context(), level) {
		return
	}
	// A record made by hand skips the logger's look at the call stack.
	record := slog.NewRecord(time.Now(), level, "request", 0)
	record.AddAttrs(
		slog.String("request_id", e.ID), slog.String("method", fault.Clip(r.Method)), slog.String("route", route),
		slog.Int("status", status), slog.Int64("duration_us", took.Microseconds()), slog.String("client", e.Client.String()),
	)
	if cause != nil {
		record.AddAttrs(slog.String("error", cause.Error()))
	}
	if reason != "" {
		record.AddAttrs(slog.String("reason", reason))
	}
	_ = handler.Handle(r.Context(), record) // There is nowhere else to report it.
}

// requestID keeps the id that a proxy or a caller has given, so that one id follows a request through all logs.
func requestID(r *http.Request) string {
	if id := r.Header.Get(requestIDHeader); id != "" && len(id) <= maxRequestIDBytes && text.Plain(id) {
		return id
	}
	return strconv.FormatUint(rand.Uint64()|1<<63, 16) //nolint:gosec // It need only differ, not be secret.
}

type statusRecorder struct {
	http.ResponseWriter
	status int
}

func (r *statusRecorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *statusRecorder) Write(p []byte) (int, error) {
	r.status = cmp.Or(r.status, http.StatusOK)
	return r.ResponseWriter.Write(p)
}

// Unwrap lets http.ResponseController reach the connection.
func (r *statusRecorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }
