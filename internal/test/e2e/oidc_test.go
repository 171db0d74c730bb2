//go:build full

package e2e

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"rolebook/internal/test/rig"
)

// provider is npm's oidc-provider, on loopback.
type provider struct {
	rig.Client
	stop func()
}

func newProvider(t *testing.T) provider {
	t.Helper()
	cmd := node(t, "provider.js")
	stdin, err := cmd.StdinPipe()
	rig.Must(t, err)
	stdout, err := cmd.StdoutPipe()
	rig.Must(t, err)
	var said rig.Buffer
	cmd.Stderr = &said
	rig.Must(t, cmd.Start())
	stop := sync.OnceFunc(func() { _, _ = stdin.Close(), cmd.Wait() })
	t.Cleanup(stop)
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if issuer, ok := strings.CutPrefix(lines.Text(), "issuer "); ok {
			return provider{rig.NewClient(t, issuer), stop}
		}
	}
	stop()
	t.Fatalf("the provider did not start: %s", said.String())
	return provider{}
}

// world is a demo server that trusts the provider.
func (p provider) world(t *testing.T, flags ...string) *world {
	trust := []string{"--demo", "--jwks-url", p.URL + "/jwks", "--jwt-issuer", p.URL, "--jwt-audience", "rolebook"}
	return worldOn(t, rig.Serve(t, rig.Database(t), append(trust, flags...)...))
}

func (p provider) ask(path string) string {
	reply, err := p.Try("GET", "/test/"+path, "")
	rig.Must(p.T, err)
	return reply.HasStatus(200).Body
}

func (p provider) token(query string) string { return p.ask("token?" + query) }

func TestOpenIDTokens(t *testing.T) {
	t.Parallel()
	p := newProvider(t)
	w := p.world(t)
	as := func(query string) rig.Client { return w.guest.As(p.token(query)) }

	whoAmI(as("sub=b&verified=false&email="+buyerEmail)).Fails(401, "TOKEN_INVALID")
	buyer := as("sub=b&verified=true&email=" + buyerEmail)
	whoAmI(buyer).Data(`{"customer": {"email": %s}}`, buyerEmail)
	w.office.Get("/rest/V1/customers/", buyerID).Has("extension_attributes.external_id", `"b"`)
	buyer.Get("/rest/V1/customers/me").Has("email", `%s`, buyerEmail)
	buyer.Get("/company-roles/mine").OK()
	bigCommerce(buyer, `{ companyPermissions { id } }`).OK()

	// Once linked, the subject decides and the email does not.
	whoAmI(as("sub=b&verified=true&email="+adminEmail)).Data(`{"customer": {"email": %s}}`, buyerEmail)
	whoAmI(as("sub=c&verified=true&email="+buyerEmail)).Fails(401, "TOKEN_INVALID")
	whoAmI(as("sub=b&client=another-app")).Fails(401, "TOKEN_INVALID")
	whoAmI(w.guest.As(newProvider(t).token("sub=b"))).Fails(401, "TOKEN_INVALID")

	w.link(adminID, "a").OK()
	p.ask("rotate")
	whoAmI(as("sub=a")).Data(`{"customer": {"email": %s}}`, adminEmail)
	whoAmI(buyer).OK()

	// Signing out ends the tokens issued before that second, on every device.
	time.Sleep(time.Second)
	as("sub=b").GQL(`mutation { revokeCustomerToken { result } }`).OK()
	whoAmI(buyer).Fails(401, "TOKEN_REVOKED")
	whoAmI(as("sub=b")).OK()

	p.ask("rotate")
	unseen := as("sub=b")
	p.stop()
	whoAmI(unseen).Fails(503, "SERVICE_UNAVAILABLE")
	whoAmI(w.admin).OK()
}

func TestJunkTokensCauseFewCallsToTheProvider(t *testing.T) {
	t.Parallel()
	p := newProvider(t)
	w := p.world(t)
	w.link(buyerID, "b").OK()
	good := p.token("sub=b")
	_, rest, _ := strings.Cut(good, ".")

	statuses := make([]int, 200)
	var junk sync.WaitGroup
	for i := range statuses {
		junk.Go(func() {
			header := base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"alg": "RS256", "kid": "unknown-%d"}`, i))
			reply, _ := w.guest.As(header+"."+rest).Try("GET", "/rest/V1/customers/me", "")
			statuses[i] = reply.Status
		})
	}
	whoAmI(w.guest.As(good)).OK()
	junk.Wait()
	for _, status := range statuses {
		equal(t, status, 401)
	}
	if fetches, _ := strconv.Atoi(p.ask("key-fetches")); fetches < 1 || fetches > 20 {
		t.Errorf("200 junk tokens caused %d fetches of the keys", fetches)
	}
}

func TestOddKeySets(t *testing.T) {
	t.Parallel()
	p := newProvider(t)
	published, err := p.Try("GET", "/jwks", "")
	rig.Must(t, err)
	var reply atomic.Value
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, reply.Load()) }))
	t.Cleanup(proxy.Close)
	w := p.world(t, "--jwks-url", proxy.URL)
	w.link(buyerID, "b").OK()
	buyer := w.guest.As(p.token("sub=b"))

	reply.Store(`{"error": "maintenance"}`)
	whoAmI(buyer).Fails(503, "SERVICE_UNAVAILABLE")
	reply.Store(rig.Fill(`{"keys": [{"kty": "AKP", "kid": "new"}, %s]}`, published.At("keys.0")))
	whoAmI(buyer).OK()
}
