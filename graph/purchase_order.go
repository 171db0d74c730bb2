package graph

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"rolebook/graph/model"
	"rolebook/internal/core/event"
	"rolebook/internal/core/member"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

// people loads these members together, when the first is asked for.
func (r *Resolver) people(ctx context.Context, ids ...int64) model.People {
	load := sync.OnceValues(func() (map[int64]*member.Member, error) {
		return r.Members.Named(ctx, callerOf(ctx), ids)
	})
	return func(id int64) (*model.Customer, error) {
		found, err := load()
		if found[id] == nil {
			return nil, err
		}
		return customer(found[id]), nil
	}
}

func (r *Resolver) showOrders(ctx context.Context, orders ...*purchase.Order) []*model.PurchaseOrder {
	var buyers []int64
	for _, o := range orders {
		buyers = append(buyers, o.BuyerID)
	}
	shown, people := make([]*model.PurchaseOrder, len(orders)), r.people(ctx, buyers...)
	answers := sync.OnceValues(func() (map[int64]map[int64]purchase.Answer, error) { return r.Purchases.Answers(ctx, orders) })
	for i, o := range orders {
		shown[i] = &model.PurchaseOrder{Stored: o, People: people, Answers: answers}
	}
	return shown
}

func (r customerResolver) PurchaseOrder(
	ctx context.Context, c *model.Customer, encoded string,
) (*model.PurchaseOrder, error) {
	if err := requireSelf(ctx, c); err != nil {
		return nil, err
	}
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	o, err := r.services.Purchases.Get(ctx, callerOf(ctx), id)
	if err != nil {
		return nil, err
	}
	return r.services.showOrders(ctx, o)[0], nil
}

func (r customerResolver) PurchaseOrders(
	ctx context.Context, c *model.Customer, given *model.PurchaseOrdersFilterInput, number, size *int,
) (*model.PurchaseOrders, error) {
	if err := requireSelf(ctx, c); err != nil {
		return nil, err
	}
	request, err := pageOf(ctx, size, number)
	if err != nil {
		return nil, err
	}
	in := orZero(given)
	f := purchase.Filter{
		Company:      orZero(in.CompanyPurchaseOrders),
		WaitingForMe: orZero(in.RequireMyApproval),
		Status:       string(orZero(in.Status)),
	}
	if f.From, f.To, err = period(callerOf(ctx), orZero(in.CreatedDate).From, orZero(in.CreatedDate).To); err != nil {
		return nil, err
	}
	orders, err := r.services.Purchases.List(ctx, callerOf(ctx), f, request)
	if err != nil {
		return nil, err
	}
	return &model.PurchaseOrders{
		Items:      r.services.showOrders(ctx, orders.Items...),
		PageInfo:   pageInfo(orders),
		TotalCount: &orders.Total,
	}, nil
}

func (r orderResolver) ApprovalFlow(
	_ context.Context, o *model.PurchaseOrder,
) (flow []*model.PurchaseOrderRuleApprovalFlow, err error) {
	if len(o.Stored.Matches) == 0 {
		return nil, nil
	}
	answers, err := o.Answers()
	for _, m := range o.Stored.Matches {
		rule := &model.PurchaseOrderRuleApprovalFlow{
			RuleName:  m.Name,
			Condition: model.NewCondition(m.Condition),
			InOrder:   m.InOrder,
			ForTeam:   m.ForTeam,
		}
		for _, approver := range m.Approvers {
			if a, needed := answers[o.Stored.ID][approver]; needed {
				rule.Events = append(rule.Events, showAnswer(a, o.Stored.CreatedAt))
			}
		}
		flow = append(flow, rule)
	}
	return flow, err
}

func showAnswer(a purchase.Answer, submitted int64) *model.PurchaseOrderApprovalFlowEvent {
	status, message := model.PurchaseOrderApprovalFlowItemStatus(a.Status), "Pending Approval from "+a.Label
	who := cmp.Or(a.Name, a.Label)
	if a.ForName != "" {
		who += ", for " + a.ForName
	}
	switch {
	case status == model.PurchaseOrderApprovalFlowItemStatusRejected:
		message = "Rejected by " + who
	case status == model.PurchaseOrderApprovalFlowItemStatusApproved && a.AnsweredBy == 0:
		message = "Approved automatically"
	case status == model.PurchaseOrderApprovalFlowItemStatusApproved:
		message = "Approved by " + who
	}
	return &model.PurchaseOrderApprovalFlowEvent{
		Name:         model.OrNull(a.Name),
		Role:         &a.Label,
		Status:       &status,
		Message:      &message,
		UpdatedAt:    new(text.Time(cmp.Or(a.AnsweredAt, submitted))),
		ForName:      model.OrNull(a.ForName),
		BySettling:   a.BySettling,
		WaitsForTurn: a.WaitsForTurn,
	}
}

func (r orderResolver) Comments(ctx context.Context, o *model.PurchaseOrder) ([]*model.PurchaseOrderComment, error) {
	comments, err := r.services.Purchases.Comments(ctx, o.Stored)
	if err != nil {
		return nil, err
	}
	return r.services.showComments(ctx, comments...)
}

