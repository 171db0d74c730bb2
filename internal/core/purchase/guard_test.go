package purchase_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/member"
	"rolebook/internal/core/purchase"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestNobodyGetsAroundARule(t *testing.T) {
	o := newOffice(t)
	junior, free, finance := o.Role("Junior"), o.Role("Free"), o.Role("Finance")
	clerks := o.Role("Clerk", acl.UsersEdit, acl.RolesEdit)
	clerk, bound, approver := o.Member(clerks, junior), o.Member(junior), o.Member(finance)
	r := o.rule("GRAND_TOTAL MORE_THAN 10 USD", finance)
	rig.Must(t, errOf(o.Purchases.SaveRule(t.Context(), o.Operator, &r.ID, purchase.RuleEdit{Roles: []int64{junior}})))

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
	resting := o.Member(free)
	rig.Must(t, o.Members.Deactivate(t.Context(), o.Admin.Caller(), resting.ID))
	for name, err := range map[string]error{
		"make an approver": assign(bound, junior, finance), "unmake one": assign(approver, junior),
		"free a colleague": assign(bound, free), "free oneself": assign(clerk, clerks),
		"add an approver": fixture.ErrOf(add(clerk, finance)), "add a free member": fixture.ErrOf(add(clerk, free)),
		"remove an approver":           o.Members.Remove(t.Context(), clerk.Caller(), approver.ID),
		"deactivate one":               o.Members.Deactivate(t.Context(), clerk.Caller(), approver.ID),
		"reactivate a free member":     fixture.ErrOf(o.Members.Update(t.Context(), clerk.Caller(), resting.ID, member.Edit{MembershipEdit: member.MembershipEdit{Active: new(true)}})),
		"take one over":                fixture.ErrOf(o.Members.Update(t.Context(), clerk.Caller(), typed.ID, member.Edit{CustomerDetails: member.CustomerDetails{Email: new("mine@example.com")}})),
		"make a free role the default": fixture.ErrOf(o.Roles.SetDefault(t.Context(), clerk.Caller(), free)),
		"import a free member":         importError(t, o, clerk, "email,first,last,roles\nnew@example.com,A,B,Free"),
	} {
		rig.Equal(t, []any{name, strings.Contains(fmt.Sprint(err), "approval rule")}, []any{name, true})
	}
	rig.Must(t, errors.Join(fixture.ErrOf(add(clerk, junior)), assign(bound, junior, free), o.Members.Remove(t.Context(), clerk.Caller(), bound.ID)))
	rig.Equal(t, strings.Contains(o.Roles.Delete(t.Context(), o.Operator, junior).Error(), r.Name), true)

	rig.Must(t, errOf(o.Purchases.SaveRule(t.Context(), o.Operator, &r.ID, purchase.RuleEdit{Enabled: new(false)})))
	rig.Must(t, assign(approver, free))
}

func errOf[A, B any](_ A, _ B, err error) error { return err }

func importError(t *testing.T, o *office, by fixture.Person, file string) error {
	report, err := o.Transfers.ImportOwn(t.Context(), by.Caller(), []byte(file), false)
	rig.Must(t, err)
	return fmt.Errorf("%v", report.Mistakes)
}
