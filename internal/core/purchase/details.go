package purchase

import (
	"context"
	"maps"
	"slices"

	"rolebook/internal/core/event"
	"rolebook/internal/store"
)

// These take an order that the caller has been shown.

// Answer is an approval that an order needs, with the name of whoever has answered.
type Answer struct {
	store.Approval
	// ForName is that of the member for whom a delegate has answered.
	Name, ForName string
}

// Answers returns the approvals of some orders, by order and approver.
func (s *Service) Answers(ctx context.Context, orders []*Order) (map[int64]map[int64]Answer, error) {
	answers := map[int64]map[int64]Answer{}
	for _, o := range orders {
		answers[o.ID] = map[int64]Answer{}
	}
	var rows []Answer
	err := s.store.Read(ctx, func(tx *store.Tx) error {
		return tx.Model(&store.Approval{}).Where("order_id IN ?", slices.Collect(maps.Keys(answers))).
			Joins("LEFT JOIN customers c ON c.id = answered_by LEFT JOIN customers f ON f.id = answered_for").
			Select(`approvals.*, COALESCE(c.firstname || ' ' || c.lastname, '') AS name,
				COALESCE(f.firstname || ' ' || f.lastname, '') AS for_name`).
			Find(&rows).Error
	})
	for _, row := range rows {
		if row.AnsweredFor != 0 && row.ForName == "" {
			row.ForName = event.DeletedCustomer
		}
		answers[row.OrderID][row.Approver] = row
	}
	return answers, err
}

// BuyersBudgets returns the budgets of an order's buyer, as they are now.
// They are for deciding, so only a waiting order has them.
func (s *Service) BuyersBudgets(ctx context.Context, o *Order) ([]Budget, error) {
	if o.Status != Waiting {
		return nil, nil
	}
	return store.Get(ctx, s.store, func(tx *store.Tx) ([]Budget, error) {
		return s.budgetsOf(tx, o.CompanyID, o.BuyerID)
	})
}
