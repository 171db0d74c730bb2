package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/uid"
)

func (r queryResolver) CompanyRoleHistory(
	ctx context.Context, encoded *string, size, number *int,
) (*model.CompanyRoleChanges, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	id, err := optionalID(encoded)
	if err != nil {
		return nil, err
	}
	changes, err := r.services.Roles.History(ctx, callerOf(ctx), id, request)
	if err != nil {
		return nil, err
	}
	shown := page.Map(changes, func(c *role.Change) *model.CompanyRoleChange {
		return &model.CompanyRoleChange{Change: c}
	})
	return &model.CompanyRoleChanges{Items: shown.Items, PageInfo: pageInfo(shown), TotalCount: shown.Total}, nil
}

func (r mutationResolver) RestoreCompanyRole(
	ctx context.Context, encoded string, version int, expectedVersion *int,
) (*model.UpdateCompanyRoleOutput, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return updated(r.services.Roles.Restore(ctx, callerOf(ctx), id, version, expectedVersion))
}

func (r queryResolver) CompanyRoleVersion(
	ctx context.Context, encoded string, version int,
) (*model.CompanyRoleVersion, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	past, err := r.services.Roles.Version(ctx, callerOf(ctx), id, version)
	if err != nil {
		return nil, err
	}
	return &model.CompanyRoleVersion{Name: past.Name, Description: past.Description, Permissions: past.Allows.IDs()}, nil
}
