package spryker

import (
	"strings"

	"rolebook/internal/core"
)

func (a *API) myRoles(r request) (*document, error) {
	roles, err := a.Roles.Own(r.Context(), r.caller)
	if err != nil {
		return nil, err
	}
	return a.showRoles(r, roles...)
}

func (a *API) role(r request) (*document, error) {
	found, err := a.Roles.ByUUID(r.Context(), r.caller, r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	return a.showRoles(r, found)
}

func (a *API) showRoles(r request, roles ...*core.Role) (*document, error) {
	include, err := r.includes(companyType)
	if err != nil {
		return nil, err
	}
	summary, err := a.Companies.Summary(r.Context(), r.caller)
	if err != nil {
		return nil, err
	}
	var doc document
	resources := make([]*resource, len(roles))
	for i, found := range roles {
		resources[i] = r.roleResource(found)
		if include[companyType] {
			doc.relate(resources[i], companyType, r.companyResource(summary))
		}
	}
	return doc.fill(r, resources), nil
}

func (a *API) company(r request) (*document, error) {
	if _, err := r.includes(); err != nil {
		return nil, err
	}
	memberships, err := a.Companies.OwnMemberships(r.Context(), r.caller)
	if err != nil {
		return nil, err
	}
	// By id, a company that the customer can no longer use is found too.
	for _, membership := range memberships {
		if id := r.PathValue("id"); strings.EqualFold(id, membership.Company.UUID) ||
			(id == "" && membership.Company.ID == r.caller.Company()) {
			return new(document).fill(r, []*resource{r.companyResource(membership.Company)}), nil
		}
	}
	return nil, errNoCompany
}

// companyUsers works before a company is chosen, because it lists what there is to choose from.
func (a *API) companyUsers(r request) (*document, error) {
	include, err := r.includes(companyType, roleType, businessUnitType)
	if err != nil {
		return nil, err
	}
	memberships, err := a.Companies.OwnMemberships(r.Context(), r.caller)
	if err != nil {
		return nil, err
	}
	var doc document
	var users []*resource
	for _, membership := range memberships {
		if id := r.PathValue("id"); id != "" && !strings.EqualFold(id, membership.UUID) {
			continue
		}
		user := r.resource(
			companyUserType, membership.UUID, map[string]bool{"isActive": membership.Active, "isDefault": membership.First},
		)
		users = append(users, user)
		if include[companyType] {
			doc.relate(user, companyType, r.companyResource(membership.Company))
		}
		if include[roleType] {
			roles := make([]*resource, len(membership.Roles))
			for i, assigned := range membership.Roles {
				roles[i] = r.roleResource(assigned)
			}
			doc.relate(user, roleType, roles...)
		}
	}
	switch {
	case len(users) > 0:
		return doc.fill(r, users), nil
	case r.caller.SoleMembership() == nil:
		return nil, notSet(usersNotSet)
	}
	return nil, errNoCompanyUser
}