func (r *Resolver) showComments(
	ctx context.Context, comments ...*purchase.Comment,
) (shown []*model.PurchaseOrderComment, err error) {
	var authors []int64
	for _, c := range comments {
		authors = append(authors, c.AuthorID)
	}
	people := r.people(ctx, authors...)
	for _, c := range comments {
		author, err := people(c.AuthorID)
		if err != nil {
			return nil, err
		}
		shown = append(shown,
			&model.PurchaseOrderComment{UID: uid.Encode(c.ID), Author: author, Text: c.Text, CreatedAt: text.Time(c.CreatedAt)})
	}
	return shown, nil
}

func (r orderResolver) HistoryLog(
	ctx context.Context, o *model.PurchaseOrder,
) (shown []*model.PurchaseOrderHistoryItem, err error) {
	entries, err := r.services.Purchases.History(ctx, callerOf(ctx), o.Stored)
	for _, e := range entries {
		_, activity, _ := strings.Cut(string(e.Type), ".")
		message := strings.ToUpper(activity[:1]) + activity[1:] + " by " + e.Actor
		if len(e.AnsweredFor) > 0 {
			message += ", for " + strings.Join(e.AnsweredFor, ", ")
		}
		if i := slices.IndexFunc(e.Changes, func(c event.Change) bool { return c.Field == "reason" }); i >= 0 {
			message += ": " + e.Changes[i].To
		}
		shown = append(shown, &model.PurchaseOrderHistoryItem{
			UID:         uid.Encode(e.ID),
			Activity:    activity,
			Message:     message,
			Actor:       e.Actor,
			AnsweredFor: e.AnsweredFor,
			CreatedAt:   text.Time(e.Time.Unix()),
		})
	}
	return shown, err
}

func (r mutationResolver) AddPurchaseOrderComment(
	ctx context.Context, in model.AddPurchaseOrderCommentInput,
) (*model.AddPurchaseOrderCommentOutput, error) {
	id, err := uid.Decode(in.PurchaseOrderUID)
	if err != nil {
		return nil, err
	}
	added, err := r.services.Purchases.AddComment(ctx, callerOf(ctx), id, in.Comment)
	if err != nil {
		return nil, err
	}
	shown, err := r.services.showComments(ctx, added)
	if err != nil {
		return nil, err
	}
	return &model.AddPurchaseOrderCommentOutput{Comment: shown[0]}, nil
}

func (r mutationResolver) act(
	ctx context.Context, action purchase.Action, in model.PurchaseOrdersActionInput,
) (*model.PurchaseOrdersActionOutput, error) {
	ids, err := decodeIDs(in.PurchaseOrderUids)
	if err != nil {
		return nil, err
	}
	orders, refusals, err := r.services.Purchases.Act(ctx, callerOf(ctx), action, ids, orZero(in.Reason))
	if err != nil {
		return nil, err
	}
	shown := &model.PurchaseOrdersActionOutput{PurchaseOrders: r.services.showOrders(ctx, orders...)}
	for _, refusal := range refusals {
		kind := model.PurchaseOrderErrorTypeOperationNotApplicable
		if fault.Is(refusal, fault.OrderNotFound) {
			kind = model.PurchaseOrderErrorTypeNotFound
		}
		shown.Errors = append(shown.Errors, &model.PurchaseOrderActionError{Message: refusal.Error(), Type: kind})
	}
	return shown, nil
}

func (r mutationResolver) ApprovePurchaseOrders(
	ctx context.Context, in model.PurchaseOrdersActionInput,
) (*model.PurchaseOrdersActionOutput, error) {
	return r.act(ctx, purchase.Approve, in)
}

func (r mutationResolver) RejectPurchaseOrders(
	ctx context.Context, in model.PurchaseOrdersActionInput,
) (*model.PurchaseOrdersActionOutput, error) {
	return r.act(ctx, purchase.Reject, in)
}

func (r mutationResolver) CancelPurchaseOrders(
	ctx context.Context, in model.PurchaseOrdersActionInput,
) (*model.PurchaseOrdersActionOutput, error) {
	return r.act(ctx, purchase.Cancel, in)
}

func (r mutationResolver) ValidatePurchaseOrders(
	ctx context.Context, in model.ValidatePurchaseOrdersInput,
) (*model.ValidatePurchaseOrdersOutput, error) {
	done, err := r.act(ctx, purchase.Validate, model.PurchaseOrdersActionInput{PurchaseOrderUids: in.PurchaseOrderUids})
	if err != nil {
		return nil, err
	}
	shown := &model.ValidatePurchaseOrdersOutput{PurchaseOrders: done.PurchaseOrders}
	for _, e := range done.Errors {
		shown.Errors = append(shown.Errors,
			&model.ValidatePurchaseOrderError{Message: e.Message, Type: model.ValidatePurchaseOrderErrorType(e.Type)})
	}
	return shown, nil
}
