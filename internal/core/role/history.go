package role

import (
	"context"
	"strings"

	"gorm.io/gorm"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Action is what happened to a role.
type Action string

// The actions. Assigned and Unassigned leave the role's version as it is.
const (
	Created    Action = "CREATED"
	Updated    Action = "UPDATED"
	Deleted    Action = "DELETED"
	Restored   Action = "RESTORED"
	Assigned   Action = "ASSIGNED"
	Unassigned Action = "UNASSIGNED"
)

// Change is one entry of a company's history.
type Change struct {
	RoleID           int64
	Version          int
	Name             string
	Action           Action
	Actor            string
	CreatedAt        int64
	Granted, Revoked []string

	member string
	viewer *authz.Access
}

// Member returns the email of who got or lost the role, or nil for other actions. The caller needs users_view.
func (c *Change) Member() (*string, error) {
	if c.member == "" {
		return nil, nil
	}
	if err := c.viewer.Require(acl.UsersView); err != nil {
		return nil, err
	}
	return &c.member, nil
}

// History lists the changes to one role, or with nil to all, newest first. The caller needs roles_view.
func (s *Service) History(ctx context.Context, caller *authn.Caller, roleID *int64, r page.Request) (result page.Of[*Change], err error) {
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		if err := access.Require(acl.RolesView); err != nil {
			return err
		}
		query := entries(tx, access).Omit("grants")
		if roleID != nil {
			if err := requireKnown(tx, access, *roleID); err != nil {
				return err
			}
			query = query.Where("role_id = ?", *roleID)
		}
		rows, err := store.Page[store.RoleChange](query, "id DESC", r)
		result = page.Map(rows, func(e store.RoleChange) *Change {
			return &Change{
				RoleID: e.RoleID, Version: e.Version, Name: e.Name, Action: Action(e.Action), Actor: e.Actor, CreatedAt: e.CreatedAt,
				Granted: strings.Fields(e.Granted), Revoked: strings.Fields(e.Revoked), member: e.Member, viewer: access,
			}
		})
		return err
	})
	return result, err
}

func entries(tx *store.Tx, access *authz.Access) *gorm.DB {
	return tx.Model(&store.RoleChange{}).Where("company_id = ?", access.Company.ID)
}

// requireKnown refuses an id that is neither a role of the company nor a deleted one.
func requireKnown(tx *store.Tx, access *authz.Access, id int64) error {
	if access.Company.Role(id) != nil {
		return nil
	}
	_, err := store.One[store.DeletedRole](tx.Where("id = ? AND company_id = ?", id, access.Company.ID), errMissing(id))
	return err
}

func record(tx *store.Tx, entries ...store.RoleChange) error {
	return store.Insert(tx, entries)
}

// creationEntry is the entry for a role that did not exist a moment before.
func creationEntry(caller *authn.Caller, action Action, r *store.Role) store.RoleChange {
	return store.RoleChange{
		CompanyID: r.CompanyID, RoleID: r.ID, Version: r.Version, Name: r.Name, Action: string(action), Actor: caller.Name,
		Grants: r.Grants, Granted: r.Grants,
	}
}

// versionEntry is the entry for a role's step from one version to the next.
func versionEntry(caller *authn.Caller, action Action, old, next *core.Role) store.RoleChange {
	entry := baseEntry(caller, action, next)
	entry.Grants = next.Allows.Encode()
	entry.Granted = next.Allows.Without(old.Allows).Encode()
	entry.Revoked = old.Allows.Without(next.Allows).Encode()
	return entry
}

func baseEntry(caller *authn.Caller, action Action, r *core.Role) store.RoleChange {
	return store.RoleChange{CompanyID: r.CompanyID, RoleID: r.ID, Version: r.Version, Name: r.Name, Action: string(action), Actor: caller.Name}
}
