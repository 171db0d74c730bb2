package rest

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/text"
)

type customerJSON struct {
	ID        int64  `json:"id"`
	CreatedAt string `json:"created_at"`
	Email     string `json:"email"`
	Firstname string `json:"firstname"`
	Lastname  string `json:"lastname"`
	Extension struct {
		Membership *membershipJSON `json:"company_attributes,omitempty"`
		ExternalID string          `json:"external_id,omitempty"`
	} `json:"extension_attributes"`
}

type membershipJSON struct {
	CustomerID int64  `json:"customer_id"`
	CompanyID  int64  `json:"company_id"`
	JobTitle   string `json:"job_title"`
	Status     int    `json:"status"`
	Telephone  string `json:"telephone"`
	// Confirmed is left out when it is true, so that the usual reply is exactly Adobe's.
	Confirmed *bool `json:"confirmed,omitempty"`
}

func showCustomer(c *member.CustomerRecord) customerJSON {
	shown := customerJSON{
		ID:        c.ID,
		CreatedAt: text.Time(c.CreatedAt),
		Email:     c.Email,
		Firstname: c.Firstname,
		Lastname:  c.Lastname,
	}
	shown.Extension.ExternalID = c.ExternalID
	if c.Membership != nil {
		shown.Extension.Membership = showMembership(c.ID, c.Membership)
	}
	return shown
}

func showMembership(customer int64, m *core.Membership) *membershipJSON {
	shown := &membershipJSON{
		CustomerID: customer,
		CompanyID:  m.CompanyID,
		JobTitle:   m.Profile.JobTitle,
		Telephone:  m.Profile.Telephone,
	}
	if m.Active {
		shown.Status = 1
	}
	if !m.Confirmed {
		shown.Confirmed = new(false)
	}
	return shown
}

var customerReply = showing(showCustomer)

func (a *API) me(r request) (any, error) {
	me, err := a.Members.Me(r.Context(), r.caller)
	if err != nil {
		return nil, err
	}
	return showCustomer(me.CustomerRecord), nil
}

// saveCustomer accepts and ignores Adobe's other fields, such as website_id.
func (a *API) saveCustomer(r request) (any, error) {
	top := r.body().require("customer")
	body := top.object("customer")
	extension := body.object("extension_attributes")
	edit := member.CustomerEdit{
		CustomerDetails: member.CustomerDetails{
			Email:     body.text("email"),
			Firstname: body.text("firstname"),
			Lastname:  body.text("lastname"),
		},
		Password:   top.text("password"),
		ExternalID: extension.text("external_id"),
	}
	if membership := extension.object("company_attributes"); len(membership.fields) > 0 {
		edit.CompanyID, edit.Membership = readMembership(membership)
		edit.InNoCompany = edit.Membership == nil
	}
	body.misplaced("password", "beside customer, not in it")
	id, err := r.target(body.integer("id"))
	switch err := cmp.Or(body.Err(), err); {
	case err != nil:
		return nil, err
	case id != nil:
		return customerReply(a.Members.UpdateCustomer(r.Context(), r.caller, *id, edit))
	}
	return customerReply(a.Members.CreateCustomer(r.Context(), r.caller, edit))
}

func readMembership(o object) (companyID *int64, edit *member.MembershipEdit) {
	// Adobe writes company 0 for a customer who is in none.
	if companyID = o.integer("company_id"); companyID != nil && *companyID == 0 {
		return nil, nil
	}
	edit = &member.MembershipEdit{JobTitle: o.text("job_title"), Telephone: o.text("telephone")}
	if status := o.integer("status"); status != nil {
		edit.Active = new(*status == 1)
		if *status != 0 && *status != 1 {
			o.wrongType("status", "0 (inactive) or 1 (active)")
		}
	}
	o.done("customer_id", "confirmed", "is_default", "extension_attributes")
	return companyID, edit
}

func (a *API) memberships(r request, id int64) (any, error) {
	memberships, err := a.Members.Memberships(r.Context(), r.caller, id)
	shown := make([]*membershipJSON, len(memberships))
	for i, m := range memberships {
		shown[i] = showMembership(id, m)
	}
	return shown, err
}

func (a *API) join(ctx context.Context, caller *authn.Caller, customer, company int64) error {
	_, err := a.Members.UpdateCustomer(ctx, caller, customer, member.CustomerEdit{CompanyID: &company})
	return err
}
