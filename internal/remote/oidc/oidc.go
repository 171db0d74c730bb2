// Package oidc verifies the tokens of an OpenID provider.
package oidc

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/sync/singleflight"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
	"rolebook/internal/remote"
)

const (
	// keyLifetime is how long a key still works here after the provider has withdrawn it.
	keyLifetime = time.Minute
	// fetchPause bounds the calls that tokens with unknown keys can cause.
	fetchPause = time.Second
	clockSkew  = 5 * time.Second
	// backdating is what Microsoft Entra takes off a token's iat.
	backdating = 5 * time.Minute
)

// Config names a provider, and the claims in which its tokens say what Rolebook needs to know.
type Config struct {
	KeysURL, Issuer, Audience string

	AudienceClaim, SubjectClaim, EmailClaim, VerifiedClaim string
}

// Provider checks an OpenID provider's JWTs against its published keys.
type Provider struct {
	config  Config
	parser  *jwt.Parser
	keys    atomic.Pointer[keySet]
	fetches singleflight.Group
}

// New makes no call yet, so Rolebook starts while the provider is down.
func New(config Config) (*Provider, error) {
	if err := remote.CheckURL("--jwks-url", config.KeysURL); err != nil {
		return nil, err
	}
	if config.Issuer == "" || config.Audience == "" {
		return nil, errors.New("--jwt-issuer and --jwt-audience must not be empty")
	}
	o := &Provider{config: config, parser: jwt.NewParser(
		jwt.WithValidMethods([]string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}),
		jwt.WithExpirationRequired(),
		jwt.WithLeeway(clockSkew),
		jwt.WithStrictDecoding(),
	)}
	o.keys.Store(&keySet{})
	return o, nil
}

// Source implements authn.Provider.
func (o *Provider) Source() string { return Source(o.config.Issuer) }

// Source is what the ids of an issuer are stored with.
func Source(issuer string) string { return "oidc " + issuer }

// Backdating implements authn.Provider.
func (*Provider) Backdating() time.Duration { return backdating + 2*clockSkew }

// Identify implements authn.Provider.
func (o *Provider) Identify(ctx context.Context, q authn.IdentifyRequest) (who authn.ExternalIdentity, err error) {
	claims, err := o.verify(ctx, q.Token)
	if err != nil {
		return who, err
	}
	audience := claims[o.config.AudienceClaim]
	if list, _ := audience.([]any); audience != o.config.Audience && !slices.Contains(list, any(o.config.Audience)) {
		return who, rejected(
			"its %s is %s, and --jwt-audience is %q", o.config.AudienceClaim, shown(audience), o.config.Audience,
		)
	}
	if who.Subject, _ = claims[o.config.SubjectClaim].(string); who.Subject == "" {
		return who, rejected("its %s is %s, and must be a string: see --jwt-subject-claim", o.config.SubjectClaim,
			shown(claims[o.config.SubjectClaim]))
	}
	who.Issued, who.Expires = remote.Times(q.Token)
	who.Twin = twin(q.Token)
	// Cognito writes it as a string.
	if verified := claims[o.config.VerifiedClaim]; verified == true || verified == "true" {
		who.VerifiedEmail, _ = claims[o.config.EmailClaim].(string)
	}
	return who, nil
}

// verify checks a token's issuer, signature and times.
func (o *Provider) verify(ctx context.Context, token string) (jwt.MapClaims, error) {
	claims := jwt.MapClaims{}
	var failure error
	_, err := o.parser.ParseWithClaims(token, claims, func(t *jwt.Token) (any, error) {
		if claims["iss"] != o.config.Issuer {
			failure = rejected("its iss is %s, and --jwt-issuer is %q", shown(claims["iss"]), o.config.Issuer)
			return nil, failure
		}
		keys := o.keys.Load()
		if time.Since(keys.fetched) < keyLifetime {
			if key, err := keys.keyfunc.KeyfuncCtx(ctx)(t); err == nil {
				return key, nil
			}
		}
		// The key may be one that the provider has just begun to use.
		if keys, failure = o.refresh(ctx); failure != nil {
			return nil, failure
		}
		return keys.keyfunc.KeyfuncCtx(ctx)(t)
	})
	switch {
	case failure != nil, err == nil:
		return claims, failure
	case errors.Is(err, jwt.ErrTokenExpired):
		return nil, authn.ErrExpired
	case errors.Is(err, jwt.ErrTokenMalformed): // The library's words can quote the token.
		return nil, rejected("it is no signed JWT: ask the provider for a token with an audience")
	}
	return nil, rejected("%.200s", err)
}

func rejected(format string, args ...any) error {
	return fmt.Errorf("%w: %s", authn.ErrRejected, fmt.Sprintf(format, args...))
}

// shown is a claim's value for the log.
func shown(claim any) string {
	if claim == nil {
		return "missing"
	}
	return strconv.Quote(fault.Clip(fmt.Sprint(claim)))
}
