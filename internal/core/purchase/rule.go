package purchase

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/lib/money"
	"rolebook/internal/lib/text"
	"rolebook/internal/lib/uid"
	"rolebook/internal/store"
)

const maxRules = 200

// RuleEdit is a new rule, or a change to one. What is nil stays as it was.
type RuleEdit struct {
	Name, Description *string
	Enabled           *bool
	Roles, Approvers  []int64
	InOrder           *bool
	// TeamID is 0 for no team.
	TeamID    *int64
	Condition *ConditionInput
	// ExpectedVersion refuses the edit if the rule is at another version.
	ExpectedVersion *int
}

// ConditionInput is a condition as it was given. It has an Amount with its Currency, or a Quantity.
type ConditionInput struct {
	Attribute, Operator, Amount, Currency string
	Quantity                              *int
}

func errNoRule(id int64) error { return fault.Missing(fault.RuleNotFound, "uid", id) }

// FindRule returns one of the company's rules. Another company's is missing.
func FindRule(access *authz.Access, id int64) (*core.Rule, error) {
	i := slices.IndexFunc(access.Company.Rules, func(r *core.Rule) bool { return r.ID == id })
	if i < 0 {
		return nil, errNoRule(id)
	}
	return access.Company.Rules[i], nil
}

// RuleAccess returns the caller's access, whose company has the rules. The caller needs view_approval_rules.
func (s *Service) RuleAccess(ctx context.Context, caller *authn.Caller) (*authz.Access, error) {
	return s.authz.CurrentAccess(ctx, caller, acl.ViewRules)
}

// SaveRule is SaveRuleTx as a write of its own.
// It also returns the caller's access, which has the roles that the rule names.
func (s *Service) SaveRule(
	ctx context.Context, caller *authn.Caller, id *int64, e RuleEdit,
) (saved *core.Rule, viewer *authz.Access, err error) {
	err = s.authz.Write(ctx, caller, acl.ManageRules, func(tx *store.Tx, access *authz.Access) error {
		viewer = access
		saved, err = SaveRuleTx(tx, access, id, e)
		return err
	})
	return saved, viewer, err
}

// SaveRuleTx changes a rule, or with nil makes one. It returns the same rule if there is nothing to change.
// The caller needs manage_approval_rules.
func SaveRuleTx(tx *store.Tx, access *authz.Access, id *int64, e RuleEdit) (_ *core.Rule, err error) {
	if err := access.Require(acl.ManageRules); err != nil {
		return nil, err
	}
	old := &core.Rule{CreatedAt: tx.Now().Unix()}
	old.CreatedBy, _ = access.Caller.Actor()
	switch {
	case id != nil:
		if old, err = FindRule(access, *id); err != nil {
			return nil, err
		}
	case len(access.Company.Rules) >= maxRules:
		return nil, fault.New(fault.Invalid, fault.LimitExceeded,
			"A company can have at most %d approval rules. Delete one first.", maxRules)
	}
	if e.ExpectedVersion != nil && *e.ExpectedVersion != old.Version {
		return nil, fault.New(fault.Conflict, fault.VersionConflict, "Someone else has changed this rule. It is now at version %d.", old.Version).
			With("version", old.Version)
	}
	if team := *cmp.Or(e.TeamID, new(int64)); team != 0 {
		if err := requireTeam(tx, access, team); err != nil {
			return nil, err
		}
	}
	r := *old
	if err := e.applyTo(&r, access); err != nil {
		return nil, err
	}
	changes := ruleChanges(access.Company, old, &r)
	if id != nil && len(changes) == 1 && r.Name == old.Name {
		return old, nil
	}

	r.UpdatedAt, r.Version = tx.Now().Unix(), old.Version+1
	row := &store.ApprovalRule{ID: r.ID, CompanyID: access.Company.ID, NameKey: text.Key(r.Name), Definition: encode(r)}
	t := event.RuleUpdated
	if id == nil {
		t = event.RuleCreated
	}
	if err := tx.Save(row).Error; err != nil {
		return nil, fmt.Errorf("storing an approval rule: %w", err)
	}
	r.ID = row.ID
	return &r, event.Record(
		tx, access.Caller, event.Event{Type: t, Company: row.CompanyID, SubjectID: r.ID, Changes: changes},
	)
}

func requireTeam(tx *store.Tx, access *authz.Access, id int64) error {
	team := tx.Table("teams").Where("id = ? AND company_id = ?", id, access.Company.ID)
	return store.Require(team, fault.Missing(fault.TeamNotFound, "team_id", id))
}

func (e RuleEdit) applyTo(r *core.Rule, access *authz.Access) (err error) {
	name := cmp.Or(e.Name, &r.Name)
	err = errors.Join(
		text.Set(&r.Name, name, text.RequiredField("name")),
		text.Set(&r.Description, e.Description, text.OptionalField("description")),
	)
	if err != nil {
		return err
	}
	if e.Roles != nil {
		if r.Roles, err = knownRoles(access, e.Roles, 1); err != nil {
			return err
		}
	}
	if e.Approvers != nil {
		if r.Approvers, err = knownRoles(access, e.Approvers, core.ManagerApprover); err != nil {
			return err
		}
	}
	r.InOrder, r.TeamID = *cmp.Or(e.InOrder, &r.InOrder), *cmp.Or(e.TeamID, &r.TeamID)
	if r.InOrder && len(r.Approvers) < len(e.Approvers) {
		return fault.Input("An approver can be only one step of a rule, since one answer counts for all their steps.")
	}
	if r.Roles = slices.Sorted(slices.Values(r.Roles)); !r.InOrder {
		r.Approvers = slices.Sorted(slices.Values(r.Approvers))
	}
	if e.Condition != nil {
		if r.Condition, err = e.Condition.check(); err != nil {
			return err
		}
	}
	r.Enabled = *cmp.Or(e.Enabled, &r.Enabled)
	switch key := text.Key(r.Name); {
	case slices.ContainsFunc(access.Company.Rules, func(other *core.Rule) bool { return other.ID != r.ID && text.Key(other.Name) == key }):
		return fault.New(fault.Invalid, fault.NameTaken,
			"An approval rule named %q already exists. Enter a different name.", r.Name)
	case len(r.Approvers) == 0:
		return fault.Required("approvers")
	case r.Condition.Attribute == "":
		return fault.Required("condition")
	case r.Enabled && access.Company.PurchaseOrdersOff:
		return fault.Input(
			"Purchase orders are turned off for this company, so no rule can be enabled. Ask the shop to turn them on.",
		)
	}
	return nil
}

