package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha1"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"maps"
	"math/big"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/test/rig"
)

var providerKey = sync.OnceValues(func() (*rsa.PrivateKey, error) { return rsa.GenerateKey(rand.Reader, 2048) })

// issuer signs tokens with any claims. It publishes its key as Auth0 does, with the hex of the thumbprint in x5t.
type issuer struct {
	*world
	url string
}

func newIssuer(t *testing.T, flags ...string) issuer {
	key, err := providerKey()
	rig.Must(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	rig.Must(t, err)
	encode := base64.RawURLEncoding.EncodeToString
	keys := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, rig.Fill(`{"keys": [{"kty": "RSA", "use": "sig", "kid": "k", "e": "AQAB", "n": %s, "x5t": %s, "x5c": [%s]}]}`,
			encode(key.N.Bytes()), encode(fmt.Appendf(nil, "%X", sha1.Sum(certificate))), certificate))
	}))
	t.Cleanup(keys.Close)
	return issuer{newWorld(t, append(flags, "--jwks-url", keys.URL, "--jwt-issuer", keys.URL+"/", "--jwt-audience", "rolebook")...), keys.URL + "/"}
}

// as returns a caller whose token has the usual claims, changed by these. A nil value removes one.
func (i issuer) as(changes jwt.MapClaims) rig.Client {
	claims := jwt.MapClaims{"iss": i.url, "aud": "rolebook", "sub": "b", "iat": time.Now().Unix(), "exp": time.Now().Add(time.Hour).Unix(), "jti": rand.Text()}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = "k"
	key, _ := providerKey()
	signed, err := token.SignedString(key)
	rig.Must(i.t, err)
	return i.guest.As(signed)
}

func TestAuth0Tokens(t *testing.T) {
	const email, verified = "https://shop.example/email", "https://shop.example/email_verified"
	i := newIssuer(t, "--jwt-email-claim", email, "--jwt-verified-claim", verified)
	whoAmI(i.as(jwt.MapClaims{"email": buyerEmail, "email_verified": true})).Fails(401, "TOKEN_INVALID")
	whoAmI(i.as(jwt.MapClaims{email: "\u200b" + buyerEmail, verified: true})).Fails(401, "TOKEN_INVALID")
	whoAmI(i.as(jwt.MapClaims{"sub": "auth0|5f7c", "aud": []string{"rolebook", i.url + "userinfo"}, email: buyerEmail, verified: true})).
		Data(`{"customer": {"email": %s}}`, buyerEmail)
}

func TestCognitoTokens(t *testing.T) {
	i := newIssuer(t, "--jwt-audience-claim", "client_id")
	as := func(client, verified any) rig.Client {
		return i.as(jwt.MapClaims{"aud": nil, "client_id": client, "email": buyerEmail, "email_verified": verified})
	}
	for _, unverified := range []any{"false", "", "yes", 1, []bool{true}, map[string]any{}} {
		whoAmI(as("rolebook", unverified)).Fails(401, "TOKEN_INVALID")
	}
	whoAmI(as("rolebook", "true")).OK()
	whoAmI(as("another-app", "true")).Fails(401, "TOKEN_INVALID")
	whoAmI(i.as(nil)).Fails(401, "TOKEN_INVALID")
}

func TestEntraTokens(t *testing.T) {
	i := newIssuer(t, "--jwt-subject-claim", "oid")
	i.link(buyerID, "0000-object").OK()
	issued := func(ago time.Duration, groups int) rig.Client {
		return i.as(jwt.MapClaims{"oid": "0000-object", "iat": time.Now().Add(-ago).Unix(), "groups": slices.Repeat([]string{"93e8f556-8661-4955-87b6-890bc043c30f"}, groups)})
	}
	whoAmI(issued(5*time.Minute, 200)).OK()
	whoAmI(issued(5*time.Minute, 700)).Fails(401, "TOKEN_INVALID")

	signer, inUse, old, own := issued(5*time.Minute, 0), issued(4*time.Minute, 0), issued(6*time.Minute, 0), i.buyer()
	whoAmI(inUse).OK()
	signer.GQL(`mutation { revokeCustomerToken { result } }`).OK()
	for _, ended := range []rig.Client{signer, inUse, old, own} {
		whoAmI(ended).Fails(401, "TOKEN_REVOKED")
	}
	next := issued(5*time.Minute, 0)
	whoAmI(next).OK()
	// A password that is set is no sign-out: what may be older is ended.
	i.Run("Another-pass-1", "customer", "set-password", "--email", buyerEmail, "--password-stdin")
	whoAmI(next).Fails(401, "TOKEN_REVOKED")
}

func TestTheLogSaysWhyATokenWasRefused(t *testing.T) {
	i := newIssuer(t)
	for reason, c := range map[string]rig.Client{
		`its iss is \"https://other.example\", and --jwt-issuer is`: i.as(jwt.MapClaims{"iss": "https://other.example"}),
		`its aud is \"[other]\", and --jwt-audience is`:             i.as(jwt.MapClaims{"aud": []string{"other"}}),
		`no customer has the external_id \"b\"`:                     i.as(nil),
		`its sub is missing`:                                        i.as(jwt.MapClaims{"sub": nil}),
		`token is not valid yet`:                                    i.as(jwt.MapClaims{"nbf": time.Now().Add(time.Hour).Unix()}),
		`it is no signed JWT`:                                       i.guest.As("an-opaque-token"),
		`the token has 40000 bytes, and the limit is 32768`:         i.guest.As(strings.Repeat("a", 40000)),
	} {
		whoAmI(c).Is(401, whoAmI(i.guest.As("rb_junk")).Body)
		c.Get("/rest/V1/customers/me").HasStatus(401)
		c.Get("/company-roles/mine").HasStatus(401)
		rig.Eventually(t, reason, func() bool { return strings.Count(i.Log.String(), reason) == 3 })
		equal(t, strings.Contains(i.Log.String(), c.Token[len(c.Token)-12:]), false)
	}
}

func TestSigningOutEndsBothSignaturesOfAnECDSAToken(t *testing.T) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	rig.Must(t, err)
	point, err := key.PublicKey.Bytes()
	rig.Must(t, err)
	encode := base64.RawURLEncoding.EncodeToString
	keys := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, rig.Fill(`{"keys": [{"kty": "EC", "crv": "P-256", "kid": "k", "x": %s, "y": %s}]}`, encode(point[1:33]), encode(point[33:])))
	}))
	t.Cleanup(keys.Close)
	w := newWorld(t, "--jwks-url", keys.URL, "--jwt-issuer", keys.URL, "--jwt-audience", "rolebook")
	w.link(buyerID, "b").OK()

	token := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{"iss": keys.URL, "aud": "rolebook", "sub": "b", "exp": time.Now().Add(time.Hour).Unix()})
	token.Header["kid"] = "k"
	content, err := token.SigningString()
	rig.Must(t, err)
	signature, err := token.Method.Sign(content, key)
	rig.Must(t, err)
	original := w.guest.As(content + "." + encode(signature))
	new(big.Int).Sub(elliptic.P256().Params().N, new(big.Int).SetBytes(signature[32:])).FillBytes(signature[32:])
	twin := w.guest.As(content + "." + encode(signature))

	whoAmI(twin).OK()
	original.GQL(`mutation { revokeCustomerToken { result } }`).OK()
	whoAmI(twin).Fails(401, "TOKEN_REVOKED")
}
