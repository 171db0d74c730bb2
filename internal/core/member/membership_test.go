package member_test

import (
	"slices"
	"testing"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/member"
	"rolebook/internal/core/role"
	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

const (
	placeOrder = "Magento_Sales::place_order"
	credit     = "Magento_Company::credit"
)

func edit(t *testing.T, f *fixture.Fixture, caller fixture.Person, id int64, e member.MembershipEdit) fault.Code {
	return fixture.Code(fixture.ErrOf(f.Members.Update(t.Context(), caller.Caller(), id, member.Edit{MembershipEdit: e})))
}

func TestWhoMayEditWhom(t *testing.T) {
	f := fixture.New(t)
	deputy, manager := f.Member(f.Role("Deputy", acl.NewTree(nil).All().IDs()...)), f.Member(f.Role("Manager", acl.UsersEdit))
	buyer, outsider := f.Member(), f.Customer()
	retitle, deactivate := member.MembershipEdit{JobTitle: new("Former")}, member.MembershipEdit{Active: new(false)}
	for _, row := range []struct {
		name           string
		caller, target fixture.Person
		edit           member.MembershipEdit
		want           fault.Code
	}{
		{"someone who holds less", deputy, manager, retitle, ""},
		{"someone who holds more", manager, deputy, retitle, fault.PermissionDenied},
		{"without users_edit", buyer, buyer, retitle, fault.PermissionDenied},
		{"holding everything is not being the administrator", deputy, f.Admin, retitle, fault.PermissionDenied},
		{"the administrator themselves", f.Admin, f.Admin, retitle, ""},
		{"deactivating the administrator", f.Admin, f.Admin, deactivate, fault.Administrator},
		{"deactivating oneself", deputy, deputy, deactivate, fault.OwnMembership},
		{"a role for the administrator", f.Admin, f.Admin, member.MembershipEdit{RoleID: &f.DefaultRole}, fault.Administrator},
		{"someone in no company", f.Admin, outsider, retitle, fault.CustomerNotFound},
	} {
		if got := edit(t, f, row.caller, row.target.ID, row.edit); got != row.want {
			t.Errorf("%s: got %q, want %q", row.name, got, row.want)
		}
	}

	// What a member holds does not shrink when the company is blocked.
	f.SetStatus(core.Blocked)
	rig.Must(t, fixture.ErrOf(f.Roles.Create(t.Context(), deputy.Caller(), role.Draft{Name: "Buyer", Permissions: role.Permissions{Allow: fixture.WithAncestors(placeOrder)}})))
}

func TestWhichRolesAnEditLeaves(t *testing.T) {
	f := fixture.New(t)
	a, b, c := f.Role("A", credit), f.Role("B", placeOrder), f.Role("C")
	buyer := f.Member()
	for _, row := range []struct {
		name    string
		edit    member.MembershipEdit
		want    []int64
		refusal fault.Code
	}{
		{"a list, in any order", member.MembershipEdit{RoleIDs: []int64{c, a, c}}, []int64{a, c}, ""},
		{"one that they hold", member.MembershipEdit{RoleID: &b}, []int64{a, b}, ""},
		{"one that they do not hold", member.MembershipEdit{RoleID: &c}, []int64{c}, ""},
		{"both forms", member.MembershipEdit{RoleID: &a, RoleIDs: []int64{a}}, []int64{a, b}, fault.InvalidInput},
		{"an empty list", member.MembershipEdit{RoleIDs: []int64{}}, []int64{a, b}, fault.InvalidInput},
		{"an unknown role", member.MembershipEdit{RoleIDs: []int64{a, 99}}, []int64{a, b}, fault.RoleNotFound},
	} {
		rig.Must(t, f.Members.AssignRoles(t.Context(), f.Operator, buyer.ID, []int64{a, b}))
		if refusal, assigned := edit(t, f, f.Admin, buyer.ID, row.edit), buyer.Caller().Membership.RoleIDs; refusal != row.refusal || !slices.Equal(assigned, row.want) {
			t.Errorf("%s: got %v and %q, want %v and %q", row.name, assigned, refusal, row.want, row.refusal)
		}
	}
}

func TestAReadSeesTheRolesThatWereMadeAfterItsCallerWasAuthenticated(t *testing.T) {
	f := fixture.New(t)
	caller := f.Admin.Caller()
	newcomer := f.Member(f.Role("Made meanwhile"))

	found, err := f.Members.Get(authn.OnlyReading(t.Context()), caller, newcomer.ID)
	if err != nil {
		t.Fatal(err)
	}
	if name := found.Roles()[0].Name; name != "Made meanwhile" {
		t.Errorf("the member's role is %q", name)
	}
}
