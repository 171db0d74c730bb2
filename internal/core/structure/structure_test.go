package structure_test

import (
	"testing"

	"rolebook/internal/core/structure"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
	"rolebook/internal/test/fixture"
	"rolebook/internal/test/rig"
)

// chain runs fn on a company whose administrator has a lead below them, and a buyer below the lead.
func chain(t *testing.T, fn func(tx *store.Tx, above func(fixture.Person) structure.Ancestors, admin, lead, buyer fixture.Person)) {
	f := fixture.New(t)
	lead, buyer := f.Member(), f.Member()
	rig.Must(t, f.Store.WriteTx(t.Context(), store.Lock{Company: f.Company}, func(tx *store.Tx) error {
		above := func(p fixture.Person) structure.Ancestors {
			ancestors, err := structure.AncestorsOfMember(t.Context(), tx, f.Company, p.ID)
			rig.Must(t, err)
			return ancestors
		}
		rig.Must(t, structure.Move(tx, above(buyer)[0].ID, above(lead)[0].ID))
		fn(tx, above, f.Admin, lead, buyer)
		return nil
	}))
}

func customers(ancestors structure.Ancestors) (ids []int64) {
	for _, node := range ancestors {
		ids = append(ids, *node.CustomerID)
	}
	return ids
}

func TestAMoveKeepsTheTreeATree(t *testing.T) {
	chain(t, func(tx *store.Tx, above func(fixture.Person) structure.Ancestors, admin, lead, buyer fixture.Person) {
		refusal := func(moved, parent structure.Ancestors) fault.Code {
			return fixture.Code(fixture.ErrOf(structure.CheckMove(tx, moved, parent)))
		}
		rig.Equal(t, refusal(above(lead), above(buyer)), fault.InvalidMove)
		rig.Equal(t, refusal(above(admin), above(buyer)), fault.InvalidMove)
		rig.Equal(t, refusal(above(buyer), make(structure.Ancestors, structure.MaxLevels-1)), "")
		rig.Equal(t, refusal(above(lead), make(structure.Ancestors, structure.MaxLevels-1)), fault.LimitExceeded)
	})
}

func TestWhatIsBelowALeaverMovesUp(t *testing.T) {
	chain(t, func(tx *store.Tx, above func(fixture.Person) structure.Ancestors, admin, lead, buyer fixture.Person) {
		_, _, err := structure.LiftChildren(tx, above(lead)[0].CompanyID, lead.ID)
		rig.Must(t, err)
		rig.Equal(t, customers(above(buyer)), []int64{buyer.ID, admin.ID})
	})
}

func TestANewRootAddsNoLevel(t *testing.T) {
	chain(t, func(tx *store.Tx, above func(fixture.Person) structure.Ancestors, admin, lead, buyer fixture.Person) {
		rig.Must(t, structure.MakeRoot(tx, above(buyer)[0].CompanyID, buyer.ID))
		rig.Equal(t, customers(above(admin)), []int64{admin.ID, buyer.ID})
		rig.Equal(t, customers(above(lead)), []int64{lead.ID, buyer.ID})
	})
}
