package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
)

func (r queryResolver) CompanyRole(ctx context.Context, encoded string) (*model.CompanyRole, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	found, err := r.services.Roles.Get(ctx, callerOf(ctx), id)
	if err != nil {
		return nil, err
	}
	return model.NewRole(found), nil
}

func (r queryResolver) CompanyRoles(
	ctx context.Context, size, number *int, search *string,
) (*model.CompanyRoles, error) {
	request, err := page.New(size, number)
	if err != nil {
		return nil, err
	}
	all, err := r.services.Roles.List(ctx, callerOf(ctx), orZero(search))
	if err != nil {
		return nil, err
	}
	roles, err := page.Cut(all, request)
	if err != nil {
		return nil, err
	}
	return &model.CompanyRoles{
		Items:      page.Map(roles, model.NewRole).Items,
		PageInfo:   pageInfo(roles),
		TotalCount: roles.Total,
	}, nil
}

func (r queryResolver) CompanyPermissions(ctx context.Context) ([]*model.CompanyAclResource, error) {
	tree, err := r.services.Roles.Tree(ctx, callerOf(ctx))
	if err != nil {
		return nil, err
	}
	return model.NewTree(tree.All()), nil
}

func (r queryResolver) IsCompanyRoleNameAvailable(
	ctx context.Context, name string,
) (*model.IsCompanyRoleNameAvailableOutput, error) {
	available, err := r.services.Roles.NameAvailable(ctx, callerOf(ctx), name)
	return &model.IsCompanyRoleNameAvailableOutput{IsRoleNameAvailable: available}, err
}

func (r mutationResolver) CreateCompanyRole(
	ctx context.Context, input model.CompanyRoleCreateInput,
) (*model.CreateCompanyRoleOutput, error) {
	permissions, err := allowing(input.Permissions)
	if err != nil {
		return nil, err
	}
	created, err := r.services.Roles.Create(
		ctx, callerOf(ctx), role.Draft{Name: input.Name, Description: orZero(input.Description), Permissions: orZero(permissions)},
	)
	if err != nil {
		return nil, err
	}
	return &model.CreateCompanyRoleOutput{Role: model.NewRole(created)}, nil
}

func (r mutationResolver) UpdateCompanyRole(
	ctx context.Context, input model.CompanyRoleUpdateInput,
) (*model.UpdateCompanyRoleOutput, error) {
	id, err := uid.Decode(input.ID)
	if err != nil {
		return nil, err
	}
	edit := role.Edit{
		Name:            input.Name,
		Description:     input.Description,
		Grant:           input.Grant,
		Revoke:          input.Revoke,
		ExpectedVersion: input.ExpectedVersion,
	}
	if edit.Permissions, err = allowing(input.Permissions); err != nil {
		return nil, err
	}
	return updated(r.services.Roles.Update(ctx, callerOf(ctx), id, edit))
}

func (r mutationResolver) DeleteCompanyRole(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyRoleOutput, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyRoleOutput{Success: true}, r.services.Roles.Delete(ctx, callerOf(ctx), id)
}

func (r mutationResolver) SetDefaultCompanyRole(
	ctx context.Context, encoded string,
) (*model.UpdateCompanyRoleOutput, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return updated(r.services.Roles.SetDefault(ctx, callerOf(ctx), id))
}

func updated(r *core.Role, err error) (*model.UpdateCompanyRoleOutput, error) {
	if err != nil {
		return nil, err
	}
	return &model.UpdateCompanyRoleOutput{Role: model.NewRole(r)}, nil
}

// allowing reads Adobe's list of permissions, whose type lets elements be null. It keeps an absent list nil.
func allowing(list []*string) (*role.Permissions, error) {
	if list == nil {
		return nil, nil
	}
	ids := make([]string, len(list))
	for i, id := range list {
		if id == nil {
			return nil, fault.Input("permissions[%d] is null, and must be a resource id.", i)
		}
		ids[i] = *id
	}
	return &role.Permissions{Allow: ids}, nil
}
