package authz

import (
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
)

// RequireHolds refuses a caller who does not hold all that the set allows: nobody hands out more than they hold.
func (a *Access) RequireHolds(set acl.Set) error {
	if a.Admin || a.mayEscalate {
		return nil
	}
	if lacking := set.Without(a.Holds()); lacking.Len() > 0 {
		return fault.Denied(lacking.IDs()...)
	}
	return nil
}
