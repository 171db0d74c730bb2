package event

import (
	"cmp"
	"encoding/json"
	"strings"
	"time"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/store"
)

// Entry is a stored event as one caller may see it. Its JSON is what the feed and webhooks give to other systems.
type Entry struct {
	ID        int64     `json:"id"`
	Type      Type      `json:"type"`
	Time      time.Time `json:"timestamp"`
	CompanyID int64     `json:"company_id,omitempty"`
	Actor     string    `json:"actor"`
	// CustomerID and CustomerEmail are zero unless the event is about a customer and the caller has users_view.
	CustomerID    int64  `json:"customer_id,omitempty"`
	CustomerEmail string `json:"customer_email,omitempty"`
	RoleID        int64  `json:"role_id,omitempty"`
	RoleName      string `json:"role_name,omitempty"`
	// RoleVersion is the one that the event has made, or 0.
	RoleVersion int     `json:"role_version,omitempty"`
	Changes     Changes `json:"changes,omitempty"`
	// Granted and Revoked are resources of the role. Added and Removed are roles of the member.
	Granted []string   `json:"granted,omitempty"`
	Revoked []string   `json:"revoked,omitempty"`
	Added   []RoleName `json:"roles_added,omitempty"`
	Removed []RoleName `json:"roles_removed,omitempty"`
}

// RoleName is a role as it was named then.
type RoleName struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}

func newEntry(row *store.Event, roles []store.EventRole) (e *Entry, err error) {
	e = &Entry{
		ID: row.ID, Type: Type(row.Type), Time: time.Unix(row.CreatedAt, 0).UTC(), CompanyID: row.CompanyID, Actor: row.Actor,
		CustomerID: row.CustomerID, CustomerEmail: row.CustomerEmail, RoleID: row.RoleID, RoleName: row.RoleName,
	}
	for _, r := range roles {
		switch r.Action {
		case Assigned:
			e.Added = append(e.Added, RoleName{r.RoleID, r.Name})
		case Unassigned:
			e.Removed = append(e.Removed, RoleName{r.RoleID, r.Name})
		default:
			e.RoleVersion, e.Granted, e.Revoked = r.Version, strings.Fields(r.Granted), strings.Fields(r.Revoked)
		}
	}
	if row.Changes != "" {
		err = json.Unmarshal([]byte(row.Changes), &e.Changes)
	}
	return e, err
}

// entries reads what the events did to roles. With a nil access it hides nothing.
func entries(tx *store.Tx, access *authz.Access, rows []store.Event) ([]*Entry, error) {
	ids := make([]int64, len(rows))
	for i, row := range rows {
		ids[i] = row.ID
	}
	var found []store.EventRole
	failure := tx.Omit("grants").Where("event_id IN ?", ids).Order("position").Find(&found).Error
	roles := map[int64][]store.EventRole{}
	for _, r := range found {
		roles[r.EventID] = append(roles[r.EventID], r)
	}
	all := make([]*Entry, len(rows))
	for i, row := range rows {
		e, err := newEntry(&row, roles[row.ID])
		if all[i], failure = e, cmp.Or(failure, err); access != nil && access.Require(acl.UsersView) != nil {
			e.Actor, e.CustomerID, e.CustomerEmail = ActorFor(access, row.ActorID, row.Actor), 0, ""
		}
	}
	return all, failure
}

// ActorFor names who did something. A colleague's email is only for those who have users_view.
func ActorFor(access *authz.Access, id int64, name string) string {
	if id == 0 || access.Is(id) || access.Require(acl.UsersView) == nil {
		return name
	}
	return "A colleague"
}
