package e2e

import (
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/test/rig"
)

func TestARejectedCompanysTokenIsRefusedEverywhere(t *testing.T) {
	w := newWorld(t)
	portal := w.companyToken(demoCompany)
	w.setStatus(2)
	portal.Get(rolePath).HasStatus(401)
	for _, route := range []string{"evaluation", "evaluations", "search/subject", "search/action"} {
		portal.Do("POST", "/access/v1/"+route, question).Is(401, `"This token is for a company that is rejected."`)
	}
	w.setStatus(3)
	evaluate(portal, "1", credit, "1").Has("decision", "true")
}

func TestAManagingRoleDoesNotBecomeTheDefaultByAccident(t *testing.T) {
	w := newWorld(t)
	editor, _ := w.holder(acl.RolesEdit)
	wide := w.role(demoCompany, "Buyers", "Magento_Sales::payment_account", "Magento_Sales::view_orders_sub")
	removeUser(w.admin, buyerID).OK()
	deleteRole(w.admin, defaultRole).OK()
	const defaults = `{ companyRoles { items { is_default } } }`
	w.admin.GQL(defaults).Has("data.companyRoles.items.*.is_default", `[false, true]`)

	const choose = `mutation { setDefaultCompanyRole(id: %s) { role { is_default version } } }`
	editor.GQL(choose, id(w.role(demoCompany, "Empty"))).Has("data.setDefaultCompanyRole.role", `{"is_default": true, "version": 1}`)
	editor.GQL(choose, id(wide)).Fails(403, "PERMISSION_DENIED")
	w.admin.GQL(defaults).Has("data.companyRoles.items.*.is_default", `[false, false, true]`)
}

func renew(c rig.Client, pair rig.Reply) rig.Reply {
	c.T.Helper()
	return gluePost(c, "refresh-tokens", "refreshToken", pair.Text("data.attributes.refreshToken"))
}

func accessOf(c rig.Client, pair rig.Reply) rig.Client {
	return c.As(pair.Text("data.attributes.accessToken"))
}

func TestAStoppedTokenStaysStopped(t *testing.T) {
	w := newWorld(t)
	for name, endAndReturn := range map[string]func(p person){
		"reactivated": func(p person) { w.setActive(p.id, demoCompany, 0); w.setActive(p.id, demoCompany, 1) },
		"re-added":    func(p person) { removeUser(w.admin, p.id).OK(); w.join(p, demoCompany) },
		"left":        func(p person) { leave(p.Client).OK(); w.join(p, demoCompany) },
		"removed":     func(p person) { w.setActive(p.id, demoCompany, 0); removeUser(w.admin, p.id).OK() },
	} {
		p := w.member()
		pair := glueSignIn(w.guest, p.email)
		endAndReturn(p)
		equal(t, []any{name, whoAmI(p.Client).Code(), whoAmI(accessOf(w.guest, pair)).Code()}, []any{name, "TOKEN_REVOKED", "TOKEN_REVOKED"})
		renew(w.guest, pair).HasStatus(401)
		whoAmI(w.guest.SignIn(p.email, password)).OK()
	}
}

func TestADeactivationIsFinalInItsCompanyAndLeavesTheOthers(t *testing.T) {
	w := newWorld(t)
	b, _ := w.company("B")
	p := w.member()
	w.join(p, b)
	pair := glueSignIn(w.guest, p.email)
	w.setActive(p.id, demoCompany, 0)
	w.setActive(p.id, demoCompany, 1)

	for _, old := range []rig.Client{p.Client, accessOf(w.guest, renew(w.guest, pair))} {
		actsIn(old, "B")
		companyOf(old.With("X-Adobe-Company", id(demoCompany))).Fails(403, "PERMISSION_DENIED")
	}
	actsIn(w.guest.SignIn(p.email, password), "Example Co")
}

// shopToken is a JWT as Magento issues them.
func shopToken(customer int, issued, expires time.Time) string {
	token, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"uid": customer, "iat": issued.Unix(), "exp": expires.Unix()}).SignedString([]byte("shop"))
	return token
}

func bind(c rig.Client) rig.Reply {
	c.T.Helper()
	return gluePost(c, "company-user-access-tokens", "idCompanyUser", c.Get("/company-users/mine").Text("data.0.id")).HasStatus(201)
}

