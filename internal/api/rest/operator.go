package rest

import (
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
)

// These routes are Rolebook's own. The operator's page needs them.

func (a *API) createCompanyWithAdmin(r request) (any, error) {
	body := r.body().require("company_name", "email", "firstname", "lastname")
	edit := company.Edit{Name: body.text("company_name")}
	admin := member.CustomerDetails{
		Email:     body.text("email"),
		Firstname: body.text("firstname"),
		Lastname:  body.text("lastname"),
	}
	body.done()
	if err := body.Err(); err != nil {
		return nil, err
	}
	created, err := a.Companies.CreateWithAdmin(r.Context(), r.caller, edit, admin, nil)
	if err != nil {
		return nil, err
	}
	return created.ID, nil
}

func (a *API) failures(r request) (any, error) {
	mail, webhooks, err := a.Events.Failures(r.Context(), r.caller)
	return map[string]any{"mail": mail, "webhooks": webhooks}, err
}
