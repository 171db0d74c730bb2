package rest

import (
	"cmp"

	"rolebook/internal/core"
	"rolebook/internal/core/company"
)

func showCompany(c *company.Record) map[string]any {
	shown := map[string]any{}
	for key, value := range c.Extra {
		shown[key] = value
	}
	shown["id"], shown["status"], shown["super_user_id"] = c.ID, int(c.Status), c.AdminID
	shown["company_name"], shown["company_email"] = c.Name, c.Email
	if c.LegalName != "" {
		shown["legal_name"] = c.LegalName
	}
	return shown
}

var companyReply = showing(showCompany)

func (a *API) saveCompany(r request) (any, error) {
	body := r.body().require("company").object("company")
	bodyID := body.integer("id")
	edit := company.Edit{
		Name: body.text("company_name"), Email: body.text("company_email"), LegalName: body.text("legal_name"),
		AdminID: body.integer("super_user_id"),
	}
	if status := body.integer("status"); status != nil {
		edit.Status = new(core.Status(*status))
	}
	edit.Extra = body.rest()
	id, err := r.target(bodyID)
	switch err := cmp.Or(body.Err(), err); {
	case err != nil:
		return nil, err
	case id != nil:
		return companyReply(a.Companies.Update(r.Context(), r.caller, *id, edit))
	}
	return companyReply(a.Companies.Create(r.Context(), r.caller, edit))
}
