package store

import (
	"context"

	"gorm.io/gorm/clause"
)

const treeRevision = "tree_revision"

// TreeRevisionSQL is an expression for the resource tree's revision.
const TreeRevisionSQL = "COALESCE((SELECT value FROM settings WHERE name = '" + treeRevision + "'), '')"

// Setting returns a setting, or "" if there is none of that name.
func (tx *Tx) Setting(name string) (string, error) {
	var row Setting
	err := tx.Where("name = ?", name).Find(&row).Error
	return row.Value, err
}

// SetSetting stores a setting.
func (tx *Tx) SetSetting(name, value string) error {
	return tx.Clauses(clause.OnConflict{UpdateAll: true}).Create(&Setting{Name: name, Value: value}).Error
}

// EnsureSetting returns a setting, storing initial if there is none. Racing servers all get the same value.
func (s *Store) EnsureSetting(ctx context.Context, name, initial string) (value string, err error) {
	get := func(tx *Tx) error {
		value, err = tx.Setting(name)
		return err
	}
	if err := s.Read(ctx, get); err != nil {
		return value, err
	}
	if value != "" {
		return value, nil
	}
	err = s.commit(ctx, write, nil, func(tx *Tx) error {
		err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&Setting{Name: name, Value: initial}).Error
		if err != nil {
			return err
		}
		return get(tx)
	})
	return value, err
}

// LockSetting returns a setting, and keeps other changes from locking it.
func (tx *Tx) LockSetting(name string) (string, error) {
	if err := tx.heldKeys.extend(name, []int64{0}); err != nil {
		return "", err
	}
	err := tx.Exec(
		"INSERT INTO settings (name, value) VALUES (?, '') ON CONFLICT (name) DO UPDATE SET value = settings.value", name,
	).Error
	if err != nil {
		return "", err
	}
	return tx.Setting(name)
}
