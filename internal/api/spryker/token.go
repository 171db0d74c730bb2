package spryker

import (
	"net/http"
	"path"
	"strings"

	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
	"rolebook/internal/lib/fault"
)

func (a *API) signIn(r request) (*document, error) {
	given, err := r.attributes("username", "password")
	if err != nil {
		return nil, err
	}
	_, caller, err := a.Authn.SignIn(
		r.Context(), given["username"], given["password"], httpx.ExchangeOf(r.Context()).Client,
	)
	if err != nil {
		return nil, err
	}
	pair, err := a.Authn.IssuePair(r.Context(), caller, 0)
	if err != nil {
		return nil, err
	}
	return r.showPair(pair), nil
}

func (a *API) bind(r request) (*document, error) {
	given, err := r.attributes("idCompanyUser")
	if err != nil {
		return nil, err
	}
	memberships, err := a.Companies.OwnMemberships(r.Context(), r.caller)
	if err != nil {
		return nil, err
	}
	for _, membership := range memberships {
		if !strings.EqualFold(membership.UUID, given["idCompanyUser"]) {
			continue
		}
		switch pair, err := a.Authn.IssuePair(r.Context(), r.caller, membership.Company.ID); {
		case err == nil:
			return r.showPair(pair), nil
		case !fault.Is(err, fault.PermissionDenied):
			return nil, err
		}
	}
	return nil, errAuthenticate
}

func (a *API) refresh(r request) (*document, error) {
	given, err := r.attributes("refreshToken")
	if err != nil {
		return nil, err
	}
	pair, err := a.Authn.Refresh(r.Context(), given["refreshToken"])
	if err != nil {
		return nil, err
	}
	return r.showPair(pair), nil
}

func (a *API) revoke(r request) (*document, error) {
	if token := r.PathValue("token"); token != "" {
		return nil, a.Authn.RevokeRefreshToken(r.Context(), r.caller, token)
	}
	return nil, a.Authn.RevokeRefreshTokens(r.Context(), r.caller)
}

// showPair answers with a resource of the type that was posted.
func (r request) showPair(pair *authn.Pair) *document {
	attributes := struct {
		TokenType     string  `json:"tokenType"`
		ExpiresIn     int     `json:"expiresIn"`
		AccessToken   string  `json:"accessToken"`
		RefreshToken  string  `json:"refreshToken"`
		IDCompanyUser *string `json:"idCompanyUser"`
	}{"Bearer", int(pair.Lifetime.Seconds()), pair.Token, pair.RefreshToken, pair.MembershipUUID}
	return &document{
		Data: resource{
			identifier: identifier{Type: path.Base(r.URL.Path)},
			Attributes: attributes,
			Links:      links{r.base + r.URL.Path},
		},
	}
}

// attributes reads a posted resource, whose type is the path's name.
// Each named attribute must be a string that is not blank.
func (r request) attributes(names ...string) (map[string]string, error) {
	var body struct {
		Data struct {
			Type       any            `json:"type"`
			Attributes map[string]any `json:"attributes"`
		} `json:"data"`
	}
	if err := httpx.ReadJSON(r.Request, &body); err != nil {
		return nil, err
	}
	if kind, _ := body.Data.Type.(string); kind != path.Base(r.URL.Path) {
		return nil, errInvalidType
	}
	var invalid problems
	given := map[string]string{}
	for _, name := range names {
		value, isString := body.Data.Attributes[name].(string)
		given[name] = value
		switch {
		case !isString && body.Data.Attributes[name] != nil:
			invalid = append(
				invalid, problem{"901", http.StatusUnprocessableEntity, name + " => This value should be of type string."},
			)
		case strings.TrimSpace(value) == "":
			invalid = append(
				invalid, problem{"901", http.StatusUnprocessableEntity, name + " => This value should not be blank."},
			)
		}
	}
	if invalid != nil {
		return nil, invalid
	}
	return given, nil
}
