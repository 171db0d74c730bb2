package spryker

import (
	"errors"
	"net/http"

	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/fault"
)

type problem struct {
	Code   string `json:"code,omitempty"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
}

// problems is an error that is in Spryker's form already.
type problems []problem

func (p problems) Error() string { return p[0].Detail }

var (
	errAuthenticate  = problems{{"003", http.StatusUnauthorized, "Failed to authenticate user."}}
	errNoCompany     = problems{{"1801", http.StatusNotFound, "Company not found."}}
	errNoCompanyUser = problems{{"1404", http.StatusNotFound, "Company user not found"}}
	errInvalidType   = problems{{Status: http.StatusBadRequest, Detail: "Invalid type."}}
)

// Each kind of resource has its own code for "not set".
const (
	rolesNotSet     = "2103"
	companiesNotSet = "1803"
	usersNotSet     = "1403"
)

func notSet(code string) problems {
	return problems{
		{code, http.StatusForbidden, "Current company user is not set. You need to select the current company user " +
			"with /company-user-access-tokens in order to access the resource collection."},
	}
}

// Fallbacks answer, in Spryker's form, what matches a resource's path and none of its routes.
func Fallbacks() (routes []httpx.Route) {
	refuse := func(w http.ResponseWriter, r *http.Request) {
		writeError(w, r, problems{{Status: http.StatusNotFound, Detail: "No route matches this method and path."}})
	}
	for _, kind := range []string{roleType, companyType, companyUserType, "access-tokens", "company-user-access-tokens", "refresh-tokens"} {
		routes = append(
			routes, httpx.Route{Path: "/" + kind, Handler: refuse}, httpx.Route{Path: "/" + kind + "/", Handler: refuse},
		)
	}
	return routes
}

func writeError(w http.ResponseWriter, r *http.Request, err error) {
	list, ok := errors.AsType[problems](err)
	if !ok {
		list = translate(httpx.PublicFault(r.Context(), err))
	}
	httpx.Write(w, list[0].Status, mediaType, httpx.Marshal(map[string]problems{"errors": list}))
}

func translate(f *fault.Error) problems {
	switch f.Code { //nolint:exhaustive // The others keep their own text.
	case fault.TokenInvalid, fault.TokenExpired, fault.TokenRevoked:
		return problems{{"001", http.StatusUnauthorized, "Invalid access token."}}
	case fault.TokenMissing:
		return problems{{"002", http.StatusForbidden, "Missing access token."}}
	case fault.SignInFailed:
		return errAuthenticate
	case fault.RefreshFailed:
		return problems{{"004", http.StatusUnauthorized, "Failed to refresh token."}}
	case fault.RoleNotFound:
		return problems{{"2101", http.StatusNotFound, "Company role not found."}}
	}
	return problems{{Status: httpx.Status(f), Detail: f.Message}}
}
