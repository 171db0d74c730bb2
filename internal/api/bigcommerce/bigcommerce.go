// Package bigcommerce answers the role reads of BigCommerce B2B. It translates, and holds no rule of its own.
package bigcommerce

import (
	"cmp"
	"context"
	"net/http"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rolebook/internal/api/bigcommerce/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/locale"
)

// signOutCode makes the buyer portal sign its user out, so only a missing or bad token gets it.
const signOutCode = 40101

// Handler serves the API.
func Handler(authnService *authn.Service, roles *role.Service) http.Handler {
	return gql.NewHandler(gql.Config{
		Executable: func(schema *ast.Schema) graphql.ExecutableSchema {
			return NewExecutableSchema(Config{Schema: schema, Resolvers: resolver{roles}})
		},
		Authn:  authnService,
		Limits: gql.RoleAPILimits,
		Code: func(f *fault.Error) any {
			if f.Kind == fault.Unauthenticated {
				return signOutCode
			}
			return f.Code
		},
	})
}

type resolver struct {
	roles *role.Service
}

func (r resolver) Query() QueryResolver { return r }

func (r resolver) CompanyRole(ctx context.Context, companyID, roleID *int) (*model.Role, error) {
	caller, err := callerIn(ctx, companyID)
	if err != nil {
		return nil, err
	}
	// BigCommerce's own example passes a nullable variable, so the schema cannot require it.
	if roleID == nil {
		return nil, fault.Required("roleId")
	}
	found, err := r.roles.Get(ctx, caller, int64(*roleID))
	return &model.Role{ListedRole: model.ListedRole{Role: found}, Locale: locale.Of(ctx)}, err
}

func (r resolver) CompanyRoles(ctx context.Context, companyID, offset *int, before, after *string, first, last *int,
	search *string,
) (*model.CompanyRolesTypeCountableConnection, error) {
	caller, err := callerIn(ctx, companyID)
	if err != nil {
		return nil, err
	}
	roles, err := r.roles.List(ctx, caller, *cmp.Or(search, new("")))
	if err != nil {
		return nil, err
	}
	return window{offset: offset, before: before, after: after, first: first, last: last}.cut(roles)
}

func (r resolver) CompanyPermissions(ctx context.Context) ([]*model.Permission, error) {
	caller, err := callerIn(ctx, nil)
	if err != nil {
		return nil, err
	}
	tree, err := r.roles.Tree(ctx, caller)
	if err != nil {
		return nil, err
	}
	permissions := make([]*model.Permission, len(tree.Nodes()))
	for i, n := range tree.Nodes() {
		permissions[i] = &model.Permission{Resource: n, Locale: locale.Of(ctx)}
	}
	return permissions, nil
}

func callerIn(ctx context.Context, companyID *int) (*authn.Caller, error) {
	if companyID == nil || *companyID == 0 {
		return gql.Caller(ctx)
	}
	return gql.CallerIn(ctx, int64(*companyID))
}

// sequential is for the generated code.
var sequential gql.Sequential
