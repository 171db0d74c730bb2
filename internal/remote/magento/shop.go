// Package magento calls a Magento shop.
package magento

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote"
)

// Config says where a shop is.
type Config struct {
	URL string
	// Store is the code of the store view for a request that names none, or "" for the shop's default.
	Store string
	// Timeout bounds a call, and SignInTimeout the one that asks whose a token is.
	Timeout, SignInTimeout time.Duration
}

// Shop is a client of one shop. It follows no redirect and keeps no cookie.
type Shop struct {
	regions   *cache.Cache[string, knownRegions]
	config    Config
	base      *url.URL
	transport *http.Transport
	queries   atomic.Pointer[queries]
	calls     *prometheus.CounterVec
	durations *prometheus.HistogramVec
}

var storeCode = regexp.MustCompile(`^[A-Za-z]\w{0,63}$`)

// New checks the settings, and calls nobody.
func New(config Config) (*Shop, error) {
	if err := remote.CheckURL("--magento-url", config.URL); err != nil {
		return nil, err
	}
	switch {
	case config.Store != "" && !storeCode.MatchString(config.Store):
		return nil, fmt.Errorf("--magento-store must be the code of a store view, such as default, not %q", config.Store)
	case config.Timeout <= 0:
		return nil, errors.New("--magento-timeout must be more than 0, such as 60s")
	}
	config.URL = strings.TrimRight(config.URL, "/")
	base, _ := url.Parse(config.URL) // CheckURL has parsed it.
	if base.User != nil || base.RawQuery != "" || base.Fragment != "" {
		return nil, errors.New(
			"--magento-url cannot have a password, a query or a fragment: the Authorization header carries the customer's token, " +
				"so let Rolebook's address into the shop instead",
		)
	}
	s := &Shop{
		regions: cache.New[string, knownRegions](1 << 20),
		config:  config,
		base:    base,
		transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, DisableCompression: true, MaxIdleConnsPerHost: 256,
			// A mutation on a connection that the shop is just closing is lost, so close first. Apache waits 5 seconds.
			IdleConnTimeout: 4 * time.Second,
		},
		calls: prometheus.NewCounterVec(
			prometheus.CounterOpts{
				Name: "rolebook_shop_calls_total",
				Help: "Calls to the shop, by the status that it answered.",
			},
			[]string{"kind", "status"},
		),
		durations: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "rolebook_shop_call_duration_seconds",
			Help:    "Time until the shop began to answer.",
			Buckets: prometheus.ExponentialBuckets(0.004, 4, 8),
		}, []string{"kind"}),
	}
	s.UseSchema(nil)
	return s, nil
}

// Timeout is the longest that one call takes.
func (s *Shop) Timeout() time.Duration { return s.config.Timeout }

// Collectors returns the metrics of the calls.
func (s *Shop) Collectors() []prometheus.Collector {
	return []prometheus.Collector{s.calls, s.durations}
}

// roundTrip sends a request once, and counts it under a kind.
func (s *Shop) roundTrip(kind string, r *http.Request) (*http.Response, error) {
	began, status := time.Now(), "none"
	response, err := s.transport.RoundTrip(r)
	if err == nil {
		status = strconv.Itoa(response.StatusCode)
	}
	s.calls.WithLabelValues(kind, status).Inc()
	s.durations.WithLabelValues(kind).Observe(time.Since(began).Seconds())
	return response, err
}

// unavailable says what is wrong with the shop, and nothing of where it is.
func unavailable(cause error, format string, args ...any) *fault.Error {
	f := fault.New(fault.Unavailable, fault.ServiceUnavailable, format, args...)
	f.Cause = cause
	return f
}

// translateError words a call that has failed.
func (s *Shop) translateError(err error) *fault.Error {
	switch {
	case errors.Is(err, context.Canceled): // The client has gone, so there is nothing to log.
		return unavailable(nil, "The call to the shop was cancelled.")
	case errors.Is(err, context.DeadlineExceeded):
		return unavailable(err, "The shop did not answer within %s.", s.config.Timeout)
	case neverSent(err):
		return unavailable(err, "The shop cannot be reached.")
	}
	return unavailable(err, "The connection to the shop broke.")
}

func neverSent(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	return untrusted || (ok && op.Op == "dial")
}
