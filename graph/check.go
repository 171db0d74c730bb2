package graph

import (
	"cmp"
	"context"

	"rolebook/internal/core/authz"
)

func (r queryResolver) CheckCompanyPermissions(
	ctx context.Context, resources []string, encoded, encodedOwner *string,
) ([]*authz.Decision, error) {
	user, badUser := optionalID(encoded)
	owner, badOwner := optionalID(encodedOwner)
	if err := cmp.Or(badUser, badOwner); err != nil {
		return nil, err
	}
	decisions, err := r.services.Authz.Check(ctx, callerOf(ctx), user, owner, resources)
	shown := make([]*authz.Decision, len(decisions))
	for i := range decisions {
		shown[i] = &decisions[i]
	}
	return shown, err
}
