package authn

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/store"
)

const (
	issuer = "rolebook"
	// customerType is Adobe's utypid for a customer.
	customerType = 3
)

// token is a customer token whose signature is valid. Whether it is revoked, only the database knows.
type token struct {
	id       string
	customer int64
	epoch    int64
	tokenOrigin
	expires time.Time
	// key is the secret that its signature was verified with.
	key string
	// external marks a Provider's token, whose epoch is when it was issued, or 0 if that is unknown.
	external bool
	// twin is the id of an external token's other spelling.
	twin string
	// shopping marks an external token at the gateway.
	shopping bool
}

// tokenOrigin is what a token passes on to those that are made from it, by binding or renewal.
type tokenOrigin struct {
	// membership is the one that the token is bound to, or 0.
	membership int64
	// revokedAt is when the customer last lost access to a company, as that stood at sign-in.
	revokedAt int64
	// deadline is when an external sign-in ends, in Unix seconds. It is 0 for a sign-in by password.
	deadline int64
}

// endsBy returns a time, or the deadline if that comes first.
func (origin tokenOrigin) endsBy(t time.Time) time.Time {
	if origin.deadline != 0 && origin.deadline < t.Unix() {
		return time.Unix(origin.deadline, 0)
	}
	return t
}

// outdatedBy reports whether all the customer's tokens have been revoked since this one was issued.
func (t *token) outdatedBy(epoch int64) bool {
	if t.external {
		return t.epoch != 0 && t.epoch < time.UnixMilli(epoch).Truncate(time.Second).UnixMilli()
	}
	return t.epoch != epoch
}

type claims struct {
	jwt.RegisteredClaims
	Customer   int64 `json:"uid"`
	UserType   int   `json:"utypid"`
	Epoch      int64 `json:"epoch,omitempty"`
	Membership int64 `json:"membership,omitempty"`
	RevokedAt  int64 `json:"cutoff,omitempty"`
	Deadline   int64 `json:"deadline,omitempty"`
}

var parser = jwt.NewParser(
	jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Name}),
	jwt.WithIssuer(issuer),
	jwt.WithExpirationRequired(),
	jwt.WithStrictDecoding(),
)

// issue makes and signs a token. It does not check that the customer may sign in.
func (s *Service) issue(
	ctx context.Context, q store.Querier, c *store.Credential, origin tokenOrigin,
) (*token, string, error) {
	key, err := s.loadKey(ctx, q)
	if err != nil {
		return nil, "", err
	}
	now := time.Now()
	t := &token{
		id:          rand.Text(),
		customer:    c.CustomerID,
		epoch:       c.TokenEpoch,
		tokenOrigin: origin,
		expires:     origin.endsBy(now.Add(s.config.TokenTTL)),
		key:         key,
	}
	signed, err := jwt.NewWithClaims(jwt.SigningMethodHS256, claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: issuer, ID: t.id,
			IssuedAt:  jwt.NewNumericDate(now),
			ExpiresAt: jwt.NewNumericDate(t.expires),
		},
		Customer:   t.customer,
		UserType:   customerType,
		Epoch:      t.epoch,
		Membership: origin.membership,
		RevokedAt:  origin.revokedAt,
		Deadline:   origin.deadline,
	}).SignedString([]byte(key))
	return t, signed, err
}

func (s *Service) verify(raw, key string) (*token, error) {
	digest := sha256.Sum256([]byte(raw))
	if t, ok := s.verified.Get(digest); ok && t.key == key && time.Now().Before(t.expires) {
		return t, nil
	}
	var c claims
	_, err := parser.ParseWithClaims(raw, &c, func(*jwt.Token) (any, error) { return []byte(key), nil })
	switch {
	case errors.Is(err, jwt.ErrTokenExpired):
		return nil, errTokenExpired
	case err != nil, c.UserType != customerType:
		return nil, errTokenInvalid
	}
	const tokenBytes = 176
	t := &token{
		id:          c.ID,
		customer:    c.Customer,
		epoch:       c.Epoch,
		tokenOrigin: tokenOrigin{c.Membership, c.RevokedAt, c.Deadline},
		expires:     c.ExpiresAt.Time,
		key:         key,
	}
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