// knownRoles takes the company's roles, and the other approvers from lowest up.
// It keeps their order, and drops repeats.
func knownRoles(access *authz.Access, ids []int64, lowest int64) (known []int64, err error) {
	for _, id := range ids {
		if id < lowest || id > core.AdministratorApprover {
			if _, err := role.Find(access, id); err != nil {
				return nil, err
			}
		}
		if !slices.Contains(known, id) {
			known = append(known, id)
		}
	}
	return known, nil
}

func (in ConditionInput) check() (c core.Condition, err error) {
	c = core.Condition{Attribute: strings.ToUpper(in.Attribute), Operator: strings.ToUpper(in.Operator)}
	counts := c.Attribute == numberOfSKUs
	switch {
	case !slices.Contains(attributes, c.Attribute):
		return c, fault.Input(
			"The attribute must be one of %s, not %q.", strings.Join(attributes, ", "), fault.Clip(in.Attribute),
		)
	case operators[c.Operator] == nil:
		return c, fault.Input("The operator must be one of %s, not %q.",
			strings.Join(slices.Sorted(maps.Keys(operators)), ", "), fault.Clip(in.Operator))
	case counts && (in.Quantity == nil || *in.Quantity < 0 || in.Amount != ""):
		return c, fault.Input("A condition on %s needs a quantity of 0 or more, and no amount.", c.Attribute)
	case counts:
		c.Quantity = *in.Quantity
		return c, nil
	case in.Amount == "" || in.Quantity != nil:
		return c, fault.Input("A condition on %s needs an amount, and no quantity.", c.Attribute)
	}
	if c.Currency, err = money.Currency(in.Currency); err != nil {
		return c, err
	}
	c.Amount, err = money.ParseLimit("amount", in.Amount, c.Currency)
	return c, err
}

// Approver returns a role, or one that stands for the administrator or the manager.
func Approver(company *core.Company, id int64) *core.Role {
	switch id {
	case core.AdministratorApprover, core.AdministratorInPerson:
		return role.OfMember(authz.MemberAccess{Company: company, Admin: true})[0]
	case core.ManagerApprover:
		return &core.Role{ID: id, Name: "Purchaser's Manager", Version: 1, Allows: company.Tree.None()}
	}
	return company.Role(id)
}

// ruleChanges lists the rule's name first, even if that has not changed.
func ruleChanges(company *core.Company, old, now *core.Rule) event.Changes {
	names := func(ids []int64) string {
		var all []string
		for _, id := range ids {
			all = append(all, strconv.Quote(Approver(company, id).Name))
		}
		return strings.Join(all, ", ")
	}
	condition := func(c core.Condition) string {
		if c.Currency != "" {
			return fmt.Sprint(c.Attribute, " ", c.Operator, " ", c.Amount, " ", c.Currency)
		} else if c.Attribute != "" {
			return fmt.Sprint(c.Attribute, " ", c.Operator, " ", c.Quantity)
		}
		return ""
	}
	team := func(r *core.Rule) string {
		if r.TeamID == 0 {
			return ""
		}
		return uid.Encode(r.TeamID)
	}
	return event.Changes{{Field: "rule", From: old.Name, To: now.Name}}.
		With("description", old.Description, now.Description).
		With("enabled", strconv.FormatBool(old.Enabled), strconv.FormatBool(now.Enabled)).
		With("condition", condition(old.Condition), condition(now.Condition)).
		With("applies_to", names(old.Roles), names(now.Roles)).
		With("approvers", names(old.Approvers), names(now.Approvers)).
		With("in_order", strconv.FormatBool(old.InOrder), strconv.FormatBool(now.InOrder)).
		With("team_id", team(old), team(now))
}

// DeleteRules returns a refusal for each id that is no rule. The caller needs manage_approval_rules.
func (s *Service) DeleteRules(ctx context.Context, caller *authn.Caller, ids []int64) (refusals []error, err error) {
	err = s.authz.Write(ctx, caller, acl.ManageRules, func(tx *store.Tx, access *authz.Access) error {
		refusals = nil
		for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
			r, err := FindRule(access, id)
			if err != nil {
				refusals = append(refusals, err)
				continue
			}
			if err := tx.Delete(&store.ApprovalRule{ID: id}).Error; err != nil {
				return err
			}
			deleted := event.Event{
				Type:      event.RuleDeleted,
				Company:   access.Company.ID,
				SubjectID: id,
				Changes:   event.Changes{}.With("rule", r.Name, ""),
			}
			if err := event.Record(tx, access.Caller, deleted); err != nil {
				return err
			}
		}
		return nil
	})
	return refusals, err
}
