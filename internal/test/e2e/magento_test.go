package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"rolebook/internal/test/rig"
)

// shop answers /rest/V1/customers/me as Magento Open Source does. The token "customer-N" is customer N's.
type shop struct {
	*httptest.Server
	calls  atomic.Int64
	outage atomic.Int64
}

func newShop(t *testing.T) *shop {
	s := &shop{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.calls.Add(1)
		var id int
		_, err := fmt.Sscanf(r.Header.Get("Authorization"), "Bearer customer-%d", &id)
		claims := jwt.MapClaims{}
		if _, _, notJWT := jwt.NewParser().ParseUnverified(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), claims); notJWT == nil {
			_, err = fmt.Sscan(fmt.Sprint(claims["uid"]), &id)
		}
		switch outage := int(s.outage.Load()); {
		case outage != 0:
			w.Header().Set("Location", "/rest/V1/customers/me")
			w.WriteHeader(outage)
		case r.URL.Path != "/rest/V1/customers/me":
			w.WriteHeader(http.StatusNotFound)
		case err != nil:
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"message": "The consumer isn't authorized to access %resources.", "parameters": {"resources": "self"}}`)
		default:
			fmt.Fprintf(w, `{"id": %d, "group_id": 1, "email": "admin@example.com", "firstname": "a", "lastname": "b", "store_id": 1, "addresses": []}`, id)
		}
	}))
	t.Cleanup(s.Close)
	return s
}

func (w *world) link(customer int64, externalID string) rig.Reply {
	return w.office.Do("PUT", rig.Path("/rest/V1/customers/", customer), `{"customer": {"extension_attributes": {"external_id": %s}}}`, externalID)
}

func TestMagentoTokens(t *testing.T) {
	shop := newShop(t)
	w := newWorld(t, "--magento-url", shop.URL+"/")
	buyer := w.guest.As("customer-41")
	whoAmI(buyer).Fails(401, "TOKEN_INVALID") // Although the shop gives the administrator's email.

	w.link(buyerID, "41").OK()
	w.link(adminID, "41").HasStatus(400)
	const at = "&searchCriteria[filter_groups][0][filters][0]"
	w.office.Get("/rest/V1/customers/search?", at, "[field]=external_id", at, "[value]=41").Has("items.*.id", "[2]")
	whoAmI(buyer).Data(`{"customer": {"email": %s}}`, buyerEmail)
	buyer.Get("/rest/V1/customers/me").Has("email", `%s`, buyerEmail)
	buyer.Get("/company-roles/mine").OK()
	bigCommerce(buyer, `{ companyPermissions { id } }`).OK()
	updateRole(w.admin, defaultRole, `revoke: [%s]`, placeOrder).OK()
	equal(t, may(buyer, placeOrder), false)
	equal(t, shop.calls.Load(), 1)

	// The id means nothing to another shop.
	whoAmI(buyer.At(rig.Serve(t, w.DB, "--magento-url", newShop(t).URL))).Fails(401, "TOKEN_INVALID")

	buyer.GQL(`mutation { revokeCustomerToken { result } }`).OK()
	whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
	whoAmI(w.guest.As("customer-41.next")).OK()

	for _, status := range []int64{500, 302, 403, 200} {
		shop.outage.Store(status)
		before := shop.calls.Load()
		whoAmI(w.guest.As(fmt.Sprint("customer-41.", status))).Fails(503, "SERVICE_UNAVAILABLE")
		equal(t, shop.calls.Load(), before+1)
	}
	shop.Close()
	bigCommerce(w.guest.As("customer-41.down"), `{ companyPermissions { id } }`).Fails(503, "SERVICE_UNAVAILABLE")
	whoAmI(w.admin).OK()
}

func TestRolebooksTokensAreNeverSentToTheShop(t *testing.T) {
	shop := newShop(t)
	w := newWorld(t, "--magento-url", shop.URL)
	parts := strings.Split(w.admin.Token, ".")
	for _, token := range []string{
		w.office.Token, "rb_junk", w.admin.Token + "x", "x" + w.admin.Token, parts[0] + "." + parts[1], parts[0] + "." + parts[1][:41], "not a token",
	} {
		whoAmI(w.guest.As(token)).Fails(401, "TOKEN_INVALID")
	}
	evaluate(w.guest.As("customer-1"), "1", credit, "1").HasStatus(401)
	equal(t, shop.calls.Load(), 0)
}

func TestJunkTokensCauseFewCallsToTheShop(t *testing.T) {
	shop := newShop(t)
	w := exposedWorld(t, "--magento-url", shop.URL, "--trusted-proxy", "127.0.0.1")
	w.link(buyerID, "41").OK()
	junk := w.guest.With("X-Forwarded-For", "198.51.100.7")
	for range 20 {
		whoAmI(junk.As("the-same-junk")).Fails(401, "TOKEN_INVALID")
	}
	equal(t, shop.calls.Load(), 1)
	for i := range 500 {
		contains(t, "[401] [503]", fmt.Sprint([]int{whoAmI(junk.As(fmt.Sprint("junk-", i))).Status}))
	}
	if calls := shop.calls.Load(); calls > 200 {
		t.Errorf("500 junk tokens caused %d calls", calls)
	}
	whoAmI(w.guest.As("customer-41")).OK()
}
