package e2e

import (
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"net/url"
	"strings"
	"testing"

	"rolebook/internal/api/httpx"
	"rolebook/internal/test/rig"
)

func TestQueriesByGET(t *testing.T) {
	w := newWorld(t)
	get := func(values url.Values) rig.Reply { return w.admin.Get("/graphql?", values.Encode()) }
	const query = `query A { __typename } query B($id: ID!) { companyRole(id: $id) { name } }`
	reply := get(url.Values{"query": {query}, "operationName": {"B"}, "variables": {`{"id": "MQ=="}`}}).Data(`{"companyRole": {"name": "Default User"}}`)
	equal(t, reply.Header.Get("Cache-Control"), "no-store")

	refused := get(url.Values{"query": {`mutation { revokeCustomerToken { result } }`}}).HasStatus(405).Says("Mutation requests allowed only for POST requests")
	equal(t, refused.Header.Get("Allow"), "POST")
	whoAmI(w.admin).OK()
}

func TestPersistedQueries(t *testing.T) {
	w := newWorld(t)
	const query = `{ company { name } }`
	extensions := fmt.Sprintf(`{"persistedQuery": {"version": 1, "sha256Hash": "%x"}}`, sha256.Sum256([]byte(query)))
	byHash := "/graphql?extensions=" + url.QueryEscape(extensions)

	w.admin.Get(byHash).Fails(200, "PERSISTED_QUERY_NOT_FOUND").Says("PersistedQueryNotFound")
	w.admin.Get(byHash, "&query=%7B__typename%7D").Fails(400, "INVALID_INPUT")
	w.admin.Get(byHash, "&query=", url.QueryEscape(query)).OK()
	w.admin.Get(byHash).Data(`{"company": {"name": "Example Co"}}`)
	w.guest.Get(byHash).Fails(401, "TOKEN_MISSING")
}

func TestMalformedGraphQLRequests(t *testing.T) {
	w := newWorld(t)
	const page = `"query($n: Int) { companyRoles(pageSize: $n) { total_count } }"`
	for body, want := range map[string]struct {
		status int
		code   string
	}{
		``:                                           {400, "INVALID_INPUT"},
		`{"query": "{`:                               {400, "INVALID_INPUT"},
		`[{"query": "{ __typename }"}]`:              {400, "INVALID_INPUT"},
		`{"query": "{ __typename }"} x`:              {400, "INVALID_INPUT"},
		"{\"query\": \"{ \xff }\"}":                  {400, "INVALID_INPUT"},
		`null`:                                       {400, "MISSING_VALUE"},
		`{"query": "{ company {"}`:                   {200, "GRAPHQL_PARSE_FAILED"},
		`{"query": "{ nothing }"}`:                   {200, "GRAPHQL_VALIDATION_FAILED"},
		`{"query": "# only a comment"}`:              {200, "INVALID_INPUT"},
		`{"query": "subscription { a }"}`:            {200, "GRAPHQL_VALIDATION_FAILED"},
		`{"query": "{ ... @defer { __typename } }"}`: {200, "GRAPHQL_VALIDATION_FAILED"},
		`{"query": "{ ...A } fragment A on Query { ...A }"}`:                                                                                     {200, "GRAPHQL_VALIDATION_FAILED"},
		`{"query": "{ __typename }", "operationName": "B"}`:                                                                                      {200, "INVALID_INPUT"},
		`{"query": ` + page + `, "variables": {"n": "many"}}`:                                                                                    {200, "INVALID_INPUT"},
		`{"query": ` + page + `, "variables": {"n": 1.5}}`:                                                                                       {200, "INVALID_INPUT"},
		`{"query": ` + page + `, "variables": {"n": 1e99}}`:                                                                                      {200, "INVALID_INPUT"},
		`{"query": "{ companyRoles(pageSize: 99999999999999999999) { total_count } }"}`:                                                          {200, "GRAPHQL_VALIDATION_FAILED"},
		`{"query": "query($r: [ID!]!) { checkCompanyPermissions(resources: $r) { allowed } }", "variables": {"r": [[null], {}]}}`:                {200, "INVALID_INPUT"},
		`{"query": "query($b: Boolean = true) { __typename @skip(if: $b) }", "variables": {"b": null}}`:                                          {200, "INVALID_INPUT"},
		`{"query": "mutation($i: CompanyRoleUpdateInput = {id: 1}) { updateCompanyRole(input: $i) { role { id } } }", "variables": {"i": null}}`: {200, "INVALID_INPUT"},
	} {
		w.admin.Do("POST", "/graphql", body).HasStatus(want.status).Has("errors.0.extensions.code", `%s`, want.code)
	}
	w.admin.With("Content-Type", "text/plain").GQL(`{ __typename }`).HasStatus(415)
	w.admin.Do("PUT", "/graphql", rig.Query(`{ __typename }`)).HasStatus(405)
	w.admin.With("Accept", "application/graphql-response+json").GQL(`{ nothing }`).HasStatus(400)
}

