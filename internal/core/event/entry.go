package event

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"rolebook/internal/core/acl"
	"rolebook/internal/store"
)

// Entry is a stored event as one caller may see it. Its JSON is what the feed and webhooks give to other systems.
type Entry struct {
	ID        int64     `json:"id"`
	Type      Type      `json:"type"`
	Time      time.Time `json:"timestamp"`
	CompanyID int64     `json:"company_id,omitempty"`
	Actor     string    `json:"actor"`
	Subject   Subject   `json:"subject,omitzero"`
	// NodeID and ParentID are the place of a member or a team that was made, moved or removed.
	NodeID   int64 `json:"node_id,omitempty"`
	ParentID int64 `json:"parent_id,omitempty"`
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

// Subject is what an event is about. It is zero for one about the whole deployment.
type Subject struct {
	Type string `json:"type"`
	ID   int64  `json:"id"`
}

func subjectOf(row *store.Event) Subject {
	switch kind, _, _ := strings.Cut(row.Type, "."); {
	case row.SubjectID != 0:
		return Subject{kind, row.SubjectID}
	case kind == "role":
		return Subject{kind, row.RoleID}
	case kind == "company":
		return Subject{kind, row.CompanyID}
	case row.CustomerID != 0:
		return Subject{"customer", row.CustomerID}
	}
	return Subject{}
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
		Subject: subjectOf(row), NodeID: row.NodeID, ParentID: row.ParentID,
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

// Entries adds to stored events what they did to roles.
func Entries(tx *store.Tx, rows []store.Event) ([]*Entry, error) {
	var ids []int64
	for _, row := range rows {
		if !slices.Contains(Readers[acl.ViewPurchaseOrders], Type(row.Type)) { // These name no roles.
			ids = append(ids, row.ID)
		}
	}
	var found []store.EventRole
	var err error
	if ids != nil {
		if err := tx.Omit("grants").Where("event_id IN ?", ids).Order("position").Find(&found).Error; err != nil {
			return nil, err
		}
	}
	roles := map[int64][]store.EventRole{}
	for _, r := range found {
		roles[r.EventID] = append(roles[r.EventID], r)
	}
	all := make([]*Entry, len(rows))
	for i, row := range rows {
		if all[i], err = newEntry(&row, roles[row.ID]); err != nil {
			return nil, err
		}
	}
	return all, nil
}
