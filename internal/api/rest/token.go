package rest

import "rolebook/internal/api/wire"

func (a *API) signIn(r request) (any, error) {
	body := r.body().require("username", "password")
	email, password := body.text("username"), body.text("password")
	if err := body.Err(); err != nil {
		return nil, err
	}
	token, _, err := a.Auth.SignIn(r.Context(), *email, *password, wire.ExchangeOf(r.Context()).Client)
	return token, err
}

func (a *API) signOut(r request) (any, error) {
	return true, a.Auth.SignOut(r.Context(), r.by, false)
}
