// Package model shows roles and resources in BigCommerce's terms.
package model

import (
	"strconv"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/locale"
)

// Node is the schema's interface of that name.
type Node interface {
	ID() string
}

// ListedRole is a role in a list.
type ListedRole struct {
	*core.Role
}

func (r ListedRole) ID() string { return strconv.FormatInt(r.Role.ID, 10) }

func (r ListedRole) RoleType() int {
	const predefined, custom = 1, 2
	if r.Predefined {
		return predefined
	}
	return custom
}

func (ListedRole) RoleLevel() int {
	const store = 1
	return store
}

// Role is a role with its permissions.
type Role struct {
	ListedRole
	Locale locale.Tag
}

func (r Role) Permissions() []*Grant {
	grants := []*Grant{}
	for n := range r.Allows.Nodes() {
		grants = append(grants, &Grant{Permission{n, r.Locale}})
	}
	return grants
}

// Permission is a resource.
type Permission struct {
	Resource *acl.Node
	Locale   locale.Tag
}

func (p Permission) ID() string { return strconv.Itoa(p.Resource.Number) }

func (p Permission) Name() string { return p.Resource.Label(p.Locale) }

func (p Permission) Code() string { return p.Resource.ID }

func (p Permission) IsCustom() bool { return p.Resource.Custom() }

func (p Permission) Description() string {
	var labels []string
	for _, n := range p.Resource.Path() {
		labels = append(labels, n.Label(p.Locale))
	}
	return strings.Join(labels, " > ")
}

// ModuleName is the label of the root's child that the resource is under, or the root's own.
func (p Permission) ModuleName() string {
	path := p.Resource.Path()
	return path[min(1, len(path)-1)].Label(p.Locale)
}

// Grant is a resource that a role allows.
type Grant struct {
	Permission
}

func (g Grant) PermissionLevel() int {
	const user, company = 1, 2
	if g.Resource.Scope == acl.UserScope {
		return user
	}
	return company
}
