package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
)

func customer(u *member.Member) *model.Customer { return &model.Customer{Member: u} }

func (r companyResolver) CompanyAdmin(ctx context.Context, c *model.Company) (*model.Customer, error) {
	if c.Registration != nil {
		return customer(c.Registration.Admin), nil
	}
	caller, err := gql.Caller(ctx)
	if err != nil {
		return nil, err
	}
	admin, err := r.services.Members.Admin(ctx, caller)
	return customer(admin), err
}

func (r companyResolver) User(ctx context.Context, c *model.Company, encoded string) (*model.Customer, error) {
	if err := requireMember(c); err != nil {
		return nil, err
	}
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return nil, err
	}
	user, err := r.services.Members.Get(ctx, caller, id)
	return customer(user), err
}

func (r companyResolver) Users(ctx context.Context, c *model.Company, filter *model.CompanyUsersFilterInput,
	size, number *int, search *string, sortBy *model.CompanyUsersSortField,
) (*model.CompanyUsers, error) {
	if err := requireMember(c); err != nil {
		return nil, err
	}
	caller, request, err := callerAndPage(ctx, size, number)
	if err != nil {
		return nil, err
	}
	only := orZero(filter)
	roleID, err := optionalID(only.RoleID)
	if err != nil {
		return nil, err
	}
	teamID, err := optionalID(only.TeamID)
	if err != nil {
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
	users, err := r.services.Members.List(ctx, caller, narrowed, request)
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
	caller, err := gql.Caller(ctx)
	if err != nil {
		return nil, err
	}
	available, err := r.services.Members.EmailAvailable(ctx, caller, email)
	return &model.IsCompanyUserEmailAvailableOutput{IsEmailAvailable: available}, err
}

func (r mutationResolver) CreateCompanyUser(
	ctx context.Context, input model.CompanyUserCreateInput,
) (*model.CreateCompanyUserOutput, error) {
	caller, roleID, err := callerAndID(ctx, input.RoleID)
	if err != nil {
		return nil, err
	}
	target, _ := uid.Decode(orZero(input.TargetID)) // One that names no node is ignored.
	user, err := r.services.Members.Add(ctx, caller, member.Edit{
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
	caller, id, err := callerAndID(ctx, input.ID)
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
	user, err := r.services.Members.Update(ctx, caller, id, edit)
	return &model.UpdateCompanyUserOutput{User: customer(user)}, err
}

func (r mutationResolver) DeleteCompanyUser(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyUserOutput, error) {
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyUserOutput{Success: true}, r.services.Members.Deactivate(ctx, caller, id)
}

func (r mutationResolver) DeleteCompanyUserV2(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyUserOutput, error) {
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyUserOutput{Success: true}, r.services.Members.Remove(ctx, caller, id)
}

func (r mutationResolver) ApproveCompanyUser(ctx context.Context, encoded string, email *string) (bool, error) {
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return false, err
	}
	return true, r.services.Members.Approve(ctx, caller, id, email)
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
