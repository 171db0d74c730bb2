package graph

import (
	"context"

	"rolebook/graph/model"
	"rolebook/internal/api/gql"
	"rolebook/internal/core/authz"
)

// getters lists the fields that storefronts read on every page, so that a query of only these runs as a plan.
// Each must give what gqlgen would, and need nothing but the caller's session.
func (r *Resolver) getters() map[string]gql.Getter {
	var generated *executionContext // Decoding arguments uses none of its state.
	query, company := queryResolver{r}, companyResolver{r}
	type arguments = map[string]any
	return map[string]gql.Getter{
		"Query.customer": {Get: func(ctx context.Context, _ any, _ arguments) (any, error) { return query.Customer(ctx) }},
		"Query.company":  {Get: func(ctx context.Context, _ any, _ arguments) (any, error) { return query.Company(ctx) }},
		"Query.companyPermissions": {WritesItself: true, Get: func(ctx context.Context, _ any, _ arguments) (any, error) {
			return query.CompanyPermissions(ctx)
		}},
		"Query.companyRole": {Decode: generated.field_Query_companyRole_args, Get: func(ctx context.Context, _ any, a arguments) (any, error) {
			return query.CompanyRole(ctx, as[string](a["id"]))
		}},
		"Query.companyRoles": {Decode: generated.field_Query_companyRoles_args, Get: func(ctx context.Context, _ any, a arguments) (any, error) {
			return query.CompanyRoles(ctx, as[*int](a["pageSize"]), as[*int](a["currentPage"]), as[*string](a["search"]))
		}},
		"Query.checkCompanyPermissions": {Decode: generated.field_Query_checkCompanyPermissions_args, Get: func(ctx context.Context, _ any, a arguments) (any, error) {
			return query.CheckCompanyPermissions(ctx, as[[]string](a["resources"]), as[*string](a["user_id"]), as[*string](a["owner_id"]))
		}},

		"Company.id":         value((*model.Company).ID),
		"Company.name":       value(func(c *model.Company) string { return c.Name }),
		"Company.legal_name": checked((*model.Company).LegalName),
		"Company.acl_resources": {WritesItself: true, Get: func(ctx context.Context, c any, _ arguments) (any, error) {
			return company.ACLResources(ctx, as[*model.Company](c))
		}},
		"Company.role": {Decode: generated.field_Company_role_args, Get: func(ctx context.Context, c any, a arguments) (any, error) {
			return company.Role(ctx, as[*model.Company](c), as[string](a["id"]))
		}},
		"Company.roles": {Decode: generated.field_Company_roles_args, Get: func(ctx context.Context, c any, a arguments) (any, error) {
			return company.Roles(ctx, as[*model.Company](c), as[*int](a["pageSize"]), as[*int](a["currentPage"]))
		}},

		"Customer.id":          value((*model.Customer).ID),
		"Customer.email":       value(func(c *model.Customer) string { return c.Email }),
		"Customer.firstname":   value(func(c *model.Customer) string { return c.Firstname }),
		"Customer.lastname":    value(func(c *model.Customer) string { return c.Lastname }),
		"Customer.job_title":   value((*model.Customer).JobTitle),
		"Customer.telephone":   value((*model.Customer).Telephone),
		"Customer.status":      value((*model.Customer).Status),
		"Customer.role":        value((*model.Customer).Role),
		"Customer.roles":       value((*model.Customer).Roles),
		"Customer.permissions": checked((*model.Customer).Permissions),

		"CompanyRole.id":          value((*model.CompanyRole).ID),
		"CompanyRole.name":        value(func(r *model.CompanyRole) string { return r.Name }),
		"CompanyRole.description": checked((*model.CompanyRole).Description),
		"CompanyRole.users_count": checked((*model.CompanyRole).UsersCount),
		"CompanyRole.version":     checked((*model.CompanyRole).Version),
		"CompanyRole.is_default":  checked((*model.CompanyRole).IsDefault),
		"CompanyRole.permissions": {WritesItself: true, Get: checked((*model.CompanyRole).Permissions).Get},

		"CompanyRoles.items":                value(func(r *model.CompanyRoles) []*model.CompanyRole { return r.Items }),
		"CompanyRoles.page_info":            value(func(r *model.CompanyRoles) *model.SearchResultPageInfo { return r.PageInfo }),
		"CompanyRoles.total_count":          value(func(r *model.CompanyRoles) int { return r.TotalCount }),
		"SearchResultPageInfo.current_page": value(func(p *model.SearchResultPageInfo) *int { return p.CurrentPage }),
		"SearchResultPageInfo.page_size":    value(func(p *model.SearchResultPageInfo) *int { return p.PageSize }),
		"SearchResultPageInfo.total_pages":  value(func(p *model.SearchResultPageInfo) *int { return p.TotalPages }),

		"CompanyPermissionCheck.resource":   value(func(d *authz.Decision) string { return d.Resource }),
		"CompanyPermissionCheck.allowed":    value((*authz.Decision).Allowed),
		"CompanyPermissionCheck.reason":     value(func(d *authz.Decision) authz.Reason { return d.Reason }),
		"CompanyPermissionCheck.granted_by": value(func(d *authz.Decision) []string { return d.GrantedBy }),
	}
}

func value[Parent, Value any](get func(Parent) Value) gql.Getter {
	return checked(func(parent Parent) (Value, error) { return get(parent), nil })
}

func checked[Parent, Value any](get func(Parent) (Value, error)) gql.Getter {
	return gql.Getter{Get: func(_ context.Context, parent any, _ map[string]any) (any, error) { return get(as[Parent](parent)) }}
}

func as[T any](v any) T { return v.(T) } //nolint:forcetypeassert // The schema decides the type, as in gqlgen's own code.
