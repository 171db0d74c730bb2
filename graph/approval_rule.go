package graph

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"

	"rolebook/graph/model"
	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/purchase"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/page"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
)

func (r customerResolver) ruleAccess(ctx context.Context, c *model.Customer) (*authz.Access, error) {
	if err := requireSelf(ctx, c); err != nil {
		return nil, err
	}
	return r.services.Purchases.RuleAccess(ctx, callerOf(ctx))
}

func (r *Resolver) showRules(
	ctx context.Context, viewer *authz.Access, rules ...*core.Rule,
) ([]*model.PurchaseOrderApprovalRule, error) {
	var makers []int64
	for _, rule := range rules {
		makers = append(makers, rule.CreatedBy)
	}
	named, namesErr := r.Members.Named(ctx, viewer.Caller, makers)
	teams, teamsErr := r.Purchases.TeamNames(ctx, rules)
	shown := make([]*model.PurchaseOrderApprovalRule, len(rules))
	for i, rule := range rules {
		shown[i] = &model.PurchaseOrderApprovalRule{
			UID:            uid.Encode(rule.ID),
			Name:           rule.Name,
			Description:    model.OrNull(rule.Description),
			Status:         model.PurchaseOrderApprovalRuleStatusDisabled,
			AppliesToRoles: model.NewApprovers(viewer, rule.Roles),
			ApproverRoles:  model.NewApprovers(viewer, rule.Approvers),
			Condition:      model.NewCondition(rule.Condition),
			CreatedAt:      text.Time(rule.CreatedAt),
			UpdatedAt:      text.Time(rule.UpdatedAt),
			InOrder:        rule.InOrder,
			Team:           showRuleTeam(rule.TeamID, teams[rule.TeamID]),
			Version:        rule.Version,
		}
		if rule.Enabled {
			shown[i].Status = model.PurchaseOrderApprovalRuleStatusEnabled
		}
		if maker := named[rule.CreatedBy]; maker != nil {
			shown[i].CreatedBy = maker.Firstname + " " + maker.Lastname
		}
	}
	return shown, errors.Join(namesErr, teamsErr)
}

func (customerResolver) PurchaseOrdersEnabled(_ context.Context, c *model.Customer) (bool, error) {
	return c.Viewer() != nil && !c.Viewer().Company.PurchaseOrdersOff, nil
}

func (r customerResolver) PurchaseOrderApprovalRule(
	ctx context.Context, c *model.Customer, encoded string,
) (*model.PurchaseOrderApprovalRule, error) {
	viewer, err := r.ruleAccess(ctx, c)
	if err != nil {
		return nil, err
	}
	id, err := uid.Decode(encoded)
	if err != nil {
		return nil, err
	}
	rule, err := purchase.FindRule(viewer, id)
	if err != nil {
		return nil, err
	}
	shown, err := r.services.showRules(ctx, viewer, rule)
	return shown[0], err
}

func (r customerResolver) PurchaseOrderApprovalRules(
	ctx context.Context, c *model.Customer, number, size *int,
) (*model.PurchaseOrderApprovalRules, error) {
	viewer, err := r.ruleAccess(ctx, c)
	if err != nil {
		return nil, err
	}
	request, err := page.New(size, number)
	if err != nil {
		return nil, err
	}
	all := slices.Clone(viewer.Company.Rules)
	slices.Reverse(all)
	rules, err := page.Cut(all, request)
	if err != nil {
		return nil, err
	}
	shown, err := r.services.showRules(ctx, viewer, rules.Items...)
	return &model.PurchaseOrderApprovalRules{Items: shown, PageInfo: pageInfo(rules), TotalCount: &rules.Total}, err
}

func (r customerResolver) PurchaseOrderApprovalRuleMetadata(
	ctx context.Context, c *model.Customer,
) (*model.PurchaseOrderApprovalRuleMetadata, error) {
	viewer, err := r.ruleAccess(ctx, c)
	if err != nil {
		return nil, err
	}
	ids := []int64{core.AdministratorApprover, core.ManagerApprover}
	for _, role := range viewer.Company.Roles {
		ids = append(ids, role.ID)
	}
	approvers := model.NewApprovers(viewer, ids)
	shown := &model.PurchaseOrderApprovalRuleMetadata{
		AvailableRequiresApprovalFrom: approvers,
		AvailableAppliesTo:            approvers[2:],
	}
	for _, code := range money.Currencies {
		shown.AvailableConditionCurrencies = append(shown.AvailableConditionCurrencies,
			&model.AvailableCurrency{Code: model.CurrencyEnum(code), Symbol: money.Symbol(code)})
	}
	return shown, nil
}

