package graph

import (
	"cmp"
	"context"

	"rolebook/graph/model"
	"rolebook/internal/core"
	"rolebook/internal/core/company"
	"rolebook/internal/core/delegate"
	"rolebook/internal/lib/uid"
)

func showDelegation(d *delegate.Delegation, err error) (*model.ApprovalDelegate, error) {
	if d == nil {
		return nil, err
	}
	return &model.ApprovalDelegate{
		DelegateID: uid.Encode(d.DelegateID), Name: d.Name, Email: d.Email,
		StartsOn: core.FormatDay(d.StartsOn), EndsOn: core.FormatDay(d.EndsOn),
	}, err
}

func (r customerResolver) ApprovalDelegate(ctx context.Context, c *model.Customer) (*model.ApprovalDelegate, error) {
	if c.Viewer() == nil {
		return nil, nil
	}
	return showDelegation(r.services.Delegates.Get(ctx, c.Viewer().Caller, c.Customer.ID))
}

func (r mutationResolver) SetApprovalDelegate(
	ctx context.Context, in model.ApprovalDelegateInput,
) (*model.ApprovalDelegate, error) {
	member, badMember := optionalID(in.MemberID)
	id, badDelegate := optionalID(in.DelegateID)
	if err := cmp.Or(badMember, badDelegate); err != nil {
		return nil, err
	}
	return showDelegation(r.services.Delegates.Set(ctx, callerOf(ctx), member, delegate.Input{
		DelegateID: orZero(id), DelegateEmail: orZero(in.DelegateEmail), StartsOn: in.StartsOn, EndsOn: in.EndsOn,
	}))
}

func (r mutationResolver) ClearApprovalDelegate(ctx context.Context, encoded *string) (bool, error) {
	member, err := optionalID(encoded)
	if err != nil {
		return false, err
	}
	return true, r.services.Delegates.Clear(ctx, callerOf(ctx), member)
}

func (r mutationResolver) SetCompanyCalendar(
	ctx context.Context, in model.CompanyCalendarInput,
) (*model.CompanyCalendar, error) {
	calendar, err := r.services.Companies.SetCalendar(ctx, callerOf(ctx),
		company.CalendarEdit{TimeZone: in.TimeZone, FiscalYearStart: in.FiscalYearStartMonth})
	return model.NewCalendar(calendar), err
}
