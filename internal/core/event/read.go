package event

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Service reads and prunes the log.
type Service struct {
	store *store.Store
	authz *authz.Service
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service) *Service {
	return &Service{store: st, authz: authzService}
}

// Entry is a stored event as one caller may see it.
type Entry struct {
	ID        int64
	CompanyID int64
	Type      Type
	CreatedAt int64
	Actor     string
	// CustomerID and CustomerEmail are zero unless the event is about a customer and the caller has users_view.
	CustomerID    int64
	CustomerEmail string
	RoleID        int64
	RoleName      string
	Changes       Changes
	// Granted and Revoked are resources of the role. Added and Removed are roles of the member.
	Granted, Revoked []string
	Added, Removed   []RoleName
}

// RoleName is a role as it was named then.
type RoleName struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}

// Filter narrows a list of events. From and To are Unix seconds, and both count.
type Filter struct {
	Customer, Role, From, To *int64
}

// Conditions for the events about roles, and for those about members.
const (
	aboutRoles   = "type LIKE 'role.%'"
	aboutMembers = "(type LIKE 'member.%' OR type LIKE 'invitation.%' OR type LIKE 'team.%')"
)

// readers pairs each kind of event with the resource that reading it needs.
var readers = []struct{ needs, condition string }{
	{acl.RolesView, aboutRoles},
	{acl.UsersView, aboutMembers},
	{acl.ViewAccount, "NOT (" + aboutRoles + " OR " + aboutMembers + ")"},
}

// List returns the company's events that the caller may read, newest first.
func (s *Service) List(ctx context.Context, caller *authn.Caller, f Filter, r page.Request) (result page.Of[*Entry], err error) {
	err = s.authz.Read(ctx, caller, func(tx *store.Tx, access *authz.Access) error {
		query, err := visible(tx, access, f)
		if err != nil {
			return err
		}
		rows, err := store.Page[store.Event](query, "id DESC", r)
		if err != nil {
			return err
		}
		result, err = entries(tx, access, rows)
		return err
	})
	return result, err
}

// Each calls fn for all the company's events that the caller may read, oldest first.
func Each(tx *store.Tx, access *authz.Access, fn func(*Entry)) error {
	const batch = 1000
	for after := int64(0); ; {
		var rows page.Of[store.Event]
		query, err := visible(tx, access, Filter{})
		if err != nil {
			return err
		}
		if err := query.Where("id > ?", after).Order("id").Limit(batch).Find(&rows.Items).Error; err != nil {
			return err
		}
		found, err := entries(tx, access, rows)
		for _, e := range found.Items {
			fn(e)
			after = e.ID
		}
		if err != nil || len(rows.Items) < batch {
			return err
		}
	}
}

func visible(tx *store.Tx, access *authz.Access, f Filter) (*gorm.DB, error) {
	var conditions, lacking []string
	for _, r := range readers {
		if access.Require(r.needs) == nil {
			conditions = append(conditions, r.condition)
		} else {
			lacking = append(lacking, r.needs)
		}
	}
	if conditions == nil {
		return nil, fault.Denied(lacking...)
	}
	query := tx.Model(&store.Event{}).Where("company_id = ?", access.Company.ID)
	if lacking != nil {
		query = query.Where("(" + strings.Join(conditions, " OR ") + ")")
	}
	if f.Customer != nil {
		if err := access.Require(acl.UsersView); err != nil {
			return nil, err
		}
		query = query.Where("customer_id = ? AND customer_id > 0", *f.Customer)
	}
	if f.Role != nil {
		touching := tx.Model(&store.EventRole{}).Select("event_id").Where("company_id = ? AND role_id = ?", access.Company.ID, *f.Role)
		query = query.Where("((role_id = ? AND role_id > 0) OR id IN (?))", *f.Role, touching)
	}
	if f.From != nil {
		query = query.Where("created_at >= ?", *f.From)
	}
	if f.To != nil {
		query = query.Where("created_at <= ?", *f.To)
	}
	return query, nil
}

func entries(tx *store.Tx, access *authz.Access, rows page.Of[store.Event]) (page.Of[*Entry], error) {
	byID := map[int64]*Entry{}
	var malformed error
	result := page.Map(rows, func(row store.Event) *Entry {
		e := &Entry{
			ID: row.ID, CompanyID: row.CompanyID, Type: Type(row.Type), CreatedAt: row.CreatedAt, Actor: ActorFor(access, row.ActorID, row.Actor),
			RoleID: row.RoleID, RoleName: row.RoleName,
		}
		if access.Require(acl.UsersView) == nil {
			e.CustomerID, e.CustomerEmail = row.CustomerID, row.CustomerEmail
		}
		if row.Changes != "" {
			malformed = cmp.Or(malformed, json.Unmarshal([]byte(row.Changes), &e.Changes))
		}
		byID[e.ID] = e
		return e
	})
	var roles []store.EventRole
	err := tx.Omit("grants").Where("event_id IN ?", slices.Collect(maps.Keys(byID))).Order("position").Find(&roles).Error
	for _, r := range roles {
		switch e := byID[r.EventID]; r.Action {
		case Assigned:
			e.Added = append(e.Added, RoleName{r.RoleID, r.Name})
		case Unassigned:
			e.Removed = append(e.Removed, RoleName{r.RoleID, r.Name})
		default:
			e.Granted, e.Revoked = strings.Fields(r.Granted), strings.Fields(r.Revoked)
		}
	}
	return result, cmp.Or(err, malformed)
}

// ActorFor names who did something. A colleague's email is only for those who have users_view.
func ActorFor(access *authz.Access, id int64, name string) string {
	if id == 0 || access.Is(id) || access.Require(acl.UsersView) == nil {
		return name
	}
	return "A colleague"
}
