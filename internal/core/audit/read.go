// Package audit gives the event log to its readers: members, the feed and webhooks.
package audit

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/job"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Service reads and prunes the log.
type Service struct {
	store *store.Store
	authz *authz.Service
	send  Sender
}

// New returns a service on an open store.
func New(st *store.Store, authzService *authz.Service, jobs *job.Queue, send Sender) *Service {
	s := &Service{store: st, authz: authzService, send: send}
	jobs.Handle(job.Webhook, s.deliveryWorker())
	return s
}

// Filter narrows a list of events. From and To are Unix seconds, and both count.
type Filter struct {
	Customer, Role, From, To *int64
}

// The resources that show a member events other than those of orders. A member without any of the frequent ones
// sees so few events that looking those up is quicker than filtering all.
var (
	frequent = []string{acl.RolesView, acl.UsersView, acl.CreditHistory}
	readers  = []string{acl.RolesView, acl.UsersView, acl.ViewAccount, acl.ViewRules, acl.ViewAddress, acl.CreditHistory}
)

// isRareSQL covers the events of the other readers. It is spelled as the partial index has it.
const isRareSQL = "(type LIKE 'company.%' OR type LIKE 'address.%' OR type LIKE 'approval_rule.%')"

// List returns the company's events that the caller may read, newest first.
func (s *Service) List(
	ctx context.Context, caller *authn.Caller, f Filter, r page.Request,
) (result page.Of[*event.Entry], err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		query, err := visible(tx, access, f)
		if err != nil {
			return err
		}
		rows, err := store.Page[store.Event](query, "id DESC", r)
		if err != nil {
			return err
		}
		result = page.Of[*event.Entry]{Request: rows.Request, Total: rows.Total}
		result.Items, err = entries(tx, access, rows.Items)
		return err
	})
	return result, err
}

// Each calls fn for all the company's events that the caller may read, oldest first.
func Each(tx *store.Tx, access *authz.Access, fn func(*event.Entry)) error {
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
		if err != nil {
			return err
		}
		if len(rows) < batch {
			return nil
		}
	}
}

func visible(tx *store.Tx, access *authz.Access, f Filter) (*gorm.DB, error) {
	var types []event.Type
	for _, resource := range readers {
		if access.Require(resource) == nil {
			types = append(types, event.Readers[resource]...)
		}
	}
	if types == nil && !access.Check(acl.ViewPurchaseOrders).Allowed() {
		return nil, fault.Denied(readers...)
	}
	theirOrder := purchase.Visible(tx, access).Select("1").Where("purchase_orders.id = events.subject_id")
	query := tx.Model(&store.Event{}).Where("company_id = ? AND (type IN ? OR (type IN ? AND EXISTS (?)))",
		access.Company.ID, types, event.Readers[acl.ViewPurchaseOrders], theirOrder)
	readsMany := func(resource string) bool { return access.Require(resource) == nil }
	if !access.ReachesCompany(acl.ViewPurchaseOrders) && !slices.ContainsFunc(frequent, readsMany) {
		query = query.Where("id IN (SELECT id FROM events WHERE company_id = ? AND "+isRareSQL+
			" UNION ALL SELECT id FROM events WHERE subject_id > 0 AND subject_id IN (?))",
			access.Company.ID, purchase.FewVisible(tx, access))
	}
	if f.Customer != nil {
		if err := access.Require(acl.UsersView); err != nil {
			return nil, err
		}
		query = query.Where("customer_id = ? AND customer_id > 0", *f.Customer)
	}
	if f.Role != nil {
		touching := tx.Model(&store.EventRole{}).
			Select("event_id").
			Where("company_id = ? AND role_id = ?", access.Company.ID, *f.Role)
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

// Prune removes the events from before a time.
func (s *Service) Prune(ctx context.Context, before time.Time) error {
	return s.store.DeleteInBatches(ctx, "events", "id", "created_at < ?", before.Unix())
}

// entries hides who is involved from a caller without users_view. With a nil access it hides nothing.
func entries(tx *store.Tx, access *authz.Access, rows []store.Event) ([]*event.Entry, error) {
	all, err := event.Entries(tx, rows)
	if access != nil && access.Require(acl.UsersView) != nil {
		for i, e := range all {
			e.Actor, e.CustomerID, e.CustomerEmail = access.ActorName(rows[i].ActorID, e.Actor), 0, ""
		}
	}
	return all, err
}
