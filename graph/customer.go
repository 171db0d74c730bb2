package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/api/httpx"
	"rolebook/internal/lib/uid"
)

func (r queryResolver) Customer(ctx context.Context) (*model.Customer, error) {
	me, err := r.services.Members.Me(ctx, callerOf(ctx))
	return customer(me), err
}

func (r mutationResolver) GenerateCustomerToken(
	ctx context.Context, email, password string,
) (*model.CustomerToken, error) {
	token, _, err := r.services.Authn.SignIn(ctx, email, password, httpx.ExchangeOf(ctx).Client)
	return &model.CustomerToken{Token: &token}, err
}

func (r mutationResolver) RevokeCustomerToken(
	ctx context.Context, currentOnly *bool,
) (*model.RevokeCustomerTokenOutput, error) {
	// A company header that has gone stale must not keep anyone signed in.
	caller, err := gql.CallerIn(ctx, 0)
	if err != nil {
		return nil, err
	}
	return &model.RevokeCustomerTokenOutput{Result: true}, r.services.Authn.SignOut(ctx, caller, orZero(currentOnly))
}

func (r mutationResolver) ChangeCustomerPassword(ctx context.Context, current, next string) (*model.Customer, error) {
	if err := r.services.Authn.ChangePassword(ctx, callerOf(ctx), current, next, httpx.ExchangeOf(ctx).Client); err != nil {
		return nil, err
	}
	return queryResolver(r).Customer(ctx)
}

func (r mutationResolver) RequestPasswordResetEmail(ctx context.Context, email string) (*bool, error) {
	return new(true), r.services.Authn.RequestReset(ctx, email, httpx.ExchangeOf(ctx).Client)
}

func (r mutationResolver) ResetPassword(ctx context.Context, email, code, password string) (*bool, error) {
	return new(true), r.services.Members.SetPassword(ctx, email, code, password)
}

func (r mutationResolver) UpdateCustomerV2(
	ctx context.Context, input model.CustomerUpdateInput,
) (*model.CustomerOutput, error) {
	me, err := r.services.Members.Rename(ctx, callerOf(ctx), input.Firstname, input.Lastname)
	return &model.CustomerOutput{Customer: customer(me)}, err
}

func (r mutationResolver) LeaveCompany(ctx context.Context) (*bool, error) {
	// The header may name a company that the caller cannot act in, and wants to leave for that reason.
	caller, err := gql.CallerIn(ctx, 0)
	if err != nil {
		return nil, err
	}
	chosen, err := gql.ChosenCompany(ctx)
	if err != nil {
		return nil, err
	}
	return new(true), r.services.Members.Leave(ctx, caller, chosen)
}

func (r mutationResolver) ChooseCompany(ctx context.Context, encoded string) (bool, error) {
	// The header may name another company, or one that the caller has lost.
	caller, err := gql.CallerIn(ctx, 0)
	if err != nil {
		return false, err
	}
	company, err := uid.Decode(encoded)
	if err != nil {
		return false, err
	}
	return true, r.services.Authn.ChooseCompany(ctx, caller, company)
}
