package graph

import (
	"cmp"
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core/address"
	"rolebook/internal/lib/uid"
)

var addressTypes = map[model.CompanyAddressType]address.Type{
	model.CompanyAddressTypeBilling: address.Billing, model.CompanyAddressTypeShipping: address.Shipping,
}

func showAddress(a *address.Address, err error) (*model.CompanyAddress, error) {
	if a == nil || err != nil {
		return nil, err
	}
	shown := &model.CompanyAddress{
		ID:               uid.Encode(a.ID),
		CompanyID:        uid.Encode(a.CompanyID),
		AddressType:      model.CompanyAddressTypeShipping,
		IsDefault:        a.IsDefault,
		Nickname:         model.OrNull(a.Nickname),
		Prefix:           model.OrNull(a.Prefix),
		Firstname:        a.Firstname,
		Middlename:       model.OrNull(a.Middlename),
		Lastname:         a.Lastname,
		Suffix:           model.OrNull(a.Suffix),
		Company:          model.OrNull(a.Company),
		Street:           a.Street,
		City:             a.City,
		Postcode:         model.OrNull(a.Postcode),
		CountryCode:      model.CountryCodeEnum(a.Country),
		Telephone:        model.OrNull(a.Telephone),
		Fax:              model.OrNull(a.Fax),
		VatID:            model.OrNull(a.VatID),
		CustomAttributes: []model.AttributeValueInterface{},
	}
	if a.Type == address.Billing {
		shown.AddressType = model.CompanyAddressTypeBilling
	}
	if a.RegionID != 0 {
		shown.RegionID = &a.RegionID
	}
	shown.Region = &model.CustomerAddressRegion{
		Region:     model.OrNull(a.Region),
		RegionCode: model.OrNull(a.RegionCode),
		RegionID:   shown.RegionID,
	}
	return shown, nil
}

func (r companyResolver) Addresses(
	ctx context.Context, _ *model.Company, size, number *int,
) (*model.CompanyAddresses, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	addresses, err := r.services.Addresses.List(ctx, callerOf(ctx), request)
	if err != nil {
		return nil, err
	}
	shown := &model.CompanyAddresses{PageInfo: pageInfo(addresses), TotalCount: addresses.Total}
	for _, a := range addresses.Items {
		item, _ := showAddress(a, nil)
		shown.Items = append(shown.Items, item)
	}
	return shown, nil
}

func (r companyResolver) DefaultBillingAddress(ctx context.Context, _ *model.Company) (*model.CompanyAddress, error) {
	return showAddress(r.services.Addresses.Default(ctx, callerOf(ctx), address.Billing))
}

func (r companyResolver) DefaultShippingAddress(ctx context.Context, _ *model.Company) (*model.CompanyAddress, error) {
	return showAddress(r.services.Addresses.Default(ctx, callerOf(ctx), address.Shipping))
}

// companyAddressEdit replaces an address's details. Whether it is the default changes only if the input says so.
func companyAddressEdit(in model.CompanyAddressInput) func(*address.Address) error {
	return func(a *address.Address) error {
		region := orZero(in.Region)
		a.Type, a.IsDefault = cmp.Or(addressTypes[orZero(in.AddressType)], a.Type), *cmp.Or(in.IsDefault, &a.IsDefault)
		a.Details = address.Details{
			Nickname: orZero(in.Nickname), Prefix: orZero(in.Prefix), Firstname: in.Firstname, Middlename: orZero(in.Middlename),
			Lastname: in.Lastname, Suffix: orZero(in.Suffix), Company: orZero(in.Company), Street: in.Street, City: in.City,
			Region: orZero(region.Region), RegionCode: orZero(region.RegionCode), RegionID: orZero(region.RegionID),
			Postcode: orZero(in.Postcode), Country: string(in.CountryCode), Telephone: orZero(in.Telephone),
			Fax: orZero(in.Fax), VatID: orZero(in.VatID),
		}
		return nil
	}
}

func (r mutationResolver) CreateCompanyAddress(
	ctx context.Context, in model.CompanyAddressInput,
) (*model.CompanyAddress, error) {
	return showAddress(r.services.Addresses.Create(ctx, callerOf(ctx), companyAddressEdit(in)))
}

func (r mutationResolver) changeAddress(
	ctx context.Context, encoded string, edit func(*address.Address) error,
) (*model.CompanyAddress, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return showAddress(r.services.Addresses.Update(ctx, callerOf(ctx), id, edit))
}

func (r mutationResolver) UpdateCompanyAddress(
	ctx context.Context, id string, in model.CompanyAddressInput,
) (*model.CompanyAddress, error) {
	return r.changeAddress(ctx, id, companyAddressEdit(in))
}

func (r mutationResolver) SetDefaultCompanyAddress(ctx context.Context, id string) (*model.CompanyAddress, error) {
	return r.changeAddress(ctx, id, address.MakeDefault)
}

func (r mutationResolver) DeleteCompanyAddress(ctx context.Context, encoded string) (*bool, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return new(true), r.services.Addresses.Delete(ctx, callerOf(ctx), id)
}
