package graph

import (
	"cmp"
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/uid"
)

const defaultDepth = 10

func (r companyResolver) Structure(
	ctx context.Context, _ *model.Company, root *string, depth *int,
) (*model.CompanyStructure, error) {
	start, err := optionalID(root)
	if err != nil {
		return nil, err
	}
	items, err := r.services.Members.Structure(ctx, callerOf(ctx), start, *cmp.Or(depth, new(defaultDepth)))
	shown := make([]*model.CompanyStructureItem, len(items))
	for i, item := range items {
		shown[i] = &model.CompanyStructureItem{Item: item}
	}
	return &model.CompanyStructure{Items: shown}, err
}

func (r companyResolver) Team(ctx context.Context, _ *model.Company, encoded string) (*model.CompanyTeam, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	t, err := r.services.Teams.Get(ctx, callerOf(ctx), id)
	return model.NewTeam(t), err
}

func (r customerResolver) StructureID(ctx context.Context, c *model.Customer) (string, error) {
	place, err := r.services.Members.PlaceOf(ctx, c.Member)
	return uid.Encode(place.NodeID), err
}

func (r customerResolver) Team(ctx context.Context, c *model.Customer) (*model.CompanyTeam, error) {
	place, err := r.services.Members.PlaceOf(ctx, c.Member)
	return model.NewTeam(place.Team), err
}

func (r mutationResolver) CreateCompanyTeam(
	ctx context.Context, input model.CompanyTeamCreateInput,
) (*model.CreateCompanyTeamOutput, error) {
	target, err := optionalID(input.TargetID)
	if err != nil {
		return nil, err
	}
	t, err := r.services.Teams.Create(ctx, callerOf(ctx), team.Edit{Name: &input.Name, Description: input.Description}, target)
	return &model.CreateCompanyTeamOutput{Team: model.NewTeam(t)}, err
}

func (r mutationResolver) UpdateCompanyTeam(
	ctx context.Context, input model.CompanyTeamUpdateInput,
) (*model.UpdateCompanyTeamOutput, error) {
	id, err := uid.Decode(input.ID)
	if err != nil {
		return nil, err
	}
	t, err := r.services.Teams.Update(ctx, callerOf(ctx), id, team.Edit{Name: input.Name, Description: input.Description})
	return &model.UpdateCompanyTeamOutput{Team: model.NewTeam(t)}, err
}

func (r mutationResolver) DeleteCompanyTeam(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyTeamOutput, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyTeamOutput{Success: true}, r.services.Teams.Delete(ctx, callerOf(ctx), id)
}

func (r mutationResolver) UpdateCompanyStructure(
	ctx context.Context, input model.CompanyStructureUpdateInput,
) (*model.UpdateCompanyStructureOutput, error) {
	id, badID := uid.Decode(input.TreeID)
	parent, badParent := uid.Decode(input.ParentTreeID)
	if err := cmp.Or(badID, badParent); err != nil {
		return nil, err
	}
	if err := r.services.Teams.Move(ctx, callerOf(ctx), id, parent); err != nil {
		return nil, err
	}
	c, err := queryResolver(r).Company(ctx)
	return &model.UpdateCompanyStructureOutput{Company: c}, err
}

func (r mutationResolver) TransferCompanyAdministration(ctx context.Context, encoded string) (*bool, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return new(true), r.services.Companies.TransferAdministration(ctx, callerOf(ctx), id)
}

func (r queryResolver) CompanyTeams(ctx context.Context) ([]*model.CompanyTeamPath, error) {
	teams, err := r.services.Teams.Paths(ctx, callerOf(ctx))
	shown := make([]*model.CompanyTeamPath, len(teams))
	for i, t := range teams {
		shown[i] = &model.CompanyTeamPath{ID: uid.Encode(t.ID), StructureID: uid.Encode(t.NodeID), Path: t.Names}
	}
	return shown, err
}
