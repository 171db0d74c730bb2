package graph

import (
	"context"
	"fmt"

	"rolebook/graph/model"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

func showBudgets(budgets []purchase.Budget, err error) ([]*model.PurchaseBudget, error) {
	if err != nil {
		return nil, err
	}
	shown := make([]*model.PurchaseBudget, len(budgets))
	for i, b := range budgets {
		c := b.Condition
		shown[i] = &model.PurchaseBudget{
			RuleName: b.Name,
			Limit:    model.NewMoney(c.Amount, c.Currency),
			Spent:    model.NewMoney(b.Spent, c.Currency),
			ResetsAt: text.Time(b.ResetsAt.Unix()),
			Team:     showRuleTeam(b.TeamID, b.TeamName),
		}
	}
	return shown, nil
}

func (r customerResolver) Budgets(ctx context.Context, c *model.Customer) ([]*model.PurchaseBudget, error) {
	if c.Viewer() == nil {
		return nil, nil
	}
	return showBudgets(r.services.Purchases.Budgets(ctx, c.Viewer().Caller, c.Customer.ID))
}

func (r orderResolver) Budgets(ctx context.Context, o *model.PurchaseOrder) ([]*model.PurchaseBudget, error) {
	return showBudgets(r.services.Purchases.BuyersBudgets(ctx, o.Stored))
}

func (r companyResolver) Orders(
	ctx context.Context, _ *model.Company, encoded *string, number, size *int,
) (*model.CompanyOrders, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	buyer, err := optionalID(encoded)
	if err != nil {
		return nil, err
	}
	orders, err := r.services.Purchases.Placed(ctx, callerOf(ctx), buyer, request)
	if err != nil {
		return nil, err
	}
	shown := &model.CompanyOrders{PageInfo: pageInfo(orders), TotalCount: orders.Total}
	for i, o := range r.services.showOrders(ctx, page.Map(orders, func(o purchase.PlacedOrder) *purchase.Order { return o.Order }).Items...) {
		s := o.Stored
		item := &model.CompanyOrder{
			Number:   s.OrderNumber,
			PlacedAt: text.Time(s.PlacedAt),
			Total:    model.NewMoney(s.OrderTotal, s.OrderCurrency),
			Status:   s.OrderStatus,
		}
		if item.PlacedBy, err = o.CreatedBy(); err != nil {
			return nil, err
		}
		if orders.Items[i].Visible {
			item.PurchaseOrder = o
		}
		shown.Items = append(shown.Items, item)
	}
	return shown, nil
}

func (r companyResolver) Spending(
	ctx context.Context, _ *model.Company, from, to, encodedTeam *string,
) ([]*model.CompanySpending, error) {
	first, last, err := period(callerOf(ctx), from, to)
	if err != nil {
		return nil, err
	}
	team, err := optionalID(encodedTeam)
	if err != nil {
		return nil, err
	}
	sums, err := r.services.Purchases.Spending(ctx, callerOf(ctx), first, last, team)
	if err != nil {
		return nil, err
	}
	var buyers []int64
	for _, s := range sums {
		buyers = append(buyers, s.BuyerID)
	}
	shown, people := make([]*model.CompanySpending, len(sums)), r.services.people(ctx, buyers...)
	for i, s := range sums {
		shown[i] = &model.CompanySpending{
			Month:  fmt.Sprintf("%d-%02d", s.Month/100, s.Month%100),
			Total:  model.NewMoney(s.Total, s.Currency),
			Orders: s.Orders,
		}
		if shown[i].Member, err = people(s.BuyerID); err != nil {
			return nil, err
		}
	}
	return shown, nil
}

func showRuleTeam(id int64, name string) *model.ApprovalRuleTeam {
	if id == 0 {
		return nil
	}
	return &model.ApprovalRuleTeam{ID: uid.Encode(id), Name: name}
}

func (r companyResolver) TeamBudgets(ctx context.Context, _ *model.Company) ([]*model.PurchaseBudget, error) {
	return showBudgets(r.services.Purchases.TeamBudgets(ctx, callerOf(ctx)))
}
