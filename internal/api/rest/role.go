package rest

import (
	"cmp"
	"slices"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
)

type roleJSON struct {
	ID          int64            `json:"id"`
	Name        string           `json:"role_name"`
	Permissions []permissionJSON `json:"permissions"`
	CompanyID   int64            `json:"company_id"`
	Extension   struct {
		Version     int    `json:"version"`
		Description string `json:"description,omitempty"`
	} `json:"extension_attributes"`
}

type permissionJSON struct {
	ID         int64  `json:"id"`
	RoleID     int64  `json:"role_id"`
	ResourceID string `json:"resource_id"`
	Permission string `json:"permission"`
}

func showRole(r *core.Role) roleJSON {
	shown := roleJSON{ID: r.ID, Name: r.Name, CompanyID: r.CompanyID}
	shown.Extension.Version, shown.Extension.Description = r.Version, r.Description
	shown.Permissions = make([]permissionJSON, 0, len(r.Allows.Tree().Nodes()))
	for _, n := range r.Allows.Tree().Nodes() {
		// Adobe stores a row for each of these; here the id is computed.
		p := permissionJSON{ID: r.ID*acl.NumberLimit + int64(n.Number), RoleID: r.ID, ResourceID: n.ID, Permission: "deny"}
		if r.Allows.Has(n) {
			p.Permission = "allow"
		}
		shown.Permissions = append(shown.Permissions, p)
	}
	return shown
}

var roleReply = showing(showRole)

func (a *API) saveRole(r request) (any, error) {
	top := r.body().require("role")
	top.misplaced("expected_version", "in role.extension_attributes")
	body := top.object("role")
	bodyID := body.integer("id")
	edit := role.Edit{
		Name:        body.text("role_name"),
		Permissions: readPermissions(body),
		CompanyID:   body.integer("company_id"),
	}
	extension := body.object("extension_attributes")
	if version := extension.integer("expected_version"); version != nil {
		edit.ExpectedVersion = new(int(*version))
	}
	edit.Description = extension.text("description")
	extension.done("version")
	body.done()
	id, err := r.target(bodyID)
	switch err := cmp.Or(body.Err(), err); {
	case err != nil:
		return nil, err
	case id != nil:
		return roleReply(a.Roles.Update(r.Context(), r.caller, *id, edit))
	case edit.Name == nil:
		return nil, fault.Required("role_name")
	case edit.Permissions == nil:
		return nil, fault.Required("permissions")
	}
	caller := r.caller
	if edit.CompanyID != nil {
		if caller, err = caller.ActingIn(*edit.CompanyID); err != nil {
			return nil, err
		}
	}
	return roleReply(a.Roles.Create(r.Context(), caller,
		role.Draft{Name: *edit.Name, Description: *cmp.Or(edit.Description, new("")), Permissions: *edit.Permissions}))
}

func readPermissions(body object) *role.Permissions {
	if !body.has("permissions") {
		return nil
	}
	var p role.Permissions
	for _, entry := range body.objects("permissions") {
		entry.require("resource_id", "permission")
		resource, permission := entry.text("resource_id"), entry.text("permission")
		switch entry.done("id", "role_id", "extension_attributes"); {
		case entry.Err() != nil:
			return nil
		case strings.EqualFold(*permission, "allow"):
			p.Allow = append(p.Allow, *resource)
		case strings.EqualFold(*permission, "deny"):
			p.Deny = append(p.Deny, *resource)
		default:
			entry.wrongType("permission", `"allow" or "deny"`)
		}
	}
	if !slices.Contains(p.Allow, acl.Root) && !slices.Contains(p.Deny, acl.Root) {
		body.fail(fault.Input("The permissions must list %s, as allow or deny.", acl.Root))
	}
	return &p
}

func (a *API) roleUsers(r request, id int64) (any, error) {
	holders, err := a.Members.MembersWithRole(r.Context(), r.caller, id)
	return newList(holders, nil, showCustomer), err
}

func (a *API) customerRoles(r request, id int64) (any, error) {
	roles, err := a.Members.RolesOf(r.Context(), r.caller, id)
	shown := make([]roleJSON, len(roles))
	for i := range roles {
		shown[i] = showRole(roles[i])
	}
	return shown, err
}

func (a *API) assignRoles(r request) (any, error) {
	body := r.body().require("user_id", "roles")
	user := body.integer("user_id")
	var roles []int64
	// Clients send whole roles here, of which only the id counts.
	for _, entry := range body.objects("roles") {
		if id := entry.require("id").integer("id"); id != nil {
			roles = append(roles, *id)
		}
	}
	if err := body.Err(); err != nil {
		return nil, err
	}
	return true, a.Members.AssignRoles(r.Context(), r.caller, *user, roles)
}
