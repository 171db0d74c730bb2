package role

import (
	"context"

	"rolebook/internal/core/acl"
	"rolebook/internal/core/auth"
	"rolebook/internal/lib/fault"
	"rolebook/internal/store"
)

// Restore makes an earlier version of a role its newest, and brings a deleted role back under its old id.
// Resources that have left the tree since stay out. The caller needs what Update needs.
func (s *Service) Restore(ctx context.Context, by *auth.Caller, id int64, version int) (restored *Role, err error) {
	err = s.auth.Change(ctx, by, func(tx *store.Tx, in *auth.Access) error {
		if err := in.Require(acl.RolesEdit); err != nil {
			return err
		}
		if err := requireKnown(tx, in, id); err != nil {
			return err
		}
		query := entries(tx, in).Where("role_id = ? AND version = ? AND member = ''", id, version)
		past, err := store.One[store.RoleChange](query, fault.Missing(fault.VersionNotFound, "version", version))
		if err != nil {
			return err
		}
		grants := in.Company.Tree.Decode(past.Grants)
		now := in.Company.Role(id)
		if now == nil {
			restored, err = revive(tx, in, id, past.Name, grants)
			return err
		}
		if err := in.Cover(now.Grants); err != nil {
			return err
		}
		restored, err = revise(tx, in, Restored, now, past.Name, grants)
		return err
	})
	return restored, err
}

func revive(tx *store.Tx, in *auth.Access, id int64, name string, grants acl.Set) (*Role, error) {
	if _, err := checkName(in, name, nil); err != nil {
		return nil, err
	}
	if err := in.Cover(grants); err != nil {
		return nil, err
	}
	grave, err := store.One[store.DeletedRole](tx.Where("id = ?", id), errMissing(id))
	if err != nil {
		return nil, err
	}
	if err := tx.Delete(grave).Error; err != nil {
		return nil, err
	}
	row := newRow(in.Company.ID, name, grants)
	row.ID, row.UUID, row.Version = id, grave.UUID, grave.Version+1
	row.Predefined, row.TemplateID, row.Edited = grave.Predefined, grave.TemplateID, true
	return insert(tx, in, Restored, row)
}
