package e2e

import (
	"regexp"
	"strings"
	"testing"

	"rolebook/internal/test/rig"
)

func gluePost(c rig.Client, kind string, attributes ...string) rig.Reply {
	c.T.Helper()
	given := map[string]string{}
	for i := 0; i < len(attributes); i += 2 {
		given[attributes[i]] = attributes[i+1]
	}
	return c.With("Content-Type", "application/vnd.api+json").Do("POST", "/"+kind, `{"data": {"type": %s, "attributes": %s}}`, kind, given)
}

func glueSignIn(c rig.Client, email string) rig.Reply {
	c.T.Helper()
	return gluePost(c, "access-tokens", "username", email, "password", password)
}

func glueError(reply rig.Reply, status int, code, detail string) {
	reply.Is(status, `{"errors": [{"code": %s, "status": %s, "detail": %s}]}`, code, status, detail)
}

func TestSprykersSamples(t *testing.T) {
	w := newWorld(t)
	pair := glueSignIn(w.guest, buyerEmail)
	buyer := w.guest.As(pair.Text("data.attributes.accessToken")).With("Accept-Language", "de, en;q=0.9")
	user := buyer.Get("/company-users/mine").Text("data.0.id")
	pair.Is(201, `{"data": {"type": "access-tokens", "id": null, "links": {"self": %s}, "attributes": {"tokenType": "Bearer", "expiresIn": 3600,
		"accessToken": %s, "refreshToken": %s, "idCompanyUser": %s}}}`, w.URL+"/access-tokens", buyer.Token, pair.Text("data.attributes.refreshToken"), user)

	roleID, companyID := buyer.Get("/company-roles/mine").Text("data.0.id"), buyer.Get("/companies/mine").Text("data.0.id")
	role := rig.Fill(`"type": "company-roles", "id": %s, "attributes": {"name": "Default User", "isDefault": true}, "links": {"self": %s}`,
		roleID, w.URL+"/company-roles/"+roleID)
	company := rig.Fill(`{"type": "companies", "id": %s, "attributes": {"isActive": true, "name": "Example Co", "status": "approved"}, "links": {"self": %s}}`,
		companyID, w.URL+"/companies/"+companyID)
	mine := buyer.Get("/company-roles/mine").Is(200, `{"data": [{`+role+`}], "links": {"self": %s}}`, w.URL+"/company-roles/mine")
	equal(t, mine.Header.Get("Content-Type"), "application/vnd.api+json")
	buyer.Get("/company-roles/", roleID).Is(200, `{"data": {`+role+`}}`)
	buyer.Get("/company-roles/", roleID, "?include=companies").
		Is(200, `{"data": {`+role+`, "relationships": {"companies": {"data": [{"type": "companies", "id": %s}]}}}, "included": [`+company+`]}`, companyID)

	w.assign(buyerID, defaultRole, w.role(demoCompany, "Second"))
	buyer.Get("/company-roles/mine?include=companies").Has("data.*.attributes.isDefault", "[true, false]").Has("included", `[`+company+`]`)
	w.admin.Get("/company-roles/mine").Has("data.*.attributes", `[{"name": "Company Administrator", "isDefault": false}]`)
	for _, c := range []rig.Client{buyer, w.admin} {
		for _, path := range []string{"/company-roles/mine?include=companies", "/companies/mine", "/company-users/mine?include=companies,company-roles"} {
			for _, link := range regexp.MustCompile(`"self":"(.*?)"`).FindAllStringSubmatch(c.Get(path).OK().Body, -1) {
				contains(t, c.Get(strings.TrimPrefix(link[1], w.URL)).OK().Body, link[0])
			}
		}
	}

	w.setStatus(3)
	buyer.At(w.exposed("--public-url", "https://glue.shop.example")).Get("/companies/", companyID).
		Has("data.attributes", `{"isActive": false, "name": "Example Co", "status": "approved"}`).
		Has("data.links.self", `%s`, "https://glue.shop.example/companies/"+companyID)
}

