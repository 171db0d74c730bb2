package role_test

import (
	"testing"

	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestDeletingRoles(t *testing.T) {
	f := fixture.New(t)
	wide, first, second := f.Role("Wide", placeOrder), f.Role("First", credit), f.Role("Second", credit)
	remove := func(id int64) fault.Code { return fixture.Code(f.Roles.Delete(t.Context(), f.Admin.Caller(), id)) }

	inactive := f.Member()
	f.SetActive(inactive, false)
	rig.Equal(t, remove(f.DefaultRole), fault.RoleInUse)
	rig.Must(t, f.Members.Remove(t.Context(), f.Admin.Caller(), inactive.ID))
	rig.Equal(t, remove(f.DefaultRole), "")
	rig.Equal(t, f.Admin.Caller().Snapshot.DefaultRole().ID, first)

	rig.Equal(t, []fault.Code{remove(second), remove(first), remove(wide)}, []fault.Code{"", "", fault.OnlyRole})
	rig.Equal(t, f.Role("Second"), second+1)
}
