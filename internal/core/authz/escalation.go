package authz

import (
	"rolebook/internal/core/acl"
	"rolebook/internal/lib/fault"
)

// Cover refuses a caller who does not hold all that the set allows: nobody hands out more than they hold.
func (a *Access) Cover(set acl.Set) error {
	if a.Admin || a.mayEscalate {
		return nil
	}
	if lacking := set.Without(a.Holds()); lacking.Len() > 0 {
		return fault.Denied(lacking.IDs()...)
	}
	return nil
}