func TestSprykersErrors(t *testing.T) {
	w := newWorld(t)
	buyer, loner := w.buyer(), w.customer()
	_, other := w.company("Other Co")
	const notSet = "Current company user is not set. You need to select the current company user with /company-user-access-tokens in order to access the resource collection."
	for path, code := range map[string]string{"/company-roles/": "2103", "/companies/": "1803", "/company-users/": "1403"} {
		for _, which := range []string{"mine", "2f0a9d3e-9e69-53eb-8518-284a0db04376"} {
			glueError(w.guest.Get(path, which), 403, "002", "Missing access token.")
			glueError(w.guest.As("junk").Get(path, which), 401, "001", "Invalid access token.")
			glueError(loner.Get(path, which), 403, code, notSet)
		}
	}
	hidden, _ := w.holder(credit)
	for _, role := range []string{"x", "%00/y", hidden.Get("/company-roles/mine").Text("data.0.id"), other.Get("/company-roles/mine").Text("data.0.id")} {
		glueError(buyer.Get("/company-roles/", role), 404, "2101", "Company role not found.")
	}
	glueError(buyer.Get("/companies/", other.Get("/companies/mine").Text("data.0.id")), 404, "1801", "Company not found.")
	colleague := hidden.Get("/company-users/mine").Text("data.0.id")
	glueError(buyer.Get("/company-users/", colleague), 404, "1404", "Company user not found")
	glueError(gluePost(buyer, "company-user-access-tokens", "idCompanyUser", colleague), 401, "003", "Failed to authenticate user.")
	glueError(glueSignIn(w.guest, "nobody@example.com"), 401, "003", "Failed to authenticate user.")
	glueError(gluePost(w.guest, "refresh-tokens", "refreshToken", "junk"), 401, "004", "Failed to refresh token.")

	gluePost(w.guest, "access-tokens", "password", " ").Is(422, `{"errors": [
		{"code": "901", "status": 422, "detail": "username => This value should not be blank."},
		{"code": "901", "status": 422, "detail": "password => This value should not be blank."}]}`)
	w.guest.Do("POST", "/access-tokens", `{"data": {"type": "tokens"}}`).Is(400, `{"errors": [{"status": 400, "detail": "Invalid type."}]}`)
	for _, request := range []string{"GET /company-roles", "GET /company-roles/", "GET /companies/", "GET /company-users/", "DELETE /refresh-tokens/"} {
		method, path, _ := strings.Cut(request, " ")
		buyer.Do(method, path, "").Is(400, `{"errors": [{"status": 400, "detail": "Resource id is not specified."}]}`)
	}
	buyer.Do("POST", "/company-roles", "").Is(404, `{"errors": [{"status": 404, "detail": "No route matches this method and path."}]}`)
	buyer.Get("/company-users/mine?include=company-business-units").OK()
	buyer.Get("/company-roles/mine?include=orders").Is(400, `{"errors": [{"status": 400, "detail": "Cannot include \"orders\". This resource has: companies."}]}`)
	for _, body := range []string{``, `{`, `[]`, `{"data": 5}`, `{"data": {"type": "access-tokens", "attributes": "a"}}`} {
		w.guest.Do("POST", "/access-tokens", body).HasStatus(400).Has("errors.0.status", "400")
	}
}

