package authn

import (
	"context"
	"errors"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/lib/fault"
)

// shopper is Authenticate in front of the shop, where every customer of the shop is somebody.
// One whom Rolebook does not know has the id 0, and nobody is locked out: they only act in no company.
func (s *Service) shopper(ctx context.Context, raw string, r Request) (*Caller, error) {
	if isOurs(raw) {
		return nil, errNotTheShopsToken
	}
	who, link, err := s.identifyAccount(
		ctx, IdentifyRequest{Token: raw, Client: r.Client, Store: r.Store, AllowStale: true},
	)
	if err != nil {
		return nil, err
	}
	if link.customer == 0 && link.misplaced { // They would pass for an ordinary customer, whom no role binds.
		return nil, fault.Down("Your company account",
			errors.New("its link is stored under another URL of the shop: see `rolebook customer move-links`"))
	}
	t, err := s.externalToken(ctx, raw, who, link.customer)
	if err != nil {
		return nil, err
	}
	t.shopping = true
	caller := &Caller{Name: who.Email, Customer: &core.Customer{}, kind: customerKind, token: t}
	if t.customer != 0 {
		if caller, err = s.customer(ctx, t, r.Company); err != nil {
			return nil, err
		}
	}
	caller.ShopAccount = who
	return caller, nil
}

// LinkedCustomer returns the customer whose account at the shop a request's token is for,
// even if Rolebook has revoked that token.
func (s *Service) LinkedCustomer(ctx context.Context, r Request) (int64, error) {
	raw, err := bearer(r.Authorization)
	if err != nil {
		return 0, err
	}
	_, link, err := s.identifyAccount(ctx, IdentifyRequest{Token: raw, Client: r.Client, Store: r.Store, AllowStale: true})
	return link.customer, err
}

var errNotTheShopsToken = fault.New(fault.Unauthenticated, fault.TokenInvalid,
	"This token is Rolebook's own, and the gateway takes only the shop's. Sign in at the shop.")

func isOurs(raw string) bool { return strings.HasPrefix(raw, secretPrefix) || claimsToBeOurs(raw) }

// ShopAuthorization returns the Authorization header to send to the shop, or "" for a guest. It spells a token
// in the one way that the shop and Rolebook read alike, and refuses one that is Rolebook's own.
func ShopAuthorization(header string) (string, error) {
	words := strings.Fields(header)
	if slices.ContainsFunc(words, isOurs) {
		return "", errNotTheShopsToken
	}
	switch raw, err := bearer(header); {
	case err == nil:
		return "Bearer " + raw, nil
	case errors.Is(err, errTokenMissing):
		return "", nil
	}
	return header, nil
}

// InactiveIn returns a company in which the customer is an inactive member, or 0.
// One that is pending or rejected does not count.
func (c *Caller) InactiveIn() int64 {
	for _, m := range c.Memberships {
		if !m.Active && m.CompanyStatus.Open() {
			return m.CompanyID
		}
	}
	return 0
}
