// Package oidc verifies the tokens of an OpenID provider.
package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/MicahParks/keyfunc/v3"
	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/sync/singleflight"

	"rolebook/internal/core/authn"
	"rolebook/internal/remote"
)

const (
	// keyLifetime is how long a key still works here after the provider has withdrawn it.
	keyLifetime = time.Minute
	// fetchPause bounds the calls that tokens with unknown keys can cause.
	fetchPause = time.Second
	clockSkew  = 5 * time.Second
)

// Provider checks an OpenID provider's JWTs against its published keys.
type Provider struct {
	keysURL, issuer string
	parser          *jwt.Parser
	keys            atomic.Pointer[keySet]
	fetches         singleflight.Group
}

// keySet is the outcome of the last fetch that worked, and the time of the last that was tried.
type keySet struct {
	keyfunc        keyfunc.Keyfunc
	fetched, tried time.Time
}

type idClaims struct {
	jwt.RegisteredClaims
	Email         any `json:"email"`
	EmailVerified any `json:"email_verified"`
}

// New makes no call yet, so Rolebook starts while the provider is down.
func New(keysURL, issuer, audience string) (*Provider, error) {
	if err := remote.CheckURL("--jwks-url", keysURL); err != nil {
		return nil, err
	}
	if issuer == "" || audience == "" {
		return nil, errors.New("--jwt-issuer and --jwt-audience must not be empty")
	}
	o := &Provider{keysURL: keysURL, issuer: issuer, parser: jwt.NewParser(
		jwt.WithValidMethods([]string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}),
		jwt.WithIssuer(issuer), jwt.WithAudience(audience), jwt.WithExpirationRequired(),
		jwt.WithLeeway(clockSkew), jwt.WithStrictDecoding(),
	)}
	o.keys.Store(&keySet{})
	return o, nil
}

// Source implements authn.Provider.
func (o *Provider) Source() string { return "oidc " + o.issuer }

// Identify implements authn.Provider.
func (o *Provider) Identify(ctx context.Context, q authn.Question) (authn.ExternalIdentity, error) {
	var claims idClaims
	var outage error
	_, err := o.parser.ParseWithClaims(q.Token, &claims, func(t *jwt.Token) (any, error) {
		if claims.Issuer != o.issuer {
			return nil, authn.ErrRejected
		}
		keys := o.keys.Load()
		if time.Since(keys.fetched) < keyLifetime {
			if key, err := keys.keyfunc.KeyfuncCtx(ctx)(t); err == nil {
				return key, nil
			}
		}
		// The key may be one that the provider has just begun to use.
		if keys, outage = o.refresh(ctx); outage != nil {
			return nil, outage
		}
		return keys.keyfunc.KeyfuncCtx(ctx)(t)
	})
	switch {
	case outage != nil:
		return authn.ExternalIdentity{}, outage
	case errors.Is(err, jwt.ErrTokenExpired):
		return authn.ExternalIdentity{}, authn.ErrExpired
	case err != nil:
		return authn.ExternalIdentity{}, authn.ErrRejected
	}
	who := authn.ExternalIdentity{Subject: claims.Subject}
	who.Issued, who.Expires = remote.Times(q.Token)
	if verified, _ := claims.EmailVerified.(bool); verified {
		who.VerifiedEmail, _ = claims.Email.(string)
	}
	return who, nil
}

// refresh fetches the keys, once for all who are waiting. Within the pause it waits
// and does not refuse, so that junk cannot sign out the holder of a new key's token.
func (o *Provider) refresh(ctx context.Context) (*keySet, error) {
	_, err, _ := o.fetches.Do("", func() (any, error) {
		keys := *o.keys.Load()
		time.Sleep(fetchPause - time.Since(keys.tried))
		fresh, err := o.fetch(ctx)
		keys.tried = time.Now()
		if err == nil {
			keys.keyfunc, keys.fetched = fresh, keys.tried
		}
		o.keys.Store(&keys)
		return nil, err
	})
	return o.keys.Load(), err
}

func (o *Provider) fetch(ctx context.Context) (keyfunc.Keyfunc, error) {
	status, body, err := remote.Get(ctx, o.keysURL, "")
	if err != nil {
		return nil, err
	}
	if status != http.StatusOK {
		return nil, fmt.Errorf("--jwks-url answered with status %d", status)
	}
	return usableKeys(body)
}

// usableKeys skips keys of kinds that the library does not know, as RFC 7517 asks. A set without any is an outage.
func usableKeys(body []byte) (keyfunc.Keyfunc, error) {
	var set struct {
		Keys []json.RawMessage `json:"keys"`
	}
	err := json.Unmarshal(body, &set)
	set.Keys = slices.DeleteFunc(set.Keys, func(key json.RawMessage) bool {
		_, err := keyfunc.NewJWKJSON(key)
		return err != nil
	})
	if err != nil || len(set.Keys) == 0 {
		return nil, errors.New("--jwks-url answered with no usable key: it must be the provider's jwks_uri")
	}
	if body, err = json.Marshal(set); err != nil {
		return nil, err
	}
	return keyfunc.NewJWKSetJSON(body)
}
