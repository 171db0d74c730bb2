package purchase

import (
	"context"
	"slices"

	"gorm.io/gorm"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/page"
	"rolebook/internal/store"
)

// placed selects the orders that were placed for the company, as far as the caller's view_orders reaches.
func placed(tx *store.Tx, access *authz.Access) *gorm.DB {
	me, _ := access.Caller.Actor()
	query := tx.Model(&store.PurchaseOrder{}).Where("company_id = ? AND placed_at > 0", access.Company.ID)
	return query.Where(access.OwnedWithinReach(tx, me, acl.ViewOrders, "buyer_id"))
}

// PlacedOrder is one of the company's orders.
type PlacedOrder struct {
	*Order
	// Visible says whether the caller may also see it as a purchase order.
	Visible bool
}

// Placed lists the company's orders, or one buyer's, newest first. The caller needs view_orders.
func (s *Service) Placed(
	ctx context.Context, caller *authn.Caller, buyer *int64, r page.Request,
) (result page.Of[PlacedOrder], err error) {
	err = s.authz.Read(ctx, caller, acl.ViewOrders, func(tx *store.Tx, access *authz.Access) error {
		query := placed(tx, access)
		if buyer != nil {
			query = query.Where("buyer_id = ?", *buyer)
		}
		orders, err := pageOf(tx, query, "placed_at DESC, id DESC", r)
		if err == nil {
			err = addActions(tx, access, orders.Items...)
		}
		if err != nil {
			return err
		}
		var visible []int64
		err = Visible(tx, access).Where("id IN ?", page.Map(orders, func(o *Order) int64 { return o.ID }).Items).
			Pluck("id", &visible).Error
		result = page.Map(orders, func(o *Order) PlacedOrder { return PlacedOrder{o, slices.Contains(visible, o.ID)} })
		return err
	})
	return result, err
}

// Sum is what one buyer has ordered in one month and currency.
type Sum struct {
	Month    int
	BuyerID  int64
	Currency string
	Total    money.Amount
	Orders   int
}

// Spending sums what Placed lists, without the cancelled orders, or only one team's. The caller needs view_orders.
func (s *Service) Spending(ctx context.Context, caller *authn.Caller, from, to, team *int64) (sums []Sum, err error) {
	err = s.authz.Read(ctx, caller, acl.ViewOrders, func(tx *store.Tx, access *authz.Access) error {
		query := placed(tx, access)
		if team != nil {
			if err := requireTeam(tx, access, *team); err != nil {
				return err
			}
			query = query.Where("id IN (SELECT order_teams.order_id FROM order_teams WHERE team_id = ?)", *team)
		}
		const groups = "placed_month, buyer_id, order_currency"
		return between(query, "placed_at", from, to).Where("status = ?", Placed).Group(groups).Order(groups).
			Select("placed_month AS month, buyer_id, order_currency AS currency, CAST(SUM(order_total) AS BIGINT) AS total, COUNT(*) AS orders").
			Scan(&sums).Error
	})
	return sums, err
}
