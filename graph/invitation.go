package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/member"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

func (r queryResolver) CompanyInvitations(ctx context.Context, size, number *int) (*model.CompanyInvitations, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	invitations, err := r.services.Members.Invitations(ctx, callerOf(ctx), request)
	if err != nil {
		return nil, err
	}
	return &model.CompanyInvitations{
		Items:      page.Map(invitations, invitation).Items,
		PageInfo:   pageInfo(invitations),
		TotalCount: invitations.Total,
	}, nil
}

func invitation(i *member.Invitation) *model.CompanyInvitation {
	shown := &model.CompanyInvitation{
		ID: uid.Encode(i.ID), Email: i.Email, InvitedBy: i.InvitedBy, Mail: model.CompanyInvitationMail(i.Mail),
		CreatedAt: text.Time(i.CreatedAt), ExpiresAt: text.Time(i.ExpiresAt),
	}
	for _, r := range i.Roles {
		shown.Roles = append(shown.Roles, &model.CompanyRoleName{ID: uid.Encode(r.ID), Name: r.Name})
	}
	return shown
}

func (r mutationResolver) ResendCompanyInvitation(ctx context.Context, encoded string) (*bool, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return new(true), r.services.Members.ResendInvitation(ctx, callerOf(ctx), id)
}

func (r mutationResolver) CancelCompanyInvitation(ctx context.Context, encoded string) (*bool, error) {
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	return new(true), r.services.Members.CancelInvitation(ctx, callerOf(ctx), id)
}

func (r mutationResolver) AcceptCompanyInvitation(
	ctx context.Context, input model.CompanyInvitationInput,
) (*model.CompanyInvitationOutput, error) {
	account, err := gql.Account(ctx)
	if err != nil {
		return nil, err
	}
	user := orZero(input.User)
	err = r.services.Members.Accept(
		ctx, member.Acceptance{Code: input.Code, JobTitle: user.JobTitle, Telephone: user.Telephone, Account: account},
	)
	return &model.CompanyInvitationOutput{Success: new(true)}, err
}

func (r queryResolver) CompanyInvitationOffer(ctx context.Context, code string) (*model.CompanyInvitationOffer, error) {
	o, err := r.services.Members.Offer(ctx, code)
	return &model.CompanyInvitationOffer{CompanyName: o.CompanyName, Email: o.Email, Active: o.Active, CanSignIn: o.CanSignIn}, err
}
