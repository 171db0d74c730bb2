// Package rest is Adobe Commerce's REST API for roles, with enough of companies and customers to provision them.
package rest

import (
	"net/http"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/address"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/services"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/uid"
)

// API holds the services that the routes call.
type API struct{ services.All }

// request is an HTTP request with its caller, who is nil on a route for guests.
type request struct {
	*http.Request
	caller *authn.Caller
}

const prefix = "/rest/V1"

const (
	guests authn.Audience = 0
	anyone                = authn.Customers | authn.Integrations
)

// Routes lists the routes under /rest/V1.
func (a *API) Routes() []httpx.Route {
	route := func(method, path string, e endpoint) httpx.Route {
		return httpx.Route{Method: method, Path: prefix + path, Handler: a.handle(anyone, e)}
	}
	return []httpx.Route{
		route("POST", "/company/role", a.saveRole),
		route("GET", "/company/role", searching(a.Roles.Search, showRole)),
		route("GET", "/company/role/{id}", calling(a.Roles.Get, showRole)),
		route("PUT", "/company/role/{id}", a.saveRole),
		route("DELETE", "/company/role/{id}", deleting(a.Roles.Delete, true)),
		route("GET", "/company/role/{id}/users", withID(a.roleUsers)),
		route("PUT", "/company/assignRoles", a.assignRoles),

		route("POST", "/company", a.saveCompany),
		route("GET", "/company", searching(a.Companies.Search, showCompany)),
		route("GET", "/company/{id}", calling(a.Companies.Get, showCompany)),
		route("PUT", "/company/{id}", a.saveCompany),
		route("DELETE", "/company/{id}", deleting(a.Companies.Delete, true)),

		route("POST", "/team/{id}", inCompany(a.createTeam)),
		route("GET", "/team", searching(a.Teams.Search, showTeam)),
		route("GET", "/team/{id}", calling(a.Teams.Get, showTeam)),
		route("PUT", "/team/{id}", a.updateTeam),
		route("DELETE", "/team/{id}", deleting(a.Teams.Delete, nothing)),
		route("GET", "/hierarchy/{id}", inCompany(a.hierarchy)),
		route("PUT", "/hierarchy/move/{id}", withID(a.move)),

		route("POST", "/customers", a.saveCustomer),
		route("GET", "/customers/me", a.me),
		route("GET", "/customers/search", searching(a.Members.SearchCustomers, showCustomer)),
		route("GET", "/customers/{id}", calling(a.Members.Customer, showCustomer)),
		route("PUT", "/customers/{id}", a.saveCustomer),
		route("DELETE", "/customers/{id}", deleting(a.Members.DeleteCustomer, true)),
		route("GET", "/customers/{id}/companies", withID(a.memberships)),
		route("GET", "/customers/{id}/companyRoles", withID(a.customerRoles)),
		route("PUT", "/customers/{id}/companies/{companyId}", ofMembership(a.join)),
		route("DELETE", "/customers/{id}/companies/{companyId}", ofMembership(a.Members.EndMembership)),

		route("POST", "/company/withAdministrator", a.createCompanyWithAdmin),
		route("POST", "/customers/{id}/companies/{companyId}/invitation", ofMembership(a.Members.SendInvitation)),
		route("GET", "/failures", a.failures),

		route("POST", "/purchase-orders", a.submitPurchaseOrder),
		route("GET", "/purchase-orders", searching(a.Purchases.Search, showPurchaseOrder)),
		route("GET", "/purchase-orders/{id}", calling(a.Purchases.GetForEngine, showPurchaseOrder)),
		route("POST", "/purchase-orders/{id}/order", withID(a.usePurchaseOrder)),
		route("POST", "/purchase-orders/{id}/cancel", calling(a.Purchases.Release, showPurchaseOrder)),
		route("PUT", "/purchase-orders/{id}/total", withID(a.setPurchaseOrderTotal)),
		route("PUT", "/currency-rates", a.setRates),

		route("GET", "/companyCredits", searching(a.Credits.Search, showCredit)),
		route("GET", "/companyCredits/history", searching(a.Credits.SearchHistory, showCreditEntry)),
		route("PUT", "/companyCredits/history/{id}", withID(a.annotateCreditEntry)),
		route("GET", "/companyCredits/company/{id}", inCompany(a.getCredit)),
		route("GET", "/companyCredits/{id}", inCompany(a.getCredit)),
		route("PUT", "/companyCredits/{id}", a.setCredit),
		route("POST", "/companyCredits/{id}/increaseBalance", a.adjustBalance(true)),
		route("POST", "/companyCredits/{id}/decreaseBalance", a.adjustBalance(false)),

		route("POST", "/company/{id}/address", inCompany(a.createAddress)),
		route("GET", "/company-address/{id}", calling(a.Addresses.Get, showAddress)),
		route("PUT", "/company-address/{id}", withID(a.updateAddress)),
		route("DELETE", "/company-address/{id}", deleting(a.Addresses.Delete, true)),
		route("PUT", "/company-addresses/{id}/default", withID(a.makeAddressDefault)),
		route("GET", "/companies/{id}/billingAddress", inCompany(a.defaultAddress(address.Billing))),
		route("GET", "/companies/{id}/shippingAddress", inCompany(a.defaultAddress(address.Shipping))),

		route("GET", "/events", a.feed),

		{Method: "POST", Path: prefix + "/integration/customer/token", Handler: a.handle(guests, a.signIn)},
		{Method: "POST", Path: prefix + "/integration/customer/revoke-customer-token", Handler: a.handle(guests, a.signOut)},
	}
}

