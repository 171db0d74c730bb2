package role

import (
	"cmp"
	"context"

	"rolebook/internal/core"
	"rolebook/internal/core/acl"
	"rolebook/internal/core/authn"
	"rolebook/internal/core/authz"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Restore makes an earlier version of a role its newest, and brings a deleted role back under its old id.
// Resources that have left the tree since stay out. The caller needs what Update needs.
// An expected version refuses the restore if the role is at another. A deleted role is at version 0.
func (s *Service) Restore(
	ctx context.Context, caller *authn.Caller, id int64, version int, expectedVersion *int,
) (restored *core.Role, err error) {
	err = s.authz.Write(ctx, caller, acl.RolesEdit, func(tx *store.Tx, access *authz.Access) error {
		past, err := findVersion(tx, access, id, version)
		if err != nil {
			return err
		}
		allows := access.Company.Tree.Decode(past.Grants)
		now := access.Company.Role(id)
		if err := requireVersion(cmp.Or(now, &core.Role{}), expectedVersion); err != nil {
			return err
		}
		if now == nil {
			restored, err = undelete(tx, access, past, allows)
			return err
		}
		if err := access.RequireHolds(now.Allows); err != nil {
			return err
		}
		restored, err = storeVersion(tx, access, Restored, now, past.Name, past.Description, allows)
		return err
	})
	return restored, err
}

func undelete(tx *store.Tx, access *authz.Access, past *store.EventRole, allows acl.Set) (*core.Role, error) {
	id, name := past.RoleID, past.Name
	if _, err := checkName(access, name, nil); err != nil {
		return nil, err
	}
	if err := access.RequireHolds(allows); err != nil {
		return nil, err
	}
	deleted, err := store.One[store.DeletedRole](tx.Where("id = ?", id), errMissing(id))
	if err != nil {
		return nil, err
	}
	if err := tx.Delete(deleted).Error; err != nil {
		return nil, err
	}
	row := newRow(access.Company.ID, name, allows)
	row.ID, row.UUID, row.Version, row.Description = id, deleted.UUID, deleted.Version+1, past.Description
	row.Predefined, row.TemplateID, row.Edited = deleted.Predefined, deleted.TemplateID, true
	return insert(tx, access, Restored, row)
}

// Version returns what Restore would make of a role, with only its name, description and permissions.
// The caller needs roles_view.
func (s *Service) Version(ctx context.Context, caller *authn.Caller, id int64, version int) (r *core.Role, err error) {
	err = s.authz.Read(ctx, caller, acl.RolesView, func(tx *store.Tx, access *authz.Access) error {
		past, err := findVersion(tx, access, id, version)
		if err == nil {
			r = &core.Role{Name: past.Name, Description: past.Description, Allows: access.Company.Tree.Decode(past.Grants)}
		}
		return err
	})
	return r, err
}

func findVersion(tx *store.Tx, access *authz.Access, id int64, version int) (*store.EventRole, error) {
	if err := requireKnown(tx, access, id); err != nil {
		return nil, err
	}
	// The actions are spelled as the partial index has them.
	query := tx.Where("role_id = ? AND version = ? AND action NOT IN ('ASSIGNED', 'UNASSIGNED')", id, version)
	return store.One[store.EventRole](query, fault.Missing(fault.VersionNotFound, "version", version))
}
