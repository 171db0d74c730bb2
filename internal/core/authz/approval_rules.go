package authz

import (
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
)

// Being an approver, and being free of an approval rule, are rights. Only someone who could change the rules hands them out.

// RequireMayReassign refuses a change of roles that gives or takes away an approver's, or frees the member of a rule.
// For someone who is removed or deactivated, after is nil.
func (a *Access) RequireMayReassign(before, after []int64) error {
	return a.requireRulesKept(func(r *core.Rule) bool {
		return (after != nil && r.Binds(before) && !r.Binds(after)) ||
			slices.ContainsFunc(r.Approvers, func(role int64) bool { return slices.Contains(before, role) != slices.Contains(after, role) })
	})
}

// RequireMayAdmit refuses a new member, or a new holder of an account, who would be an approver or free of a rule that binds the caller.
func (a *Access) RequireMayAdmit(roles []int64) error {
	if err := a.RequireMayReassign(roles, nil); err != nil {
		return err
	}
	return a.requireRulesKept(func(r *core.Rule) bool { return r.Binds(a.RoleIDs) && !r.Binds(roles) })
}

func (a *Access) requireRulesKept(breaks func(*core.Rule) bool) error {
	if a.Admin || a.mayEscalate || a.Check(acl.ManageRules).Allowed() {
		return nil
	}
	if slices.ContainsFunc(a.Company.Rules, func(r *core.Rule) bool { return r.Enabled && breaks(r) }) {
		return fault.New(fault.Forbidden, fault.PermissionDenied, "This would change whom an approval rule binds, or who approves. Only someone who manages the rules can do that.").
			With("resources", []string{acl.ManageRules})
	}
	return nil
}
