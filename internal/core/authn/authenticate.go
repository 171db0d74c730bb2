package authn

import (
	"context"
	"net/netip"
	"strings"

	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// maxTokenBytes has room for a provider's token that lists hundreds of groups.
const maxTokenBytes = 32 << 10

var (
	errTokenMissing = tokenFault(fault.TokenMissing)
	errTokenInvalid = tokenFault(fault.TokenInvalid)
	errTokenExpired = tokenFault(fault.TokenExpired)
	errTokenRevoked = tokenFault(fault.TokenRevoked)
)

func tokenFault(code fault.Code) *fault.Error {
	return fault.New(fault.Unauthenticated, code, "The current customer isn't authorized.")
}

// Audience says whose tokens an API accepts.
type Audience int

// The audiences can be combined with |.
const (
	Customers Audience = 1 << iota
	Integrations
	// Shoppers are all the shop's customers, whether Rolebook knows them or not. It excludes the others.
	Shoppers
)

// Request is what a request says about its caller.
type Request struct {
	// Authorization is the header of that name.
	Authorization string
	// Company picks one of a customer's companies. With 0 they act in the one that they have chosen,
	// or else in their first usable one.
	Company int64
	Client  netip.Addr
	// Store is the code of the shop's store view that the caller is in, or "".
	Store string
}

// Authenticate finds out who is calling. Its answer is never older than the request.
func (s *Service) Authenticate(ctx context.Context, r Request, audience Audience) (*Caller, error) {
	raw, err := bearer(r.Authorization)
	if err != nil {
		return nil, err
	}
	switch secret := strings.HasPrefix(raw, secretPrefix); {
	case audience == Shoppers:
		return s.shopper(ctx, raw, r)
	case secret && audience&Integrations != 0:
		return s.integration(ctx, raw)
	case secret || audience&Customers == 0:
		return nil, errTokenInvalid
	}
	t, err := s.identify(ctx, raw, r)
	if err != nil {
		return nil, err
	}
	if s.config.PasswordsOff && t.deadline == 0 { // It comes from a sign-in by password.
		return nil, errTokenRevoked
	}
	return s.customer(ctx, t, r.Company)
}

// identify verifies a customer token, whoever has issued it.
func (s *Service) identify(ctx context.Context, raw string, r Request) (*token, error) {
	t, err := s.verify(raw, s.key.Load().secret)
	switch {
	case !fault.Is(err, fault.TokenInvalid):
		return t, err
	case claimsToBeOurs(raw): // Another server may have signed it with a new key.
		key, err := s.loadKey(ctx, s.store)
		if err != nil {
			return nil, err
		}
		return s.verify(raw, key)
	case s.config.Provider != nil:
		return s.verifyExternal(ctx, raw, r)
	}
	return nil, err
}

// bearer takes the token out of an Authorization header. A header without one is a guest's.
func bearer(header string) (string, error) {
	scheme, raw := strings.TrimSpace(header), ""
	if i := strings.IndexAny(scheme, " \t"); i >= 0 {
		scheme, raw = scheme[:i], strings.TrimSpace(scheme[i:])
	}
	switch isBearer := strings.EqualFold(scheme, "Bearer"); {
	case scheme == "", isBearer && raw == "":
		return "", errTokenMissing
	case !isBearer:
		return "", errTokenInvalid
	case len(raw) > maxTokenBytes:
		return "", errTokenInvalid.Because("the token has %d bytes, and the limit is %d", len(raw), maxTokenBytes)
	}
	return raw, nil
}

// OnlyReading marks a request that changes nothing. Its caller is authenticated once,
// and the database is asked only once whether what is in memory is fresh.
func OnlyReading(ctx context.Context) context.Context { return store.PollOnce(ctx) }
