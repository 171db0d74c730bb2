package role

import (
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/core/event"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Delete removes a role that nobody has. The caller needs roles_edit, and must hold
// all that it allows; for the default role, also all that its successor allows.
func (s *Service) Delete(ctx context.Context, caller *authn.Caller, id int64) error {
	return s.change(ctx, caller, id, func(tx *store.Tx, access *authz.Access) error {
		r, err := editable(access, id)
		if err != nil {
			return err
		}
		if len(access.Company.Roles) == 1 {
			return fault.New(fault.Invalid, fault.OnlyRole,
				"You cannot delete the company's only role. Create another one first.")
		}
		for _, rule := range access.Company.Rules {
			if rule.Names(id) {
				return fault.New(fault.Invalid, fault.RoleInUse,
					"The approval rule %q names this role. Change that rule, then delete the role.", rule.Name)
			}
		}
		if r.UsersCount > 0 {
			return fault.New(fault.Invalid, fault.RoleInUse,
				"This role is held by %d user(s). Give them another role, then delete it.",
				r.UsersCount).With("users_count", r.UsersCount)
		}
		if err := markDeleted(tx, access, r); err != nil {
			return err
		}
		if !r.IsDefault {
			return nil
		}
		successor := successorOf(access.Company, r)
		if err := access.RequireHolds(successor.Allows); err != nil {
			return err
		}
		return makeDefault(tx, access, successor)
	})
}

// markDeleted deletes the role and keeps what a restore needs.
func markDeleted(tx *store.Tx, access *authz.Access, r *core.Role) error {
	if err := CancelOffers(tx, access.Caller, "role_id = ?", r.ID); err != nil {
		return err
	}
	err := tx.Exec(`INSERT INTO deleted_roles (id, company_id, uuid, version, predefined, template_id)
		SELECT id, company_id, uuid, version + 1, predefined, template_id FROM roles WHERE id = ?`, r.ID).Error
	if err != nil {
		return err
	}
	if err := tx.Where("id = ?", r.ID).Delete(&store.Role{}).Error; err != nil {
		return err
	}
	e := versionEvent(Deleted, r, nextVersion(r, r.Name, r.Allows.Tree().None()))
	e.Roles[0].Grants = e.Roles[0].Revoked // Restoring this version brings the role back as it was.
	return event.Record(tx, access.Caller, e)
}
