// Package spryker answers the company role reads of Spryker's Glue API, and the
// routes that lead to them. It translates, and holds no rule of its own.
package spryker

import (
	"net/http"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/services"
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
	// caller is nil on a route for guests.
	caller *authn.Caller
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
		route("GET", "/company-roles", a.forCustomer(noID)),
		route("GET", "/company-roles/mine", a.forCompanyUser(rolesNotSet, a.myRoles)),
		route("GET", "/company-roles/{id...}", a.forCompanyUser(rolesNotSet, a.role)),
		route("GET", "/companies", a.forCustomer(noID)),
		route("GET", "/companies/mine", a.forCompanyUser(companiesNotSet, a.company)),
		route("GET", "/companies/{id...}", a.forCompanyUser(companiesNotSet, a.company)),
		route("GET", "/company-users", a.forCustomer(noID)),
		route("GET", "/company-users/mine", a.forCustomer(a.companyUsers)),
		route("GET", "/company-users/{id...}", a.forCustomer(a.companyUsers)),
		route("POST", "/access-tokens", a.signIn),
		route("POST", "/company-user-access-tokens", a.forCustomer(a.bind)),
		route("POST", "/refresh-tokens", a.refresh),
		route("DELETE", "/refresh-tokens/mine", a.forCustomer(a.revoke)),
		route("DELETE", "/refresh-tokens/{token...}", a.forCustomer(a.revoke)),
	}
}

func (a *API) handle(e endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			r = r.WithContext(authn.OnlyReading(r.Context()))
		}
		serve := e
		if strings.HasSuffix(r.Pattern, "...}") && r.PathValue("id")+r.PathValue("token") == "" {
			serve = a.forCustomer(noID)
		}
		switch doc, err := serve(request{Request: r, base: httpx.BaseURL(a.PublicURL, r)}); {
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

// forCustomer is an endpoint that needs a customer's token.
func (a *API) forCustomer(e endpoint) endpoint {
	return func(r request) (*document, error) {
		caller, err := a.Authn.Authenticate(r.Context(), httpx.Credentials(r.Request), authn.Customers)
		if err != nil {
			return nil, err
		}
		if r.caller, err = a.Authn.WithAllMemberships(r.Context(), caller); err != nil {
			return nil, err
		}
		return e(r)
	}
}

// forCompanyUser is forCustomer in the company that needs no choosing. The code is for when there is none.
func (a *API) forCompanyUser(code string, e endpoint) endpoint {
	return a.forCustomer(func(r request) (*document, error) {
		if r.caller.SoleMembership() == nil {
			return nil, notSet(code)
		}
		return e(r)
	})
}

func noID(request) (*document, error) {
	return nil, problems{{Status: http.StatusBadRequest, Detail: "Resource id is not specified."}}
}
