package role

import (
	"slices"

	"rolebook/internal/core"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// maxPerMember bounds the roles of one member, which every request of theirs reads.
const maxPerMember = 100

// Assignable returns the ids in order and without repeats, if they
// are roles of the company and the caller holds all that they allow.
func Assignable(access *authz.Access, ids []int64) ([]int64, error) {
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	switch {
	case len(ids) == 0:
		return nil, fault.Input("A user needs at least one role.")
	case len(ids) > maxPerMember:
		return nil, fault.New(fault.Invalid, fault.LimitExceeded, "A user can hold at most %d roles.", maxPerMember)
	}
	sum := access.Company.Tree.None()
	for _, id := range ids {
		r, err := Find(access, id)
		if err != nil {
			return nil, err
		}
		sum = sum.Union(r.Allows)
	}
	return ids, access.RequireHolds(sum)
}

// Assign makes ids the member's roles, as part of a change whose rules the caller has checked.
// It keeps the roles' counts in step, and records e with the roles that the member has lost and gained.
func Assign(tx *store.Tx, access *authz.Access, m *core.Membership, ids []int64, e event.Event) error {
	lost, gained := without(m.RoleIDs, ids), without(ids, m.RoleIDs)
	if e.Type == event.MemberRolesChanged && len(lost)+len(gained) == 0 {
		return nil
	}
	note := func(action Action, ids []int64, step int) error {
		for _, id := range ids {
			e.Roles = append(e.Roles, historyEntry(action, access.Company.Role(id)))
		}
		return tx.AddToUsersCount(ids, step)
	}
	if len(lost) > 0 {
		if err := tx.Where("membership_id = ? AND role_id IN ?", m.ID, lost).Delete(&store.MemberRole{}).Error; err != nil {
			return err
		}
		if err := note(Unassigned, lost, -1); err != nil {
			return err
		}
	}
	if len(gained) > 0 {
		rows := make([]store.MemberRole, len(gained))
		for i, id := range gained {
			rows[i] = store.MemberRole{MembershipID: m.ID, RoleID: id}
		}
		if err := store.Insert(tx.Queued(), rows); err != nil {
			return err
		}
		if err := note(Assigned, gained, +1); err != nil {
			return err
		}
	}
	m.RoleIDs = ids
	return event.Record(tx, access.Caller, e)
}

func without(ids, others []int64) []int64 {
	return slices.DeleteFunc(slices.Clone(ids), func(id int64) bool { return slices.Contains(others, id) })
}
