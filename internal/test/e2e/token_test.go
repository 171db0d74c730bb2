package e2e

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

const secret = "0123456789abcdef0123456789abcdef"

func changePassword(c rig.Client, current, next string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { changeCustomerPassword(currentPassword: %s, newPassword: %s) { email role { name } } }`, current, next)
}

func requestReset(c rig.Client, email string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { requestPasswordResetEmail(email: %s) }`, email)
}

func resetPassword(c rig.Client, email, code, next string) rig.Reply {
	c.T.Helper()
	return c.GQL(`mutation { resetPassword(email: %s, resetPasswordToken: %s, newPassword: %s) }`, email, code, next)
}

func TestTokenClaimsAndForgeries(t *testing.T) {
	w := newWorld(t, "--jwt-secret", secret, "--token-ttl", "30m")
	claims := jwt.MapClaims{}
	_, err := jwt.ParseWithClaims(w.admin.Token, claims, func(*jwt.Token) (any, error) { return []byte(secret), nil })
	rig.Must(t, err)
	issued := claims["iat"].(float64)
	equal(t, claims, jwt.MapClaims{"uid": 1.0, "utypid": 3.0, "iss": "rolebook", "iat": issued, "exp": issued + 1800, "jti": claims["jti"].(string), "epoch": claims["epoch"].(float64)})

	outcome := func(method jwt.SigningMethod, key any, changes jwt.MapClaims) string {
		forged := maps.Clone(claims)
		maps.Copy(forged, changes)
		token, err := jwt.NewWithClaims(method, forged).SignedString(key)
		rig.Must(t, err)
		return whoAmI(w.guest.As(token)).Code()
	}
	equal(t, outcome(jwt.SigningMethodHS256, []byte(secret), nil), "")
	equal(t, outcome(jwt.SigningMethodHS512, []byte(secret), nil), "TOKEN_INVALID")
	equal(t, outcome(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType, nil), "TOKEN_INVALID")
	equal(t, outcome(jwt.SigningMethodHS256, []byte(secret+"x"), nil), "TOKEN_INVALID")
	for code, changes := range map[string][]jwt.MapClaims{
		"TOKEN_INVALID": {{"iss": "other"}, {"utypid": 2}, {"exp": nil}},
		"TOKEN_EXPIRED": {{"exp": issued - 1}},
		"TOKEN_REVOKED": {{"uid": 99}, {"epoch": 5}},
	} {
		for _, change := range changes {
			equal(t, outcome(jwt.SigningMethodHS256, []byte(secret), change), code)
		}
	}
}

func TestARememberedTokenStillExpires(t *testing.T) {
	w := newWorld(t, "--token-ttl", "3s")
	whoAmI(w.admin).OK()
	rig.Eventually(t, "the token to expire", func() bool {
		time.Sleep(100 * time.Millisecond)
		return whoAmI(w.admin).Code() == "TOKEN_EXPIRED"
	})
}

func TestEachDatabaseHasItsOwnKeyAndItCanBeRotated(t *testing.T) {
	w := newWorld(t)
	whoAmI(w.admin.At(rig.Serve(t, rig.Database(t), "--demo"))).Fails(401, "TOKEN_INVALID")
	second, third := rig.Serve(t, w.DB), rig.Serve(t, w.DB)
	whoAmI(w.admin.At(second)).OK()
	w.Run("", "key", "rotate")
	fresh := w.buyer()
	whoAmI(w.admin.At(second)).Fails(401, "TOKEN_INVALID")
	whoAmI(fresh.At(third)).OK()
	whoAmI(w.admin.At(third)).Fails(401, "TOKEN_INVALID")
}

func TestSigningOut(t *testing.T) {
	w := newWorld(t)
	laptop, phone, tablet := w.buyer(), w.buyer(), w.buyer()
	laptop.GQL(`mutation { revokeCustomerToken(current_only: true) { result } }`).Data(`{"revokeCustomerToken": {"result": true}}`)
	whoAmI(laptop).Fails(401, "TOKEN_REVOKED")
	whoAmI(phone).OK()

	phone.With("X-Adobe-Company", "OTk=").GQL(`mutation { revokeCustomerToken { result } }`).OK()
	whoAmI(tablet).Fails(401, "TOKEN_REVOKED")
	laptop = w.buyer()
	whoAmI(laptop).OK()
	laptop.With("X-Adobe-Company", "OTk=").Do("POST", "/rest/V1/integration/customer/revoke-customer-token", "").Is(200, "true")
	whoAmI(laptop).Fails(401, "TOKEN_REVOKED")

	// The second mutation must see what the first did.
	w.admin.GQL(`mutation { revokeCustomerToken { result } createCompanyRole(input: {name: "Late", permissions: []}) { role { id } } }`).
		Fails(200, "TOKEN_REVOKED")
}

