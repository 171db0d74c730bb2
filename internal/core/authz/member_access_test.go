package authz_test

import (
	"slices"
	"strings"
	"testing"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

const (
	placeOrder = "Magento_Sales::place_order"
	viewOrders = "Magento_Sales::view_orders"
	credit     = "Magento_Company::credit"
)

func TestCheck(t *testing.T) {
	tree := acl.NewTree(nil)
	newRole := func(id int64, name string, resources ...string) *core.Role {
		return &core.Role{ID: id, Name: name, Allows: tree.Decode(strings.Join(fixture.WithAncestors(resources...), " "))}
	}
	roles := []*core.Role{newRole(1, "Buyer", placeOrder, viewOrders), newRole(2, "Checkout", placeOrder)}
	member, admin := authz.MemberAccess{Active: true, RoleIDs: []int64{1, 2}}, authz.MemberAccess{Active: true, Admin: true}
	for _, row := range []struct {
		name      string
		held      authz.MemberAccess
		status    core.Status
		resource  string
		reason    authz.Reason
		allowed   bool
		grantedBy []string
	}{
		{"two roles allow it", member, core.Approved, placeOrder, authz.ByRole, true, []string{"Buyer", "Checkout"}},
		{"no role allows it", member, core.Approved, credit, authz.NotGranted, false, nil},
		{"the administrator", admin, core.Approved, credit, authz.ByAdministrator, true, nil},
		{"an unknown resource", admin, core.Approved, "nothing", authz.UnknownResource, false, nil},
		{"an inactive member", authz.MemberAccess{RoleIDs: []int64{1}}, core.Approved, placeOrder, authz.MemberInactive, false, nil},
		{"a pending company", admin, core.Pending, viewOrders, authz.CompanyStatus, false, nil},
		{"a rejected company", member, core.Rejected, viewOrders, authz.CompanyStatus, false, nil},
		{"a blocked company cannot buy", admin, core.Blocked, placeOrder, authz.CompanyStatus, false, nil},
		{"a blocked company can look", member, core.Blocked, viewOrders, authz.ByRole, true, []string{"Buyer"}},
	} {
		t.Run(row.name, func(t *testing.T) {
			row.held.Company = &core.Company{Status: row.status, Tree: tree, Roles: roles}
			got := row.held.Check(row.resource)
			rig.Equal(t, got, authz.Decision{Resource: row.resource, Reason: row.reason, GrantedBy: row.grantedBy})
			rig.Equal(t, []bool{got.Allowed(), slices.Contains(row.held.Permitted(), row.resource)}, []bool{row.allowed, row.allowed})
		})
	}
}
