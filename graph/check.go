package graph

import (
	"context"

	"rolebook/internal/api/gql"
	"rolebook/internal/core/auth"
)

func (r queryResolver) CheckCompanyPermissions(ctx context.Context, resources []string, encoded *string) ([]*auth.Decision, error) {
	caller, err := gql.Caller(ctx)
	if err != nil {
		return nil, err
	}
	user, err := optionalID(encoded)
	if err != nil {
		return nil, err
	}
	decisions, err := r.services.Checks.Member(ctx, caller, user, resources)
	shown := make([]*auth.Decision, len(decisions))
	for i := range decisions {
		shown[i] = &decisions[i]
	}
	return shown, err
}
