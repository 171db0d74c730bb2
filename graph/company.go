package graph

import (
	"context"
	"slices"
	"strings"

	"rolebook/graph/model"
	"rolebook/internal/core/company"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
)

func (r queryResolver) Company(ctx context.Context) (*model.Company, error) {
	summary, err := r.services.Companies.Summary(ctx, callerOf(ctx))
	return &model.Company{Summary: summary}, err
}

func (r companyResolver) ACLResources(ctx context.Context, _ *model.Company) ([]*model.CompanyAclResource, error) {
	return queryResolver(r).CompanyPermissions(ctx)
}

func (r companyResolver) Role(ctx context.Context, _ *model.Company, id string) (*model.CompanyRole, error) {
	return queryResolver(r).CompanyRole(ctx, id)
}

func (r companyResolver) Roles(ctx context.Context, _ *model.Company, size, number *int) (*model.CompanyRoles, error) {
	return queryResolver(r).CompanyRoles(ctx, size, number, nil)
}

func (r customerResolver) Companies(
	ctx context.Context, c *model.Customer, given *model.UserCompaniesInput,
) (*model.UserCompaniesOutput, error) {
	if c.Applicant() {
		return &model.UserCompaniesOutput{Items: []*model.CompanyBasicInfo{}, PageInfo: &model.SearchResultPageInfo{}}, nil
	}
	input := orZero(given)
	request, err := pageOf(ctx, input.PageSize, input.CurrentPage)
	if err != nil {
		return nil, err
	}
	all, err := r.services.Companies.CompaniesOf(ctx, callerOf(ctx), c.Member)
	if err != nil {
		return nil, err
	}
	// The name is the only field to sort by, so the first entry decides.
	if i := slices.IndexFunc(input.Sort, func(s *model.CompaniesSortInput) bool { return s != nil }); i >= 0 {
		slices.SortStableFunc(all, func(a, b *company.Summary) int {
			if input.Sort[i].Order == model.SortEnumDesc {
				a, b = b, a
			}
			return strings.Compare(text.Key(a.Name), text.Key(b.Name))
		})
	}
	companies, err := page.Cut(all, request)
	if err != nil {
		return nil, err
	}
	shown := page.Map(companies, func(p *company.Summary) *model.CompanyBasicInfo {
		return &model.CompanyBasicInfo{Summary: p}
	})
	return &model.UserCompaniesOutput{Items: shown.Items, PageInfo: pageInfo(shown)}, nil
}
