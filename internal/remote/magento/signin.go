// Package magento calls a Magento shop.
package magento

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"regexp"
	"strings"
	"time"

	"golang.org/x/sync/singleflight"

	"rolebook/internal/core/authn"
	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/throttle"
	"rolebook/internal/remote"
)

const (
	// answerLifetime is how long a token still works here after Magento has revoked it.
	answerLifetime = 30 * time.Second
	maxCalls       = 8
	everyone       = ""
)

var (
	tokenShape    = regexp.MustCompile(`^[A-Za-z0-9._~+/=-]+$`)
	errTooManyBad = errors.New("too many tokens failed at the Magento shop, so new ones must wait")
	errShopBusy   = errors.New("too many calls to the Magento shop are under way")
)

// Provider checks a customer token by asking the shop whose it is.
type Provider struct {
	base    string
	answers *cache.Cache[string, answer]
	asking  singleflight.Group
	slots   chan struct{}
	// Only calls that fail count against these, so junk is bounded and customers are not.
	failuresByClient, failures *throttle.Limiter
}

// answer has no customer if the shop refused the token.
type answer struct {
	customer string
	at       time.Time
}

// NewProvider takes the shop's base URL.
func NewProvider(base string) (*Provider, error) {
	if err := remote.CheckURL("--magento-url", base); err != nil {
		return nil, err
	}
	return &Provider{
		base:             strings.TrimRight(base, "/"),
		answers:          cache.New[string, answer](8 << 20),
		slots:            make(chan struct{}, maxCalls),
		failuresByClient: throttle.New(20, 500*time.Millisecond),
		failures:         throttle.New(100, 50*time.Millisecond),
	}, nil
}

// Source implements authn.Provider.
func (m *Provider) Source() string { return "magento " + m.base }

// Identify implements authn.Provider. It gives no email, which Magento may not have confirmed.
func (m *Provider) Identify(ctx context.Context, token string, client netip.Addr) (authn.ExternalIdentity, error) {
	if !tokenShape.MatchString(token) {
		return authn.ExternalIdentity{}, authn.ErrRejected
	}
	key := authn.HashSecret(token)
	v, _ := m.answers.Get(key)
	if time.Since(v.at) > answerLifetime {
		fresh, err, _ := m.asking.Do(key, func() (any, error) {
			customer, err := m.askWithinLimits(ctx, token, throttle.Client(client), v.customer != "")
			fresh := answer{customer, time.Now()}
			if err == nil {
				m.answers.Put(key, fresh, len(key)+len(customer))
			}
			return fresh, err
		})
		if err != nil {
			return authn.ExternalIdentity{}, err
		}
		v, _ = fresh.(answer)
	}
	if v.customer == "" {
		return authn.ExternalIdentity{}, authn.ErrRejected
	}
	issued, expires := remote.Times(token)
	return authn.ExternalIdentity{Subject: v.customer, Issued: issued, Expires: expires}, nil
}

// askWithinLimits lets a token that was good before through even when junk has used up the allowance.
func (m *Provider) askWithinLimits(ctx context.Context, token, client string, wasGood bool) (string, error) {
	select {
	case m.slots <- struct{}{}:
		defer func() { <-m.slots }()
	case <-time.After(remote.CallTimeout):
		return "", errShopBusy
	}
	if !wasGood && (m.failuresByClient.Spent(client) || m.failures.Spent(everyone)) {
		return "", errTooManyBad
	}
	customer, err := m.ask(ctx, token)
	if customer == "" {
		m.failuresByClient.Take(client)
		m.failures.Take(everyone)
	}
	return customer, err
}

func (m *Provider) ask(ctx context.Context, token string) (customer string, err error) {
	status, body, err := remote.Get(ctx, m.base+"/rest/V1/customers/me", token)
	if err != nil || status == http.StatusUnauthorized {
		return "", err
	}
	var me struct {
		ID json.Number `json:"id"`
	}
	if status != http.StatusOK || json.Unmarshal(body, &me) != nil || me.ID == "" {
		return "", fmt.Errorf("--magento-url answered with status %d and no customer", status)
	}
	return me.ID.String(), nil
}
