package auth

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const (
	issuer = "rolebook"
	// customerType is Adobe's utypid for a customer.
	customerType = 3
)

// token is a customer token whose signature holds. Whether it is revoked, only the database knows.
type token struct {
	id       string
	customer int64
	epoch    int64
	// company is the one that the token is bound to, or 0.
	company int64
	expires time.Time
	// outside marks a Provider's token, which has no epoch.
	outside bool
}

type claims struct {
	jwt.RegisteredClaims
	Customer int64 `json:"uid"`
	UserType int   `json:"utypid"`
	Epoch    int64 `json:"epoch,omitempty"`
	Company  int64 `json:"company,omitempty"`
}

var parser = jwt.NewParser(
	jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Name}),
	jwt.WithIssuer(issuer),
	jwt.WithExpirationRequired(),
	jwt.WithStrictDecoding(),
)

func (s *Service) newToken(customer, epoch, company int64) *token {
	return &token{id: rand.Text(), customer: customer, epoch: epoch, company: company, expires: time.Now().Add(s.config.TokenTTL)}
}

func (s *Service) sign(t *token) (string, error) {
	return jwt.NewWithClaims(jwt.SigningMethodHS256, claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: issuer, ID: t.id,
			IssuedAt:  jwt.NewNumericDate(t.expires.Add(-s.config.TokenTTL)),
			ExpiresAt: jwt.NewNumericDate(t.expires),
		},
		Customer: t.customer, UserType: customerType, Epoch: t.epoch, Company: t.company,
	}).SignedString(s.key)
}

func (s *Service) verify(raw string) (*token, error) {
	digest := sha256.Sum256([]byte(raw))
	if t, ok := s.verified.Get(digest); ok && time.Now().Before(t.expires) {
		return t, nil
	}
	var c claims
	_, err := parser.ParseWithClaims(raw, &c, func(*jwt.Token) (any, error) { return s.key, nil })
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return nil, errTokenExpired
	case err != nil, c.UserType != customerType:
		return nil, errTokenInvalid
	}
	const tokenBytes = 160
	t := &token{id: c.ID, customer: c.Customer, epoch: c.Epoch, company: c.Company, expires: c.ExpiresAt.Time}
	s.verified.Put(digest, t, tokenBytes)
	return t, nil
}

// claimsToBeOurs recognises Rolebook's tokens even when they are cut short or garbled.
func claimsToBeOurs(raw string) bool {
	for part := range strings.SplitSeq(raw, ".") {
		// What decodes before an error is enough to look at.
		decoded, _ := base64.RawURLEncoding.DecodeString(part)
		if bytes.Contains(bytes.Join(bytes.Fields(decoded), nil), []byte(`"iss":"`+issuer+`"`)) {
			return true
		}
	}
	return false
}
