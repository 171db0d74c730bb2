package graph

import (
	"context"
	"slices"

	"rolebook/graph/model"
	"rolebook/internal/core"
	"rolebook/internal/core/credit"
	"rolebook/internal/lib/text"
)

func showCredit(a credit.Account) *model.CompanyCredit {
	return &model.CompanyCredit{
		CreditLimit:        model.NewMoney(a.CreditLimit, a.Currency),
		AvailableCredit:    model.NewMoney(a.Available(), a.Currency),
		OutstandingBalance: model.NewMoney(a.Balance, a.Currency),
		Overdue:            model.NewMoney(a.Overdue, a.Currency),
		HasLimit:           a.HasLimit,
		ExceedLimit:        a.ExceedLimit,
		PaymentTermDays:    a.PaymentTermDays,
		HoldWhenOverdue:    a.HoldWhenOverdue,
	}
}

func (r companyResolver) Credit(ctx context.Context, _ *model.Company) (*model.CompanyCredit, error) {
	account, err := r.services.Credits.Get(ctx, callerOf(ctx))
	return showCredit(account), err
}

func (r companyResolver) CreditHistory(
	ctx context.Context,
	_ *model.Company,
	filter *model.CompanyCreditHistoryFilterInput,
	size, number *int,
	newestFirst *bool,
) (*model.CompanyCreditHistory, error) {
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	in := orZero(filter)
	lines, err := r.services.Credits.History(ctx, callerOf(ctx), credit.Filter{
		Type:      credit.Type(slices.Index(credit.TypeNames, string(orZero(in.OperationType)))),
		Reference: orZero(in.CustomReferenceNumber), Actor: orZero(in.UpdatedBy), NewestFirst: orZero(newestFirst),
	}, request)
	if err != nil {
		return nil, err
	}
	shown := &model.CompanyCreditHistory{PageInfo: pageInfo(lines), TotalCount: &lines.Total}
	for _, line := range lines.Items {
		shown.Items = append(shown.Items, showCreditLine(line))
	}
	return shown, nil
}

func (r companyResolver) CreditByDay(ctx context.Context, _ *model.Company) ([]*model.CompanyCreditDay, error) {
	days, err := r.services.Credits.ByDay(ctx, callerOf(ctx))
	shown := make([]*model.CompanyCreditDay, len(days))
	for i, d := range days {
		shown[i] = &model.CompanyCreditDay{Date: core.FormatDay(d.Day), OutstandingBalance: model.NewMoney(d.Balance, d.Currency)}
	}
	return shown, err
}

func showCreditLine(l credit.Line) *model.CompanyCreditOperation {
	by := &model.CompanyCreditOperationUser{Name: l.Actor, Type: model.CompanyCreditOperationUserTypeAdmin}
	if l.CustomerID != 0 {
		by.Type = model.CompanyCreditOperationUserTypeCustomer
	}
	return &model.CompanyCreditOperation{
		Type: model.CompanyCreditOperationType(credit.TypeNames[l.Type]), Date: text.Time(l.CreatedAt), UpdatedBy: by,
		Amount: model.NewMoney(l.Amount, l.Currency), Balance: showCredit(l.AccountAfter()),
		CustomReferenceNumber: model.OrNull(l.Reference), OrderNumber: model.OrNull(l.OrderNumber),
		DueOn: model.OrNull(core.FormatDay(l.DueOn)),
	}
}
