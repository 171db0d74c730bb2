package role

import (
	"rolebook/internal/core"
	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

var eventTypes = map[Action]event.Type{
	Created: event.RoleCreated, Updated: event.RoleUpdated, Deleted: event.RoleDeleted, Restored: event.RoleRestored,
}

// creationEvent is the event for a role that did not exist a moment before.
func creationEvent(action Action, row *store.Role) event.Event {
	r := &core.Role{
		ID:          row.ID,
		CompanyID:   row.CompanyID,
		Name:        row.Name,
		Description: row.Description,
		Version:     row.Version,
	}
	entry := historyEntry(action, r)
	entry.Grants, entry.Granted = row.Grants, row.Grants
	return event.Event{Type: eventTypes[action], Company: r.CompanyID, Role: r, Roles: []store.EventRole{entry}}
}

// versionEvent is the event for a role's step from one version to the next. It has one entry in Roles.
func versionEvent(action Action, old, next *core.Role) event.Event {
	entry := historyEntry(action, next)
	entry.Grants = next.Allows.Encode()
	entry.Granted = next.Allows.Without(old.Allows).Encode()
	entry.Revoked = old.Allows.Without(next.Allows).Encode()
	return event.Event{
		Type:    eventTypes[action],
		Company: next.CompanyID,
		Role:    next,
		Changes: event.Changes{}.With("name", old.Name, next.Name).
			With("description", old.Description, next.Description),
		Roles: []store.EventRole{entry},
	}
}

func historyEntry(action Action, r *core.Role) store.EventRole {
	return store.EventRole{
		RoleID:      r.ID,
		Version:     r.Version,
		Name:        r.Name,
		Description: r.Description,
		Action:      string(action),
	}
}
