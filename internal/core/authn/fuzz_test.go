package authn

import (
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/lib/cache"
	"rolebook/internal/lib/fault"
)

func FuzzAuthorization(f *testing.F) {
	s := &Service{verified: cache.New[[32]byte, *token](1 << 20)}
	// Fixed claims, because every fuzzing process must have the same token.
	valid, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"iss": issuer, "uid": 7, "utypid": 3, "exp": 9999999999}).SignedString([]byte("key"))
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{"", "Bearer", "bearer \t " + valid, "Bearer " + valid + "=", "Bearer " + valid[:60], "Bearer a.b.c", "Basic YQ==", "Bearer e30.e30."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, header string) {
		raw, err := bearer(header)
		if err == nil {
			_, err = s.verify(raw, "key")
		}
		if (err == nil) != (raw == valid) || err != nil && fault.From(err).Kind != fault.Unauthenticated {
			t.Errorf("%q: token %q, %v", header, raw, err)
		}
		if strings.Contains(raw, valid) && !claimsToBeOurs(raw) {
			t.Errorf("%q holds a token of ours, and would be sent out", raw)
		}
	})
}
