package graph

import (
	"context"

	"rolebook/internal/api/gql"
	"rolebook/internal/core/authz"
)

func (r queryResolver) CheckCompanyPermissions(
	ctx context.Context, resources []string, encoded, encodedOwner *string,
) ([]*authz.Decision, error) {
	caller, err := gql.Caller(ctx)
	if err != nil {
		return nil, err
	}
	user, err := optionalID(encoded)
	owner, badOwner := optionalID(encodedOwner)
	if err != nil {
		return nil, err
	}
	if badOwner != nil {
		return nil, badOwner
	}
	decisions, err := r.services.Authz.Check(ctx, caller, user, owner, resources)
	shown := make([]*authz.Decision, len(decisions))
	for i := range decisions {
		shown[i] = &decisions[i]
	}
	return shown, err
}
