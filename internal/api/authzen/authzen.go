// Package authzen answers services' permission checks through the OpenID AuthZEN Authorization API 1.0.
package authzen

import (
	"net/http"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/services"
	"rolebook/internal/lib/fault"
)

// API holds the services that the routes call.
type API struct {
	services.All
	// PublicURL is the base of the endpoints in the metadata. Without it they name the host that was asked.
	PublicURL string
}

type endpoint func(*http.Request, *authn.Caller) (any, error)

// Routes lists the routes.
func (a *API) Routes() []httpx.Route {
	metadata := map[string]string{"policy_decision_point": ""}
	route := func(name, path string, e endpoint) httpx.Route {
		metadata[name] = path
		return httpx.Route{Method: "POST", Path: path, Handler: a.handle(e)}
	}
	return []httpx.Route{
		route("access_evaluation_endpoint", "/access/v1/evaluation", a.evaluation),
		route("access_evaluations_endpoint", "/access/v1/evaluations", a.evaluations),
		route("search_subject_endpoint", "/access/v1/search/subject", a.searchSubjects),
		route("search_resource_endpoint", "/access/v1/search/resource", a.searchResources),
		route("search_action_endpoint", "/access/v1/search/action", a.searchActions),
		{Method: "GET", Path: "/.well-known/authzen-configuration", Handler: func(w http.ResponseWriter, r *http.Request) {
			absolute := map[string]string{}
			for name, path := range metadata {
				absolute[name] = httpx.BaseURL(a.PublicURL, r) + path
			}
			httpx.Write(w, http.StatusOK, httpx.JSON, httpx.Marshal(absolute))
		}},
	}
}

func (a *API) handle(e endpoint) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var reply any
		r = r.WithContext(authn.OnlyReading(r.Context()))
		caller, err := a.Authn.Authenticate(r.Context(), httpx.Credentials(r), authn.Integrations)
		if err == nil {
			reply, err = e(r, caller)
		}
		if err == nil {
			httpx.OnlyReads(w)
			httpx.Write(w, http.StatusOK, httpx.JSON, httpx.Marshal(reply))
			return
		}
		// The standard's error is a message string.
		f := httpx.PublicFault(r.Context(), err)
		message := f.Message
		if f.Kind == fault.Unauthenticated && f.Code != fault.PermissionDenied {
			message = "Send a valid integration token as Authorization: Bearer <token>."
		}
		httpx.Write(w, httpx.Status(f), httpx.JSON, httpx.Marshal(message))
	}
}