func (r mutationResolver) CreatePurchaseOrderApprovalRule(
	ctx context.Context, in model.PurchaseOrderApprovalRuleInput,
) (*model.PurchaseOrderApprovalRule, error) {
	return r.saveRule(ctx, nil, model.UpdatePurchaseOrderApprovalRuleInput{
		Name:        &in.Name,
		Description: in.Description,
		Status:      &in.Status,
		AppliesTo:   in.AppliesTo,
		Approvers:   in.Approvers,
		Condition:   in.Condition,
		InOrder:     in.InOrder,
		TeamID:      in.TeamID,
	})
}

func (r mutationResolver) UpdatePurchaseOrderApprovalRule(
	ctx context.Context, in model.UpdatePurchaseOrderApprovalRuleInput,
) (*model.PurchaseOrderApprovalRule, error) {
	return r.saveRule(ctx, &in.UID, in)
}

func (r mutationResolver) saveRule(
	ctx context.Context, encoded *string, in model.UpdatePurchaseOrderApprovalRuleInput,
) (*model.PurchaseOrderApprovalRule, error) {
	id, badID := optionalID(encoded)
	roles, badRoles := decodeIDs(in.AppliesTo)
	approvers, badApprovers := decodeIDs(in.Approvers)
	team, badTeam := optionalID(in.TeamID)
	if in.TeamID != nil && *in.TeamID == "" { // The rule is to have no team.
		badTeam = nil
	}
	if err := cmp.Or(badID, badRoles, badApprovers, badTeam); err != nil {
		return nil, err
	}
	edit := purchase.RuleEdit{
		Name: in.Name, Description: in.Description, Roles: roles, Approvers: approvers,
		InOrder: in.InOrder, TeamID: team, ExpectedVersion: in.ExpectedVersion,
	}
	if in.Status != nil {
		edit.Enabled = new(*in.Status == model.PurchaseOrderApprovalRuleStatusEnabled)
	}
	if c := in.Condition; c != nil {
		edit.Condition = &purchase.ConditionInput{
			Attribute: string(c.Attribute),
			Operator:  string(c.Operator),
			Quantity:  c.Quantity,
		}
		if c.Amount != nil {
			edit.Condition.Amount = strconv.FormatFloat(c.Amount.Value, 'g', -1, 64)
			edit.Condition.Currency = string(c.Amount.Currency)
		}
	}
	saved, viewer, err := r.services.Purchases.SaveRule(ctx, callerOf(ctx), id, edit)
	if err != nil {
		return nil, err
	}
	shown, err := r.services.showRules(ctx, viewer, saved)
	return shown[0], err
}

// decodeIDs keeps an absent list nil, and takes the manager's id too.
func decodeIDs(encoded []*string) (ids []int64, err error) {
	if encoded != nil {
		ids = make([]int64, len(encoded))
	}
	for i, one := range encoded {
		if orZero(one) == uid.Encode(core.ManagerApprover) {
			ids[i] = core.ManagerApprover
		} else if ids[i], err = uid.Decode(orZero(one)); err != nil {
			return nil, err
		}
	}
	return ids, nil
}

func (r mutationResolver) DeletePurchaseOrderApprovalRule(
	ctx context.Context, in model.DeletePurchaseOrderApprovalRuleInput,
) (*model.DeletePurchaseOrderApprovalRuleOutput, error) {
	ids, err := decodeIDs(in.ApprovalRuleUids)
	if err != nil {
		return nil, err
	}
	refusals, err := r.services.Purchases.DeleteRules(ctx, callerOf(ctx), ids)
	shown := &model.DeletePurchaseOrderApprovalRuleOutput{}
	for _, refusal := range refusals {
		shown.Errors = append(shown.Errors, &model.DeletePurchaseOrderApprovalRuleError{
			Message: new(refusal.Error()),
			Type:    new(model.DeletePurchaseOrderApprovalRuleErrorTypeNotFound),
		})
	}
	return shown, err
}
