package graph

import (
	"cmp"
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/team"
	"rolebook/internal/lib/uid"
)

const defaultDepth = 10

func (r companyResolver) Structure(
	ctx context.Context, c *model.Company, root *string, depth *int,
) (*model.CompanyStructure, error) {
	if err := requireMember(c); err != nil {
		return nil, err
	}
	caller, err := gql.Caller(ctx)
	if err != nil {
		return nil, err
	}
	start, err := optionalID(root)
	if err != nil {
		return nil, err
	}
	items, err := r.services.Members.Structure(ctx, caller, start, *cmp.Or(depth, new(defaultDepth)))
	shown := make([]*model.CompanyStructureItem, len(items))
	for i, item := range items {
		shown[i] = &model.CompanyStructureItem{Item: item}
	}
	return &model.CompanyStructure{Items: shown}, err
}

func (r companyResolver) Team(ctx context.Context, c *model.Company, encoded string) (*model.CompanyTeam, error) {
	if err := requireMember(c); err != nil {
		return nil, err
	}
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return nil, err
	}
	t, err := r.services.Teams.Get(ctx, caller, id)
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
	caller, err := gql.Caller(ctx)
	target, badID := optionalID(input.TargetID)
	if err != nil {
		return nil, err
	}
	if badID != nil {
		return nil, badID
	}
	t, err := r.services.Teams.Create(ctx, caller, team.Edit{Name: &input.Name, Description: input.Description}, target)
	return &model.CreateCompanyTeamOutput{Team: model.NewTeam(t)}, err
}

func (r mutationResolver) UpdateCompanyTeam(
	ctx context.Context, input model.CompanyTeamUpdateInput,
) (*model.UpdateCompanyTeamOutput, error) {
	caller, id, err := callerAndID(ctx, input.ID)
	if err != nil {
		return nil, err
	}
	t, err := r.services.Teams.Update(ctx, caller, id, team.Edit{Name: input.Name, Description: input.Description})
	return &model.UpdateCompanyTeamOutput{Team: model.NewTeam(t)}, err
}

func (r mutationResolver) DeleteCompanyTeam(
	ctx context.Context, encoded string,
) (*model.DeleteCompanyTeamOutput, error) {
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return nil, err
	}
	return &model.DeleteCompanyTeamOutput{Success: true}, r.services.Teams.Delete(ctx, caller, id)
}

func (r mutationResolver) UpdateCompanyStructure(
	ctx context.Context, input model.CompanyStructureUpdateInput,
) (*model.UpdateCompanyStructureOutput, error) {
	caller, id, err := callerAndID(ctx, input.TreeID)
	parent, badID := uid.Decode(input.ParentTreeID)
	if err != nil {
		return nil, err
	}
	if badID != nil {
		return nil, badID
	}
	if err := r.services.Teams.Move(ctx, caller, id, parent); err != nil {
		return nil, err
	}
	c, err := queryResolver(r).Company(ctx)
	return &model.UpdateCompanyStructureOutput{Company: c}, err
}

func (r mutationResolver) TransferCompanyAdministration(ctx context.Context, encoded string) (*bool, error) {
	caller, id, err := callerAndID(ctx, encoded)
	if err != nil {
		return nil, err
	}
	return new(true), r.services.Companies.TransferAdministration(ctx, caller, id)
}

func (r queryResolver) CompanyTeams(ctx context.Context) ([]*model.CompanyTeamPath, error) {
	caller, err := gql.Caller(ctx)
	if err != nil {
		return nil, err
	}
	teams, err := r.services.Teams.Paths(ctx, caller)
	shown := make([]*model.CompanyTeamPath, len(teams))
	for i, t := range teams {
		shown[i] = &model.CompanyTeamPath{ID: uid.Encode(t.ID), StructureID: uid.Encode(t.NodeID), Path: t.Names}
	}
	return shown, err
}
