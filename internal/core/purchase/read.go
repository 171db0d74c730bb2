package purchase

import (
	"context"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// Visible selects the company's purchase orders that the caller may see.
func Visible(tx *store.Tx, access *authz.Access) *gorm.DB {
	query := tx.Model(&store.PurchaseOrder{}).Where("purchase_orders.company_id = ?", access.Company.ID)
	if access.LinkUnproved {
		return query.Where("buyer_id = ?", access.Caller.Customer.ID)
	}
	if access.Admin {
		return query
	}
	me := access.Caller.Customer.ID
	reach := func(resource string) clause.Expr { return access.OwnedWithinReach(tx, me, resource, "buyer_id") }
	waits := groundsOf(tx, access).mayAnswer()
	// A colleague's order that matched no rule is only an order, and is seen as far as those are.
	return query.Where(`(buyer_id = ? OR (? AND (rules <> '' OR ?)) OR (rules <> '' AND (? OR
		EXISTS (SELECT 1 FROM approvals WHERE approvals.order_id = purchase_orders.id AND answered_by = ?) OR
		(status <> 'APPROVAL_REQUIRED' OR EXISTS (SELECT 1 FROM approvals WHERE approvals.order_id = purchase_orders.id AND answered_by > 0))
		AND EXISTS (SELECT 1 FROM asked_members WHERE asked_members.order_id = purchase_orders.id AND customer_id = ?))))`,
		me, reach(acl.ViewPurchaseOrders), reach(acl.ViewOrders), waits, me, me)
}

// FewVisible lets an index find the orders of a member who sees only some of the company's. It is a subquery
// for the ids of all that Visible selects, and perhaps more.
func FewVisible(tx *store.Tx, access *authz.Access) *gorm.DB {
	me := access.Caller.Customer.ID
	return tx.Raw(`SELECT id FROM purchase_orders WHERE company_id = @company AND buyer_id = @me
		UNION SELECT id FROM purchase_orders WHERE company_id = @company AND @below
		UNION SELECT id FROM purchase_orders WHERE company_id = @company AND status = 'APPROVAL_REQUIRED'
		UNION SELECT order_id FROM approvals WHERE answered_by = @me AND answered_by > 0
		UNION SELECT order_id FROM asked_members WHERE customer_id = @me`, map[string]any{
		"company": access.Company.ID, "me": me, "below": access.OwnedWithinReach(tx, me, acl.ViewPurchaseOrders, "buyer_id"),
	})
}

func load(tx *store.Tx, access *authz.Access, id int64) (*Order, error) {
	o, err := findOrder(Visible(tx, access).Where("id = ?", id))
	if err != nil {
		return nil, err
	} else if o == nil {
		return nil, errNoOrder(id)
	}
	o.calendar = &access.Company.Calendar
	return o, addActions(tx, access, o)
}

// loadToChange first cancels an order whose time is up, so that the rule does not wait for the sweep.
func (s *Service) loadToChange(tx *store.Tx, access *authz.Access, id int64) (*Order, error) {
	o, err := load(tx, access, id)
	if err != nil {
		return o, err
	}
	if !o.hasLapsed(tx.Now()) {
		return o, nil
	}
	return o, s.lapse(tx, o)
}

func addActions(tx *store.Tx, access *authz.Access, orders ...*Order) error {
	var waiting, mine []int64
	for _, o := range orders {
		if o.Status == Waiting && !access.Is(o.BuyerID) { // Nobody answers their own order.
			waiting = append(waiting, o.ID)
		}
	}
	if waiting != nil {
		err := tx.Model(&store.PurchaseOrder{}).
			Where("id IN ?", waiting).
			Where(groundsOf(tx, access).mayAnswer()).
			Pluck("id", &mine).Error
		if err != nil {
			return err
		}
	}
	for _, o := range orders {
		o.Actions = o.actionsFor(access, slices.Contains(mine, o.ID), tx.Now())
	}
	return nil
}

// Get returns an order that the caller may see.
func (s *Service) Get(ctx context.Context, caller *authn.Caller, id int64) (o *Order, err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		o, err = load(tx, access, id)
		return err
	})
	return o, err
}

// Filter narrows a list of purchase orders. The zero one lists the caller's own.
type Filter struct {
	// Company lists all that the caller may see, and WaitingForMe those that need their approval.
	Company, WaitingForMe bool
	Status                string
	// From and To are Unix seconds, and both count.
	From, To *int64
}

// List returns purchase orders, newest first. The caller must be a member.
func (s *Service) List(
	ctx context.Context, caller *authn.Caller, f Filter, r page.Request,
) (orders page.Of[*Order], err error) {
	err = s.authz.Read(ctx, caller, authz.AnyMember, func(tx *store.Tx, access *authz.Access) error {
		query, order := Visible(tx, access), "id DESC"
		switch me, _ := caller.Actor(); {
		case f.WaitingForMe:
			query = tx.Model(&store.PurchaseOrder{}).
				Where("company_id = ?", access.Company.ID).
				Where(groundsOf(tx, access).waitsForCaller())
			order = "id + 0 DESC" // Few wait, so sorting them beats walking all by id.
		case !f.Company:
			query = query.Where("buyer_id = ?", me)
		case !access.ReachesCompany(acl.ViewPurchaseOrders):
			query = query.Where("id IN (?)", FewVisible(tx, access))
		}
		if f.Status == Approved || f.Status == AwaitsPayment {
			query = query.Where("status = ? AND pays_online = ?", Approved, f.Status == AwaitsPayment)
		} else if f.Status != "" {
			query = query.Where("status = ?", f.Status)
		}
		if orders, err = pageOf(tx, between(query, "created_at", f.From, f.To), order, r); err != nil {
			return err
		}
		if !f.WaitingForMe {
			return addActions(tx, access, orders.Items...)
		}
		for _, o := range orders.Items {
			o.Actions = o.actionsFor(access, true, tx.Now())
		}
		return nil
	})
	return orders, err
}

func between(query *gorm.DB, column string, from, to *int64) *gorm.DB {
	if from != nil {
		query = query.Where(column+" >= ?", *from)
	}
	if to != nil {
		query = query.Where(column+" <= ?", *to)
	}
	return query
}

func pageOf(tx *store.Tx, query *gorm.DB, order string, r page.Request) (orders page.Of[*Order], err error) {
	ids, err := store.Page[int64](query.Select("id"), order, r)
	if err != nil {
		return orders, err
	}
	byID, err := ordersByID(tx, ids.Items) // To sort whole orders, the database would hold them all in memory.
	return page.Map(ids, func(id int64) *Order { return byID[id] }), err
}
