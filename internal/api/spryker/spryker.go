// Package spryker answers the company role reads of Spryker's Glue API, and the
// routes that lead to them. It translates, and holds no rule of its own.
package spryker

import (
	"net/http"
	"strings"

	"rolebook/internal/core/services"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
)

const mediaType = "application/vnd.api+json"

// API holds the services that the routes call.
type API struct {
	services.All
	// PublicURL is the base of links. Without it they lead to the host that was asked.
	PublicURL string
}

type request struct {
	*http.Request
	base string
}

// endpoint returns nil for a reply without content.
type endpoint func(request) (*document, error)

// Routes lists the routes, which are at the root. An id takes the rest of the path, so that
// a malformed one gets an error in Spryker's form.
func (a *API) Routes() []httpx.Route {
	route := func(method, path string, e endpoint) httpx.Route {
		return httpx.Route{Method: method, Path: path, Handler: a.handle(e)}
	}
	return []httpx.Route{
		route("GET", "/company-roles", a.noID),
		route("GET", "/company-roles/mine", a.myRoles),
		route("GET", "/company-roles/{id...}", a.role),
		route("GET", "/companies", a.noID),
		route("GET", "/companies/mine", a.company),
		route("GET", "/companies/{id...}", a.company),
		route("GET", "/company-users", a.noID),
		route("GET", "/company-users/mine", a.companyUsers),
		route("GET", "/company-users/{id...}", a.companyUsers),
		route("POST", "/access-tokens", a.signIn),
		route("POST", "/company-user-access-tokens", a.bind),
		route("POST", "/refresh-tokens", a.refresh),
		route("DELETE", "/refresh-tokens/mine", a.revoke),
		route("DELETE", "/refresh-tokens/{token...}", a.revoke),
	}
}

func (a *API) handle(e endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			r = r.WithContext(authn.OnlyReading(r.Context()))
		}
		serve := e
		if strings.HasSuffix(r.Pattern, "...}") && r.PathValue("id")+r.PathValue("token") == "" {
			serve = a.noID
		}
		switch doc, err := serve(request{r, httpx.BaseURL(a.PublicURL, r)}); {
		case err != nil:
			writeError(w, r, err)
		case doc == nil:
			w.WriteHeader(http.StatusNoContent)
		case r.Method == http.MethodPost:
			httpx.Write(w, http.StatusCreated, mediaType, httpx.Marshal(doc))
		default:
			httpx.Write(w, http.StatusOK, mediaType, httpx.Marshal(doc))
		}
	}
}

func (a *API) customer(r request) (*authn.Caller, error) {
	caller, err := a.Authn.Authenticate(r.Context(), httpx.Credentials(r.Request), authn.Customers)
	if err != nil {
		return nil, err
	}
	return a.Authn.WithAllMemberships(r.Context(), caller)
}

// companyUser is the customer in the company that needs no choosing. The code is for when there is none.
func (a *API) companyUser(r request, code string) (*authn.Caller, error) {
	caller, err := a.customer(r)
	if err == nil && caller.SoleMembership() == nil {
		return nil, notSet(code)
	}
	return caller, err
}

func (a *API) noID(r request) (*document, error) {
	if _, err := a.customer(r); err != nil {
		return nil, err
	}
	return nil, problems{{Status: http.StatusBadRequest, Detail: "Resource id is not specified."}}
}
