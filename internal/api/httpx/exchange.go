// Package httpx is the HTTP plumbing that all APIs share.
package httpx

import (
	"cmp"
	"context"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
)

// Route is one endpoint. Path is a pattern of net/http, and Method may be empty for all.
type Route struct {
	Method, Path string
	Handler      http.HandlerFunc
}

// Pattern is how net/http names the route.
func (r Route) Pattern() string { return strings.TrimSpace(r.Method + " " + r.Path) }

// PlainPath leaves out what clients of a PHP shop add to a path: /index.php, a doubled slash and a last one.
func PlainPath(path string) string {
	path = strings.TrimSuffix(strings.ReplaceAll(path, "//", "/"), "/")
	return cmp.Or(strings.TrimPrefix(path, "/index.php"), "/")
}

// Exchange is what the server and an API tell each other about one request.
type Exchange struct {
	ID            string
	Client        netip.Addr
	cause, reason atomic.Pointer[fault.Error]
}

type exchangeKey struct{}

// WithExchange attaches e to a request's context.
func WithExchange(ctx context.Context, e *Exchange) context.Context {
	return context.WithValue(ctx, exchangeKey{}, e)
}

// ExchangeOf returns what WithExchange attached.
func ExchangeOf(ctx context.Context) *Exchange {
	e, _ := ctx.Value(exchangeKey{}).(*Exchange)
	return e
}

// Cause is the first error of the request that the caller was not shown, or nil.
func (e *Exchange) Cause() error {
	if f := e.cause.Load(); f != nil {
		return f.Cause
	}
	return nil
}

// Reason is the first that a refusal of the request has left for the log, or "".
func (e *Exchange) Reason() string {
	if f := e.reason.Load(); f != nil {
		return f.Reason
	}
	return ""
}

// PublicFault returns the fault to show for err. A hidden cause is kept
// for the log, and the fault gets the id under which to find it there.
func PublicFault(ctx context.Context, err error) *fault.Error {
	f := fault.From(err)
	if f.Reason != "" {
		ExchangeOf(ctx).reason.CompareAndSwap(nil, f)
	}
	if f.Cause == nil {
		return f
	}
	e := ExchangeOf(ctx)
	e.cause.CompareAndSwap(nil, f)
	return f.With("request_id", e.ID)
}

// Status is the usual HTTP status for a fault. An API departs from it where its vendor does.
func Status(f *fault.Error) int {
	switch f.Kind {
	case fault.Invalid:
		if f.Code == fault.BodyTooLarge {
			return http.StatusRequestEntityTooLarge
		}
		return http.StatusBadRequest
	case fault.NotFound:
		return http.StatusNotFound
	case fault.Conflict:
		return http.StatusConflict
	case fault.Unauthenticated:
		return http.StatusUnauthorized
	case fault.Forbidden:
		return http.StatusForbidden
	case fault.Throttled:
		return http.StatusTooManyRequests
	case fault.Unavailable:
		return http.StatusServiceUnavailable
	case fault.Internal:
	}
	return http.StatusInternalServerError
}

// Credentials is what a request says about its caller, leaving the choice of company open.
func Credentials(r *http.Request) authn.Request {
	return authn.Request{
		Authorization: r.Header.Get("Authorization"),
		Client:        ExchangeOf(r.Context()).Client,
		Store:         r.Header.Get("Store"),
	}
}

// AdobeCredentials is Credentials with the company that the X-Adobe-Company header picks.
// With an error it picks none, so that the token can still be judged first.
func AdobeCredentials(r *http.Request) (authn.Request, error) {
	credentials := Credentials(r)
	header := strings.TrimSpace(r.Header.Get("X-Adobe-Company"))
	if header == "" || credentials.Authorization == "" {
		return credentials, nil
	}
	company, err := uid.Decode(header)
	switch {
	case err != nil:
		return credentials, err
	case company == 0:
		return credentials, fault.Denied()
	}
	credentials.Company = company
	return credentials, nil
}

// BaseURL is where links in a reply start: the public URL if one is configured, or else the host that was asked.
func BaseURL(publicURL string, r *http.Request) string {
	if publicURL != "" {
		return publicURL
	}
	return "http://" + r.Host
}
