package team_test

import (
	"strings"
	"testing"

	"rolebook/internal/core/team"
	"rolebook/internal/lib/fault"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

func TestMovesKeepTheStructureATree(t *testing.T) {
	f := fixture.New(t)
	create := func(name string, below *int64) *team.Team {
		created, err := f.Teams.Create(t.Context(), f.Admin.Caller(), team.Edit{Name: &name}, below)
		rig.Must(t, err)
		return created
	}
	paths := func() (all []string) {
		found, err := f.Teams.Paths(t.Context(), f.Admin.Caller())
		rig.Must(t, err)
		for _, p := range found {
			all = append(all, strings.Join(p.Names, "/"))
		}
		return all
	}
	sales, buying := create("Sales", nil), create("Buying", nil)
	north := create("North", &sales.NodeID)
	rig.Equal(t, fixture.Code(f.Teams.Move(t.Context(), f.Admin.Caller(), sales.NodeID, north.NodeID)), fault.InvalidMove)
	rig.Equal(t, fixture.Code(f.Teams.Delete(t.Context(), f.Admin.Caller(), sales.ID)), fault.TeamInUse)
	rig.Equal(t, fixture.Code(f.Teams.Move(t.Context(), f.Member().Caller(), north.NodeID, buying.NodeID)), fault.PermissionDenied)
	rig.Equal(t, paths(), []string{"Buying", "Sales", "Sales/North"})
	rig.Must(t, f.Teams.Move(t.Context(), f.Admin.Caller(), sales.NodeID, buying.NodeID))
	rig.Equal(t, paths(), []string{"Buying", "Buying/Sales", "Buying/Sales/North"})
}
