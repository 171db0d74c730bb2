package gql

import (
	"context"
	"net/http"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
)

type authenticated struct {
	caller *authn.Caller
	err    error
}

type executionKey struct{}

func executionOf(ctx context.Context) *execution {
	e, _ := ctx.Value(executionKey{}).(*execution)
	return e
}

// Caller returns the customer who makes the request, in the company that X-Adobe-Company picks.
// The token is looked at only when a resolver asks, so a stale one does not stop a sign-in.
func Caller(ctx context.Context) (*authn.Caller, error) {
	e := executionOf(ctx)
	credentials, badHeader := httpx.AdobeCredentials(e.request)
	caller, err := e.authenticate(ctx, credentials)
	if err != nil {
		return caller, err
	}
	return caller, badHeader
}

// ChosenCompany returns the company that X-Adobe-Company names, or 0.
func ChosenCompany(ctx context.Context) (int64, error) {
	credentials, err := httpx.AdobeCredentials(executionOf(ctx).request)
	return credentials.Company, err
}

// CallerIn is Caller in the given company, or for 0 the customer's first usable one.
func CallerIn(ctx context.Context, company int64) (*authn.Caller, error) {
	e := executionOf(ctx)
	credentials := httpx.Credentials(e.request)
	credentials.Company = company
	return e.authenticate(ctx, credentials)
}

// Account returns the account at the shop whose token the request carries, or nil.
func Account(ctx context.Context) (*authn.ProviderAccount, error) {
	e := executionOf(ctx)
	return e.handler.config.Authn.AccountOf(ctx, httpx.Credentials(e.request), e.audience)
}

func (e *execution) authenticate(ctx context.Context, credentials authn.Request) (*authn.Caller, error) {
	known, ok := e.callers[credentials.Company]
	if !ok {
		known.caller, known.err = e.handler.config.Authn.Authenticate(ctx, credentials, e.audience)
		if e.callers == nil {
			e.callers = map[int64]authenticated{}
		}
		e.callers[credentials.Company] = known
	}
	return known.caller, known.err
}

// Request returns the HTTP request that is being answered.
func Request(ctx context.Context) *http.Request { return executionOf(ctx).request }
