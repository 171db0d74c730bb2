package purchase_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/member"
	"rolebook/internal/core/purchase"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestOnlyARuleManagerChangesWhomARuleBindsOrWhoAnswers(t *testing.T) {
	o := newOffice(t)
	junior, free, finance := o.Role("Junior", acl.PlaceOrder), o.Role("Free"), o.Role("Finance")
	clerks := o.Role("Clerk", acl.UsersEdit, acl.RolesEdit, acl.PlaceOrder)
	clerk, bound, approver := o.Member(clerks, junior), o.Member(junior), o.Member(finance)
	trust := o.Role("Trusted", acl.AutoApprove)
	trusted := o.Member(clerks, trust)
	r := o.rule("GRAND_TOTAL MORE_THAN 10 USD", finance)
	rig.Must(t, errOf(o.Purchases.SaveRule(t.Context(), o.Operator, &r.ID, purchase.RuleEdit{Roles: []int64{junior}})))

	rig.Must(t, fixture.ErrOf(o.Roles.SetDefault(t.Context(), o.Operator, junior)))
	added := 0
	add := func(by fixture.Person, role int64) (*member.Member, error) {
		added++
		details := member.CustomerDetails{Email: new(fmt.Sprint(added, "@example.com")), Firstname: new("A"), Lastname: new("B")}
		return o.Members.Add(t.Context(), by.Caller(), member.Edit{CustomerDetails: details, MembershipEdit: member.MembershipEdit{RoleID: &role}})
	}
	assign := func(p fixture.Person, roles ...int64) error {
		return o.Members.AssignRoles(t.Context(), clerk.Caller(), p.ID, roles)
	}
	typed, err := add(o.Admin, finance)
	rig.Must(t, err)
	for name, err := range map[string]error{
		"make an approver": assign(bound, junior, finance), "unmake one": assign(approver, junior),
		"free a colleague": assign(bound, free), "free oneself": assign(clerk, clerks),
		"remove an approver":           o.Members.Remove(t.Context(), clerk.Caller(), approver.ID),
		"deactivate one":               o.Members.Deactivate(t.Context(), clerk.Caller(), approver.ID),
		"take one over":                fixture.ErrOf(o.Members.Update(t.Context(), clerk.Caller(), typed.ID, member.Edit{CustomerDetails: member.CustomerDetails{Email: new("mine@example.com")}})),
		"make a free role the default": fixture.ErrOf(o.Roles.SetDefault(t.Context(), clerk.Caller(), free)),
		"import an approver":           importError(t, o, clerk, "email,first,last,roles\n"+bound.Email+",Test,Person,Junior|Finance"),
		"assign a power":               o.Members.AssignRoles(t.Context(), trusted.Caller(), bound.ID, []int64{junior, trust}),
		"grant a power":                fixture.ErrOf(o.Roles.Update(t.Context(), trusted.Caller(), junior, role.Edit{Grant: []string{acl.AutoApprove}})),
	} {
		rig.Equal(t, []any{name, strings.Contains(fmt.Sprint(err), "approval rule")}, []any{name, true})
	}
	rig.Must(t, errors.Join(fixture.ErrOf(add(clerk, junior)), fixture.ErrOf(add(clerk, finance)), assign(bound, junior, free), o.Members.Remove(t.Context(), clerk.Caller(), bound.ID)))
	rig.Equal(t, strings.Contains(o.Roles.Delete(t.Context(), o.Operator, junior).Error(), r.Name), true)

	// An open order keeps its approvers after its rule is off.
	open := o.submit(clerk, "20 USD")
	rig.Must(t, errOf(o.Purchases.SaveRule(t.Context(), o.Operator, &r.ID, purchase.RuleEdit{Enabled: new(false)})))
	rig.Equal(t, fixture.Code(assign(approver, free)), fault.PermissionDenied)
	rig.Equal(t, o.act(approver, purchase.Reject, open), purchase.Rejected)
	rig.Must(t, assign(approver, free))
}

func errOf[A, B any](_ A, _ B, err error) error { return err }

func importError(t *testing.T, o *office, by fixture.Person, file string) error {
	report, err := o.Transfers.ImportOwn(t.Context(), by.Caller(), []byte(file), "", false)
	rig.Must(t, err)
	return fmt.Errorf("%v", report.Mistakes)
}
