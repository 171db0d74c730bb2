package authz_test

import (
	"testing"

	"rolebook/internal/app"
	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestRequireHolds(t *testing.T) {
	for _, row := range []struct {
		name            string
		allowEscalation bool
		status          core.Status
		handsOut        string
		lacks           any
	}{
		{"what they hold", false, core.Approved, placeOrder, nil},
		{"more than they hold", false, core.Approved, credit, []string{credit}},
		{"what a blocked company cannot use now", false, core.Blocked, placeOrder, nil},
		{"more, with escalation allowed", true, core.Approved, credit, nil},
	} {
		t.Run(row.name, func(t *testing.T) {
			f := fixture.New(t, func(c *app.Config) { c.Authz.AllowEscalation = row.allowEscalation })
			member := f.Member(f.Role("Buyer", placeOrder))
			f.SetStatus(row.status)
			access, err := f.Authz.CurrentAccess(t.Context(), member.Caller())
			rig.Must(t, err)
			set, err := access.Company.Tree.None().Amend([]string{row.handsOut}, nil)
			rig.Must(t, err)
			var lacks any
			if err := access.RequireHolds(set); err != nil {
				lacks = fault.From(err).Details["resources"]
			}
			rig.Equal(t, lacks, row.lacks)
		})
	}
}

func TestAChangeChecksTheCallerAgain(t *testing.T) {
	f := fixture.New(t)
	editor := f.Member(f.Role("Editor", acl.RolesEdit))
	earlier := editor.Caller()
	rig.Must(t, f.Members.AssignRoles(t.Context(), f.Operator, editor.ID, []int64{f.DefaultRole}))
	err := f.Authz.Write(t.Context(), earlier, authz.AnyMember, func(_ *store.Tx, access *authz.Access) error { return access.Require(acl.RolesEdit) })
	rig.Equal(t, fixture.Code(err), fault.PermissionDenied)
}
