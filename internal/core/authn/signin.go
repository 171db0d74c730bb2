package authn

import (
	"context"
	"net/netip"
	"strings"

	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/store"
)

var (
	errSignIn = fault.New(fault.Unauthenticated, fault.SignInFailed,
		"The account sign-in was incorrect or your account is disabled temporarily. Please wait and try again later.")
	errTooManyFailures = fault.New(fault.Throttled, fault.TooManyRequests,
		"Too many sign-ins from this address have failed. Try again in a minute.")
)

func errBlank(field string) error {
	return fault.New(fault.Invalid, fault.MissingValue, "Specify the %q value.", field)
}

// SignIn exchanges a password for a token. Anyone may call it.
func (s *Service) SignIn(ctx context.Context, email, password string, client netip.Addr) (string, *Caller, error) {
	if email = strings.TrimSpace(email); email == "" {
		return "", nil, errBlank("email")
	}
	if password == "" {
		return "", nil, errBlank("password")
	}
	c, err := s.checkPassword(ctx, email, password, client)
	if err != nil {
		return "", nil, err
	}
	revokedAt, err := lastRevokedAt(ctx, s.store, c.CustomerID)
	if err != nil {
		return "", nil, err
	}
	// The epoch was read with the hash, so a password change in between revokes the token.
	t, signed, err := s.issue(ctx, s.store, c, tokenOrigin{revokedAt: revokedAt})
	if err != nil {
		return "", nil, err
	}
	caller, err := s.customer(ctx, t, 0)
	if err == nil && caller.confirmable != 0 {
		if err := s.confirm(ctx, t.customer, caller.confirmable); err != nil {
			return "", nil, err
		}
		caller, err = s.customer(ctx, t, 0)
	}
	if fault.Is(err, fault.TokenRevoked) {
		return "", nil, errSignIn
	}
	return signed, caller, err
}

// checkPassword checks a password, and counts a failure against both the account and the client.
func (s *Service) checkPassword(
	ctx context.Context, email, password string, client netip.Addr,
) (*store.Credential, error) {
	if err := s.requirePasswords(); err != nil {
		return nil, err
	}
	from := throttle.Client(client)
	if s.failedSignIns.Spent(from) {
		return nil, errTooManyFailures
	}
	c, err := s.credentialOf(ctx, email)
	if err != nil {
		return nil, err
	}
	matches, err := s.hasher.matches(ctx, password, c.PasswordHash)
	if err != nil {
		return nil, err
	}
	// Guesses that queued beside this one may have reached a limit meanwhile.
	if s.failedSignIns.Spent(from) {
		return nil, errTooManyFailures
	}
	admitted, err := s.admits(ctx, c.CustomerID, from, matches)
	if err != nil {
		return nil, err
	}
	if !admitted {
		s.failedSignIns.Take(from)
		return nil, errSignIn
	}
	return c, nil
}