// InStore returns a route of this API with a store code, which changes nothing. Any other route has no such form.
func InStore(r httpx.Route) []httpx.Route {
	if !strings.HasPrefix(r.Path, prefix) {
		return nil
	}
	return []httpx.Route{{Method: r.Method, Path: strings.Replace(r.Path, "/V1", "/{store}/V1", 1), Handler: r.Handler}}
}

func (a *API) handle(audience authn.Audience, e endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			r = r.WithContext(authn.OnlyReading(r.Context()))
		}
		if err := a.serve(w, r, audience, e); err != nil {
			writeError(w, r, err)
		}
	}
}

func (a *API) serve(w http.ResponseWriter, r *http.Request, audience authn.Audience, e endpoint) error {
	req := request{Request: r}
	if audience != guests {
		credentials, badHeader := httpx.AdobeCredentials(r)
		caller, err := a.Authn.Authenticate(r.Context(), credentials, audience)
		if err != nil {
			return err
		}
		if badHeader != nil {
			return badHeader
		}
		req.caller = caller
	}
	// A bad `fields` must be refused before anything changes.
	query, err := httpx.ReadQuery(r.URL.RawQuery)
	if err != nil {
		return err
	}
	fields, err := parseFields(query.Get("fields"))
	if err != nil {
		return err
	}
	reply, err := e(req)
	if err != nil {
		return err
	}
	if l, ok := reply.(list); ok {
		return l.write(w, r, fields)
	}
	httpx.Write(w, http.StatusOK, httpx.JSON, fields.encode(reply))
	return nil
}

// id reads an id from the path.
func (r request) id(name string) (int64, error) {
	id, ok := uid.Decimal(r.PathValue(name))
	if !ok {
		return 0, fault.New(fault.Invalid, fault.MalformedID, "The %s in the path must be a whole number, not %q.", name,
			fault.Clip(r.PathValue(name)))
	}
	return id, nil
}

// target returns the id of the entity that a POST or PUT changes, or nil if it makes a new one.
func (r request) target(bodyID *int64) (*int64, error) {
	if r.PathValue("id") == "" {
		if bodyID != nil && *bodyID == 0 { // Generated clients send 0 for "none".
			return nil, nil
		}
		return bodyID, nil
	}
	id, err := r.id("id")
	if err == nil && bodyID != nil && *bodyID != id {
		err = fault.Input("The id in the body is %d, but the one in the path is %d.", *bodyID, id)
	}
	return &id, err
}