func TestABoundTokenReachesNoOtherCompany(t *testing.T) {
	w := newWorld(t)
	other, _ := w.company("Other Co")
	both := w.member()
	w.join(both, other)
	glueSignIn(w.guest, both.email).Has("data.attributes.idCompanyUser", "null")
	both.Get("/company-roles/mine").HasStatus(403).Has("errors.0.code", `"2103"`)
	users := both.Get("/company-users/mine").Has("data.*.attributes", `[{"isActive": true, "isDefault": true}, {"isActive": true, "isDefault": false}]`).Texts("data.*.id")

	first := gluePost(both.Client, "company-user-access-tokens", "idCompanyUser", users[1]).HasStatus(201)
	second := gluePost(w.guest, "refresh-tokens", "refreshToken", first.Text("data.attributes.refreshToken")).Has("data.attributes.idCompanyUser", `%s`, users[1])
	gluePost(w.guest, "refresh-tokens", "refreshToken", first.Text("data.attributes.refreshToken")).HasStatus(401)

	bound := w.guest.As(second.Text("data.attributes.accessToken"))
	bound.Get("/companies/mine").Has("data.*.attributes.name", `["Other Co"]`)
	bound.Get("/company-users/mine").Has("data.*.id", `%s`, users[1:])
	bound.GQL(`{ company { id } customer { companies { items { id } } } }`).Data(`{"company": {"id": "Mg=="}, "customer": {"companies": {"items": [{"id": "Mg=="}]}}}`)
	whoAmI(bound.With("X-Adobe-Company", "MQ==")).HasStatus(403)
	bound.With("X-Adobe-Company", "MQ==").Get("/rest/V1/customers/me").HasStatus(401)
	bigCommerce(bound, `{ companyRoles(companyId: 1) { totalCount } }`).HasStatus(403)
	gluePost(bound, "company-user-access-tokens", "idCompanyUser", users[0]).HasStatus(401)

	w.setActive(both.id, other, 0)
	bound.Get("/companies/mine").HasStatus(401)
	gluePost(w.guest, "refresh-tokens", "refreshToken", second.Text("data.attributes.refreshToken")).HasStatus(401)
	gluePost(both.Client, "company-user-access-tokens", "idCompanyUser", users[1]).HasStatus(401)
}

func TestRevokingRefreshTokens(t *testing.T) {
	w := newWorld(t)
	for name, revoke := range map[string]func(token string){
		"one":  func(token string) { w.buyer().Do("DELETE", "/refresh-tokens/"+token, "").HasStatus(204) },
		"mine": func(string) { w.buyer().Do("DELETE", "/refresh-tokens/mine", "").HasStatus(204) },
		"sign-out": func(string) {
			w.buyer().Do("POST", "/rest/V1/integration/customer/revoke-customer-token", "").Is(200, "true")
		},
		"30 days": func(string) { rig.Exec(t, w.DB, "UPDATE refresh_tokens SET expires_at = expires_at - 30*86400") },
		"another": func(token string) { w.admin.Do("DELETE", "/refresh-tokens/"+token, "").HasStatus(204) },
	} {
		token := glueSignIn(w.guest, buyerEmail).Text("data.attributes.refreshToken")
		revoke(token)
		equal(t, gluePost(w.guest, "refresh-tokens", "refreshToken", token).Succeeded(), name == "another")
	}
}

func TestARefreshStaysWithItsMembership(t *testing.T) {
	w := newWorld(t)
	other, _ := w.company("Other Co")
	member := w.member()
	refresh := func(pair rig.Reply) rig.Reply {
		return gluePost(w.guest, "refresh-tokens", "refreshToken", pair.Text("data.attributes.refreshToken"))
	}
	first := glueSignIn(w.guest, member.email)
	w.join(member, other)
	second := refresh(first).Has("data.attributes.idCompanyUser", `%s`, first.Text("data.attributes.idCompanyUser"))

	removeUser(w.admin, member.id).OK()
	w.join(member, demoCompany)
	whoAmI(w.guest.As(second.Text("data.attributes.accessToken"))).Fails(401, "TOKEN_REVOKED")
	glueError(refresh(second), 401, "004", "Failed to refresh token.")

	laptop, phone := glueSignIn(w.guest, buyerEmail), glueSignIn(w.guest, buyerEmail)
	w.guest.As(laptop.Text("data.attributes.accessToken")).GQL(`mutation { revokeCustomerToken(current_only: true) { result } }`).OK()
	refresh(laptop).HasStatus(401)
	refresh(phone).HasStatus(201)
}
