package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/api/httpx"
	"rolebook/internal/core/company"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/fault"
)

func (r mutationResolver) CreateCompany(
	ctx context.Context, input model.CompanyCreateInput,
) (*model.CreateCompanyOutput, error) {
	caller, err := gql.CallerIn(ctx, 0)
	if err != nil && !fault.Is(err, fault.TokenMissing) {
		return nil, err
	}
	a, admin := input.LegalAddress, input.CompanyAdmin
	created, err := r.services.Companies.Register(ctx, caller, httpx.ExchangeOf(ctx).Client, company.Application{
		ProfileEdit: company.ProfileEdit{
			Name:       &input.CompanyName,
			Email:      &input.CompanyEmail,
			LegalName:  input.LegalName,
			VATTaxID:   input.VatTaxID,
			ResellerID: input.ResellerID,
			Address: addressEdit(&model.CompanyLegalAddressUpdateInput{
				Street:    append([]*string{}, a.Street...),
				City:      &a.City,
				Region:    a.Region,
				Postcode:  &a.Postcode,
				CountryID: &a.CountryID,
				Telephone: &a.Telephone,
			}),
		},
		Admin:    member.CustomerDetails{Email: &admin.Email, Firstname: &admin.Firstname, Lastname: &admin.Lastname},
		JobTitle: admin.JobTitle, Telephone: admin.Telephone,
	})
	return &model.CreateCompanyOutput{Company: &model.Company{Summary: created}}, err
}

func (r mutationResolver) UpdateCompany(
	ctx context.Context, input model.CompanyUpdateInput,
) (*model.UpdateCompanyOutput, error) {
	updated, err := r.services.Companies.UpdateProfile(ctx, callerOf(ctx), company.ProfileEdit{
		Name:       input.CompanyName,
		Email:      input.CompanyEmail,
		LegalName:  input.LegalName,
		VATTaxID:   input.VatTaxID,
		ResellerID: input.ResellerID,
		Address:    addressEdit(input.LegalAddress),
		AnyAddress: input.CustomShippingAddressAllowed,
	})
	return &model.UpdateCompanyOutput{Company: &model.Company{Summary: updated}}, err
}

func addressEdit(a *model.CompanyLegalAddressUpdateInput) *company.AddressEdit {
	if a == nil {
		return nil
	}
	edit := &company.AddressEdit{
		City:      a.City,
		Country:   (*string)(a.CountryID),
		Postcode:  a.Postcode,
		Telephone: a.Telephone,
	}
	if a.Street != nil {
		edit.Street = make([]string, len(a.Street))
	}
	for i, line := range a.Street {
		edit.Street[i] = orZero(line)
	}
	if r := a.Region; r != nil {
		edit.Region = &company.Region{Name: orZero(r.Region), Code: orZero(r.RegionCode), ID: orZero(r.RegionID)}
	}
	return edit
}

func (r queryResolver) IsCompanyAdminEmailAvailable(
	ctx context.Context, email string,
) (*model.IsCompanyAdminEmailAvailableOutput, error) {
	caller, err := gql.CallerIn(ctx, 0)
	if err != nil {
		return nil, err
	}
	available, err := r.services.Members.AdminEmailAvailable(ctx, caller, httpx.ExchangeOf(ctx).Client, email)
	return &model.IsCompanyAdminEmailAvailableOutput{IsEmailAvailable: available}, err
}

func (r queryResolver) IsCompanyEmailAvailable(
	ctx context.Context, email string,
) (*model.IsCompanyEmailAvailableOutput, error) {
	caller, err := gql.CallerIn(ctx, 0)
	if err != nil {
		return nil, err
	}
	available, err := r.services.Members.CompanyEmailAvailable(ctx, caller, httpx.ExchangeOf(ctx).Client, email)
	return &model.IsCompanyEmailAvailableOutput{IsEmailAvailable: available}, err
}
