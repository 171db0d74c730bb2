package role

import (
	"context"
	"strings"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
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
	Assigned   Action = event.Assigned
	Unassigned Action = event.Unassigned
)

// Change is one entry of a company's history.
type Change struct {
	RoleID            int64
	Version           int
	Name, Description string
	Action            Action
	Actor             string
	CreatedAt         int64
	Granted, Revoked  []string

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
func (s *Service) History(
	ctx context.Context, caller *authn.Caller, roleID *int64, r page.Request,
) (result page.Of[*Change], err error) {
	err = s.authz.Read(ctx, caller, acl.RolesView, func(tx *store.Tx, access *authz.Access) error {
		query := entries(tx, access).Omit("grants")
		if roleID != nil {
			if err := requireKnown(tx, access, *roleID); err != nil {
				return err
			}
			query = query.Where("role_id = ?", *roleID)
		}
		rows, err := store.Page[store.EventRole](query, "event_id DESC, position DESC", r)
		if err != nil {
			return err
		}
		events, err := eventsOf(tx, rows.Items)
		result = page.Map(rows, func(row store.EventRole) *Change {
			e := events[row.EventID]
			return &Change{
				RoleID: row.RoleID, Version: row.Version, Name: row.Name, Description: row.Description, Action: Action(row.Action),
				Actor: access.ActorName(e.ActorID, e.Actor), CreatedAt: e.CreatedAt,
				Granted: strings.Fields(row.Granted), Revoked: strings.Fields(row.Revoked), member: e.CustomerEmail, viewer: access,
			}
		})
		return err
	})
	return result, err
}

func eventsOf(tx *store.Tx, rows []store.EventRole) (map[int64]store.Event, error) {
	ids := make([]int64, len(rows))
	for i, row := range rows {
		ids[i] = row.EventID
	}
	return store.ByID(tx.Where("id IN ?", ids), func(e store.Event) int64 { return e.ID })
}

func entries(tx *store.Tx, access *authz.Access) *gorm.DB {
	return tx.Model(&store.EventRole{}).Where("company_id = ?", access.Company.ID)
}

// requireKnown refuses an id that is neither a role of the company nor a deleted one.
func requireKnown(tx *store.Tx, access *authz.Access, id int64) error {
	if access.Company.Role(id) != nil {
		return nil
	}
	_, err := store.One[store.DeletedRole](tx.Where("id = ? AND company_id = ?", id, access.Company.ID), errMissing(id))
	return err
}
