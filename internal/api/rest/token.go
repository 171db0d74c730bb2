package rest

import (
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/authn"
)

func (a *API) signIn(r request) (any, error) {
	body := r.body().require("username", "password")
	email, password := body.text("username"), body.text("password")
	if err := body.Err(); err != nil {
		return nil, err
	}
	token, _, err := a.Authn.SignIn(r.Context(), *email, *password, httpx.ExchangeOf(r.Context()).Client)
	return token, err
}

// signOut finds its caller itself, because a company header that has gone stale must not keep anyone signed in.
func (a *API) signOut(r request) (any, error) {
	caller, err := a.Authn.Authenticate(r.Context(), httpx.Credentials(r.Request), authn.Customers)
	if err != nil {
		return nil, err
	}
	return true, a.Authn.SignOut(r.Context(), caller, false)
}
