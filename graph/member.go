package graph

import (
	"cmp"
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
)

func customer(u *member.Member) *model.Customer { return &model.Customer{Member: u} }

func (r companyResolver) CompanyAdmin(ctx context.Context, c *model.Company) (*model.Customer, error) {
	if c.Registration != nil {
		return customer(c.Registration.Admin), nil
	}
	admin, err := r.services.Members.Admin(ctx, callerOf(ctx))
	return customer(admin), err
}

func (r companyResolver) User(ctx context.Context, _ *model.Company, encoded string) (*model.Customer, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	user, err := r.services.Members.Get(ctx, callerOf(ctx), id)
	return customer(user), err
}

func (r companyResolver) Users(ctx context.Context, _ *model.Company, filter *model.CompanyUsersFilterInput,
	size, number *int, search *string, sortBy *model.CompanyUsersSortField,
) (*model.CompanyUsers, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	only := orZero(filter)
	roleID, badRole := optionalID(only.RoleID)
	teamID, badTeam := optionalID(only.TeamID)
	if err := cmp.Or(badRole, badTeam); err != nil {
		return nil, err
	}
	narrowed := member.Filter{
		Active:         active(only.Status),
		Confirmed:      only.Confirmed,
		Approved:       only.Approved,
		SortBy:         string(orZero(sortBy)),
		AwaitsApproval: only.AwaitsApproval,
		RoleID:         roleID,
		TeamID:         teamID,
		Search:         orZero(search),
	}
	users, err := r.services.Members.List(ctx, callerOf(ctx), narrowed, request)
	if err != nil {
		return nil, err
	}
	return &model.CompanyUsers{
		Items:      page.Map(users, customer).Items,
		PageInfo:   pageInfo(users),
		TotalCount: users.Total,
	}, nil
}

func (r queryResolver) IsCompanyUserEmailAvailable(
	ctx context.Context, email string,
) (*model.IsCompanyUserEmailAvailableOutput, error) {
	available, err := r.services.Members.EmailAvailable(ctx, callerOf(ctx), email)
	return &model.IsCompanyUserEmailAvailableOutput{IsEmailAvailable: available}, err
}

func (r mutationResolver) CreateCompanyUser(
	ctx context.Context, input model.CompanyUserCreateInput,
) (*model.CreateCompanyUserOutput, error) {
	roleID, err := uid.Decode(input.RoleID)
	if err != nil {
		return nil, err
	}
	target, _ := uid.Decode(orZero(input.TargetID)) // One that names no node is ignored.
	user, err := r.services.Members.Add(ctx, callerOf(ctx), member.Edit{
		CustomerDetails: member.CustomerDetails{Email: &input.Email, Firstname: &input.Firstname, Lastname: &input.Lastname},
		MembershipEdit: member.MembershipEdit{
			Active:    active(&input.Status),
			JobTitle:  &input.JobTitle,
			Telephone: &input.Telephone,
			RoleID:    &roleID,
			TargetID:  target,
		},
	})
	return &model.CreateCompanyUserOutput{User: customer(user)}, err
}

func (r mutationResolver) UpdateCompanyUser(
	ctx context.Context, input model.CompanyUserUpdateInput,
) (*model.UpdateCompanyUserOutput, error) {
	id, err := uid.Decode(input.ID)
	if err != nil {
		return nil, err
	}
	edit := member.Edit{
		CustomerDetails: member.CustomerDetails{Email: input.Email, Firstname: input.Firstname, Lastname: input.Lastname},
		MembershipEdit: member.MembershipEdit{
			Active:    active(input.Status),
			JobTitle:  input.JobTitle,
			Telephone: input.Telephone,
		},
	}
	if edit.RoleID, err = optionalID(input.RoleID); err != nil {
		return nil, err
	}
	if input.RoleIds != nil {
		edit.RoleIDs = make([]int64, len(input.RoleIds))
	}
	for i, encoded := range input.RoleIds {
		if edit.RoleIDs[i], err = uid.Decode(encoded); err != nil {
			return nil, err
		}
	}
	user, err := r.services.Members.Update(ctx, callerOf(ctx), id, edit)
	return &model.UpdateCompanyUserOutput{User: customer(user)}, err
}

func (r mutationResolver) DeleteCompanyUser(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyUserOutput, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyUserOutput{Success: true}, r.services.Members.Deactivate(ctx, callerOf(ctx), id)
}

func (r mutationResolver) DeleteCompanyUserV2(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyUserOutput, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyUserOutput{Success: true}, r.services.Members.Remove(ctx, callerOf(ctx), id)
}

func (r mutationResolver) ApproveCompanyUser(ctx context.Context, encoded string, email *string) (bool, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return false, err
	}
	return true, r.services.Members.Approve(ctx, callerOf(ctx), id, email)
}

func active(status *model.CompanyUserStatusEnum) *bool {
	if status == nil {
		return nil
	}
	return new(*status == model.CompanyUserStatusEnumActive)
}

func (r customerResolver) AccountEmail(ctx context.Context, c *model.Customer) (*string, error) {
	email, err := r.services.Members.AccountEmail(ctx, c.Member)
	return model.OrNull(email), err
}