func TestAPairMadeFromAShopsTokenEndsWithIt(t *testing.T) {
	w := newWorld(t, "--magento-url", newShop(t).URL, "--token-ttl", "2h")
	w.link(buyerID, "41").OK()
	expiry := func(pair rig.Reply) time.Time {
		var claims jwt.RegisteredClaims
		_, _, err := jwt.NewParser().ParseUnverified(pair.Text("data.attributes.accessToken"), &claims)
		rig.Must(t, err)
		return claims.ExpiresAt.Time
	}
	ends := time.Now().Add(10 * time.Minute).Truncate(time.Second)
	pair := bind(accessOf(w.guest, renew(w.guest, bind(w.guest.As(shopToken(41, time.Now(), ends))))))
	equal(t, expiry(pair), ends)

	// A token that states no expiry gets one --token-ttl, however often it is renewed.
	opaque := bind(w.guest.As("customer-41"))
	time.Sleep(time.Second)
	renewed := renew(w.guest, opaque)
	equal(t, []any{expiry(renewed), time.Until(expiry(opaque)).Round(time.Hour)}, []any{expiry(opaque), 2 * time.Hour})
	rig.Exec(t, w.DB, "UPDATE refresh_tokens SET expires_at = expires_at - 7200 WHERE hash = ?", authn.HashSecret(renewed.Text("data.attributes.refreshToken")))
	renew(w.guest, renewed).HasStatus(401)

	w.link(buyerID, "41").OK()
	whoAmI(accessOf(w.guest, pair)).OK()
	w.link(buyerID, "").OK()
	w.link(buyerID, "41").OK()
	whoAmI(accessOf(w.guest, pair)).Fails(401, "TOKEN_REVOKED")
	renew(w.guest, pair).HasStatus(401)
}

func TestAShopsTokenStaysStoppedToo(t *testing.T) {
	w := newWorld(t, "--magento-url", newShop(t).URL)
	w.link(buyerID, "41").OK()
	w.setActive(buyerID, demoCompany, 0)
	w.setActive(buyerID, demoCompany, 1)
	now := time.Now()
	whoAmI(w.guest.As(shopToken(41, now.Add(-time.Minute), now.Add(time.Hour)))).Fails(401, "TOKEN_REVOKED")
	whoAmI(w.guest.As(shopToken(41, now.Add(time.Second), now.Add(time.Hour)))).OK()
}

func TestWithPasswordsOffOnlyTheShopSignsPeopleIn(t *testing.T) {
	shop := newShop(t)
	before := newWorld(t, "--magento-url", shop.URL)
	before.link(adminID, "1").OK()
	pair := glueSignIn(before.guest, buyerEmail)
	requestReset(before.guest, buyerEmail).OK()

	w := before.at(rig.Serve(t, before.DB, "--magento-url", shop.URL, "--passwords=off"))
	admin := w.guest.As("customer-1")
	for _, reply := range []rig.Reply{
		signIn(w.guest, buyerEmail, password), requestReset(w.guest, buyerEmail), changePassword(admin, password, "Another-pass-1"),
		resetPassword(w.guest, buyerEmail, before.mailedCode(buyerEmail), password),
	} {
		reply.Fails(200, "PASSWORDS_OFF")
	}
	glueSignIn(w.guest, buyerEmail).HasStatus(400)
	w.office.Do("PUT", "/rest/V1/customers/2", `{"customer": {}, "password": %s}`, password).Says("Passwords are turned off here. Sign in at the shop.")
	whoAmI(w.admin).Fails(401, "TOKEN_REVOKED")
	renew(w.guest, pair).HasStatus(401)
	whoAmI(accessOf(w.guest, renew(w.guest, bind(admin)))).OK()

	createUser(admin, cfo, defaultRole).OK()
	contains(t, w.Mails(cfo)[0], "/accept-invitation#code=")
	accept(w.guest, w.mailedCode(cfo)).OK()
	equal(t, len(w.Mails(cfo)), 1)
	failsInOneLine(t, rig.Run("", "serve", "--db", w.DB, "--passwords=off"), "nobody could sign in")
}