func TestChangingAPassword(t *testing.T) {
	w := newWorld(t)
	buyer := w.buyer()
	for _, weak := range []string{"", "Ab1!xyz", "abcdefghij1", strings.Repeat("a", 257)} {
		changePassword(buyer, password, weak).Fails(200, "WEAK_PASSWORD")
	}
	current := password
	for _, next := range []string{"twelve chars", "Abcdefg1", strings.Repeat("ü", 256)} {
		changePassword(buyer, current, next).Data(`{"changeCustomerPassword": {"email": %s, "role": {"name": "Default User"}}}`, buyerEmail)
		whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
		signIn(w.guest, buyerEmail, current).Fails(401, "SIGN_IN_FAILED")
		buyer, current = w.guest.SignIn(" BUYER@example.com ", next), next
	}
}

func TestResettingAPassword(t *testing.T) {
	w := exposedWorld(t, "--public-url", "https://roles.shop.example/")
	buyer := w.buyer()
	equal(t, requestReset(w.guest.With("Host", "evil.example"), buyerEmail).Data(`{"requestPasswordResetEmail": true}`).Body, requestReset(w.guest, "nobody@example.com").Body)
	equal(t, len(w.Mails("nobody@example.com")), 0)
	replaced := w.mailedCode(buyerEmail)
	contains(t, w.Mails(buyerEmail)[0], "https://roles.shop.example/set-password#email=buyer%40example.com&token="+replaced+"\r\n")

	// Without --public-url, replies follow the host that was asked, and mail still does not.
	plain := w.at(rig.Serve(t, w.DB))
	poisoned := plain.guest.With("Host", "evil.example")
	poisoned.Get("/.well-known/authzen-configuration").Has("policy_decision_point", `"http://evil.example"`)
	requestReset(poisoned, adminEmail).OK()
	contains(t, plain.Mails(adminEmail)[0], plain.URL+"/set-password#")

	requestReset(w.guest, buyerEmail).OK()
	code := w.mailedCode(buyerEmail)
	resetPassword(w.guest, buyerEmail, replaced, "Another-pass-1").Fails(200, "INVALID_CODE")
	resetPassword(w.guest, adminEmail, code, "Another-pass-1").Fails(200, "INVALID_CODE")
	resetPassword(w.guest, buyerEmail, code, "weak").Fails(200, "WEAK_PASSWORD")
	resetPassword(w.guest, buyerEmail, code, "Another-pass-1").Data(`{"resetPassword": true}`)
	resetPassword(w.guest, buyerEmail, code, "Another-pass-2").Fails(200, "INVALID_CODE")
	whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
	signIn(w.guest, buyerEmail, "Another-pass-1").OK()

	requestReset(w.guest, buyerEmail).OK()
	rig.Exec(t, w.DB, "UPDATE reset_codes SET expires_at = expires_at - 2*3600")
	resetPassword(w.guest, buyerEmail, w.mailedCode(buyerEmail), "Another-pass-3").Fails(200, "INVALID_CODE")
}

func TestResetRequestsAreLimitedAlikeForKnownAndUnknownEmails(t *testing.T) {
	w := newWorld(t)
	for _, email := range []string{buyerEmail, "nobody@example.com"} {
		for range 5 {
			requestReset(w.guest, email).OK()
		}
		requestReset(w.guest, strings.ToUpper(email)).Fails(429, "TOO_MANY_REQUESTS")
	}
	equal(t, len(w.Mails(buyerEmail)), 5)
}

func TestTenFailuresLockAnAccountOnEveryServer(t *testing.T) {
	w := newWorld(t)
	second := w.guest.At(rig.Serve(t, w.DB))
	fail := func(times int) {
		for i := range times {
			signIn([]rig.Client{w.guest, second}[i%2], buyerEmail, "wrong").Fails(401, "SIGN_IN_FAILED")
		}
	}
	fail(9)
	signIn(w.guest, buyerEmail, password).OK()
	fail(1)
	signIn(w.guest, buyerEmail, password).OK()
	fail(10)
	signIn(w.guest, buyerEmail, password).Fails(401, "SIGN_IN_FAILED")
	rig.Exec(t, w.DB, "UPDATE sign_in_failures SET expires_at = expires_at - 540")
	signIn(second, buyerEmail, password).Fails(401, "SIGN_IN_FAILED")
	rig.Exec(t, w.DB, "UPDATE sign_in_failures SET expires_at = expires_at - 60")
	signIn(second, buyerEmail, password).OK()

	fail(10)
	w.Run("Another-pass-1\r\n", "customer", "set-password", "--email", buyerEmail, "--password-stdin")
	signIn(second, buyerEmail, "Another-pass-1").OK()
}