func TestAuthorizationHeader(t *testing.T) {
	w := newWorld(t)
	for header, code := range map[string]string{
		"bearer " + w.admin.Token: "", "BEARER   " + w.admin.Token + " ": "",
		"": "TOKEN_MISSING", "Bearer": "TOKEN_MISSING", w.admin.Token: "TOKEN_INVALID", "Basic " + w.admin.Token: "TOKEN_INVALID",
		"Bearer " + w.office.Token: "TOKEN_INVALID",
	} {
		equal(t, whoAmI(w.guest.With("Authorization", header)).Code(), code)
	}
	signIn(w.guest.As("stale").With("X-Adobe-Company", "junk"), adminEmail, password).OK()
}

func TestCORS(t *testing.T) {
	w := newWorld(t)
	const headers = "authorization,content-currency,content-type,preview-version,store,x-adobe-company,x-captcha,x-magento-cache-id,x-recaptcha"
	preflight := func(c rig.Client, origin string) rig.Reply {
		return c.With("Origin", origin).With("Access-Control-Request-Method", "POST").With("Access-Control-Request-Headers", headers).Do("OPTIONS", "/graphql", "")
	}
	allowed := preflight(w.guest, "https://shop.example").HasStatus(204).Header
	equal(t, allowed.Get("Access-Control-Allow-Origin"), "*")
	equal(t, allowed.Get("Access-Control-Allow-Headers"), headers)
	whoAmI(w.admin.With("Store", "de").With("Content-Currency", "EUR").With("X-Captcha", "x")).OK()

	strict := w.guest.At(rig.Serve(t, w.DB, "--cors-origin", "https://shop.example/"))
	equal(t, preflight(strict, "https://shop.example").Header.Get("Access-Control-Allow-Origin"), "https://shop.example")
	equal(t, preflight(strict, "https://other.example").Header.Get("Access-Control-Allow-Origin"), "")
}

func TestLargeReadsAreCompressedAndTokensNever(t *testing.T) {
	w := newWorld(t)
	c, long := w.admin.With("Accept-Encoding", "gzip"), strings.Repeat("a", 9000)
	send := func(c rig.Client, method, path, body string) rig.Reply {
		reply, err := c.Try(method, path, body)
		rig.Must(t, err)
		return reply.HasStatus(200)
	}
	large := send(c, "POST", "/graphql", rig.Query("{ "+long+": __typename }"))
	unpacked, err := gzip.NewReader(strings.NewReader(large.Body))
	rig.Must(t, err)
	body, err := io.ReadAll(unpacked)
	equal(t, []any{string(body), err}, []any{`{"data":{"` + long + `":"Query"}}`, nil})
	for encoding, replies := range map[string][]rig.Reply{
		"gzip": {large, send(c, "GET", "/assets/app/main.js", ""), send(c.With("Accept", "text/html"), "GET", "/", ""), send(c, "GET", "/rest/openapi.json", "")},
		"": {
			send(c, "POST", "/graphql", rig.Query("mutation { "+long+": generateCustomerToken(email: %s, password: %s) { token } }", adminEmail, password)),
			send(c, "POST", "/graphql", rig.Query("{ __typename }")),
			send(c.With("Accept-Encoding", "gzip;q=0"), "POST", "/graphql", rig.Query("mutation { "+long+": __typename }")),
		},
	} {
		for _, reply := range replies {
			equal(t, []string{reply.Header.Get("Content-Encoding"), reply.Header.Get(httpx.KeepPlain)}, []string{encoding, ""})
		}
	}
}

func TestABrowserDownloadsAFileOnce(t *testing.T) {
	w := newWorld(t)
	other := w.guest.Get("/assets/app/link.js").OK().Header.Get("ETag")
	for _, path := range []string{"/assets/app/main.js", "/assets/catalogues/de.json"} {
		first := w.guest.Get(path).OK()
		equal(t, first.Header.Get("Cache-Control"), "no-cache")
		w.guest.With("If-None-Match", first.Header.Get("ETag")).Get(path).HasStatus(304)
		w.guest.With("If-None-Match", other).Get(path).HasStatus(200)
	}
	for _, path := range []string{"/assets/", "/assets/app", "/assets/catalogues/", "/assets/%2e%2e/pages/app.html"} {
		w.guest.Get(path).HasStatus(404)
	}
}

func TestAStopLosesNoLogLine(t *testing.T) {
	w := spawnedWorld(t)
	for range 300 {
		w.guest.Get("/readyz").OK()
	}
	equal(t, w.Stop(), 0)
	equal(t, []int{strings.Count(w.Log.String(), "GET /readyz"), strings.Count(w.Log.String(), `"msg":"stopped"`)}, []int{300, 1})
}
