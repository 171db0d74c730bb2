package rest

import (
	"net/http"
	"slices"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
)

type problem struct {
	Message    string         `json:"message"`
	Parameters map[string]any `json:"parameters,omitempty"`
}

// termsCodes are the refusals of a cart that an engine must tell apart, although all are 409.
var termsCodes = []fault.Code{
	fault.CreditExceeded, fault.CreditOverdue, fault.NoRate, fault.MethodNotAllowed, fault.AddressNotAllowed,
}

func writeError(w http.ResponseWriter, r *http.Request, err error) {
	f := httpx.PublicFault(r.Context(), err)
	status, p := httpx.Status(f), problem{f.Message, f.Details}
	switch {
	case f.Kind == fault.NotFound && f.Details != nil:
		p.Message = "No such entity with %fieldName = %fieldValue"
	case slices.Contains(termsCodes, f.Code):
		p.Parameters = map[string]any{"code": f.Code}
	case f.Code == fault.PermissionDenied && f.Details["reason"] != nil: // It is about a buyer or an order, and the token is fine.
		status = http.StatusForbidden
	case f.Kind == fault.Forbidden, f.Kind == fault.Unauthenticated && f.Code != fault.SignInFailed:
		resources, ok := f.Details["resources"].([]string)
		if !ok { // The token itself is wanting, so name what the route is about.
			resources = []string{routeResource(r.Pattern)}
		}
		status = http.StatusUnauthorized
		p = problem{
			"The consumer isn't authorized to access %resources.",
			map[string]any{"resources": strings.Join(resources, ", ")},
		}
	}
	w.Header().Set("X-Error-Code", string(f.Code)) // Adobe's errors have no place for a code.
	httpx.Write(w, status, httpx.JSON, httpx.Marshal(p))
}

func routeResource(pattern string) string {
	switch {
	case strings.Contains(pattern, "/customers/me"), strings.Contains(pattern, "/integration/"):
		return "self"
	case strings.Contains(pattern, "/customers"):
		return "Magento_Customer::manage"
	}
	return "Magento_Company::manage"
}

// NotFound answers a request that matches no route.
func NotFound(w http.ResponseWriter, _ *http.Request) {
	httpx.Write(w, http.StatusNotFound, httpx.JSON, httpx.Marshal(problem{Message: "Request does not match any route."}))
}
