package e2e

import (
	"slices"
	"testing"

	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

// tables reads every row of a database as JSON, in a form that is the same on both engines.
func tables(t *testing.T, location string) map[string][]string {
	t.Helper()
	all := map[string][]string{}
	rig.Reading(t, location, func(tx *store.Tx) error {
		names, err := tx.Migrator().GetTables()
		for _, name := range names {
			if name == "rolebook_migrations" || name == "sqlite_sequence" {
				continue
			}
			var rows []map[string]any
			rig.Must(t, tx.Table(name).Find(&rows).Error)
			all[name] = []string{}
			for _, row := range rows {
				all[name] = append(all[name], rig.JSON(row))
			}
			slices.Sort(all[name])
		}
		return err
	})
	return all
}

func dump(t *testing.T, location string) string {
	t.Helper()
	return rig.JSON(tables(t, location))
}
