package event

import (
	"context"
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
		result = page.Of[*Entry]{Request: rows.Request, Total: rows.Total}
		result.Items, err = entries(tx, access, rows.Items)
		return err
	})
	return result, err
}

// Each calls fn for all the company's events that the caller may read, oldest first.
func Each(tx *store.Tx, access *authz.Access, fn func(*Entry)) error {
	const batch = 1000
	for after := int64(0); ; {
		var rows []store.Event
		query, err := visible(tx, access, Filter{})
		if err != nil {
			return err
		}
		if err := query.Where("id > ?", after).Order("id").Limit(batch).Find(&rows).Error; err != nil {
			return err
		}
		found, err := entries(tx, access, rows)
		for _, e := range found {
			fn(e)
			after = e.ID
		}
		if err != nil || len(rows) < batch {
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