func TestAStrangersWrongPasswordsDoNotLockTheOwnerOut(t *testing.T) {
	w := exposedWorld(t, "--trusted-proxy", "127.0.0.0/8")
	from := func(host int) rig.Client { return w.guest.With("X-Forwarded-For", fmt.Sprint("198.51.100.", host)) }
	for host := range 10 {
		signIn(from(200), buyerEmail, password).OK()
		for range 10 {
			signIn(from(host), buyerEmail, "wrong").Fails(401, "SIGN_IN_FAILED")
		}
		signIn(from(host), buyerEmail, password).Fails(401, "SIGN_IN_FAILED")
	}
	signIn(from(200), buyerEmail, password).Fails(401, "SIGN_IN_FAILED") // A hundred failures stop guessing from many addresses.
}

func TestFailedSignInsAreLimitedPerClientAddress(t *testing.T) {
	w := exposedWorld(t, "--trusted-proxy", "127.0.0.0/8", "--trusted-proxy", "192.0.2.1")
	attacker := w.guest.With("X-Forwarded-For", "198.51.100.7, 192.0.2.1")
	for failures := 0; signIn(attacker, "nobody@example.com", "wrong").Code() != "TOO_MANY_REQUESTS"; failures++ {
		if failures > 200 {
			t.Fatal("failures are not limited")
		}
	}
	signIn(w.guest.With("X-Forwarded-For", "198.51.100.8"), adminEmail, password).OK()
	// Only what the trusted proxy appended counts.
	whoAmI(w.guest.With("X-Forwarded-For", "198.51.100.10, 198.51.100.9"))
	rig.Eventually(t, "the log", func() bool { return strings.Contains(w.Log.String(), `"client":"198.51.100.9"`) })

	direct := rig.Serve(t, w.DB)
	whoAmI(attacker.At(direct))
	direct.Stop()
	contains(t, direct.Log.String(), `"client":"127.0.0.1"`)
}

func TestSecretsAreNeitherLoggedNorStored(t *testing.T) {
	t.Parallel()
	w := worldOn(t, rig.Spawn(t, rig.Database(t), "--demo").Ready())
	requestReset(w.guest, buyerEmail).OK()
	refresh := glueSignIn(w.guest, buyerEmail).Text("data.attributes.refreshToken")
	w.admin.Do("DELETE", "/refresh-tokens/"+refresh, "").HasStatus(204)
	w.guest.Get("/nowhere/", refresh).HasStatus(404)
	w.admin.Get("/graphql?query=mutation%7BgenerateCustomerToken(email:%22a%22,password:%22", password, "%22)%7Btoken%7D%7D").HasStatus(405)
	code := w.mailedCode(buyerEmail)
	w.Stop()

	kept := w.Log.String() + dump(t, w.DB)
	contains(t, kept, `"route":"DELETE /refresh-tokens/{token...}"`)
	contains(t, kept, "$argon2id$v=19$m=19456,t=2,p=1$")
	for _, secret := range []string{password, w.admin.Token, w.office.Token, refresh, code} {
		if strings.Contains(kept, secret) {
			t.Errorf("%s is in the log or the database", secret)
		}
	}
}

func TestExpiredTokensAreRemoved(t *testing.T) {
	w := newWorld(t)
	for range 2 {
		requestReset(w.guest, w.customer().email).OK()
		glueSignIn(w.guest, buyerEmail).OK()
		w.buyer().GQL(`mutation { revokeCustomerToken(current_only: true) { result } }`).OK()
		if w.people == 1 {
			rig.InDatabase(t, w.DB, func(tx *store.Tx) error {
				return tx.Exec(`UPDATE reset_codes SET expires_at = 1`).
					Exec(`UPDATE refresh_tokens SET expires_at = 1`).Exec(`UPDATE revoked_tokens SET expires_at = 1`).Error
			})
		}
	}
	rig.Serve(t, w.DB)
	rig.Eventually(t, "one row of each kind to be left", func() bool {
		var rows []int64
		rig.Reading(t, w.DB, func(tx *store.Tx) error {
			return tx.Raw(`SELECT expires_at FROM reset_codes
				UNION ALL SELECT expires_at FROM refresh_tokens UNION ALL SELECT expires_at FROM revoked_tokens`).Scan(&rows).Error
		})
		return len(rows) == 3 && slices.Min(rows) > 1
	})
}
