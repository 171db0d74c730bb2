package e2e

import (
	"database/sql"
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
			if name == "rolebook_migrations" || name == "sqlite_sequence" || name == "changes" {
				continue
			}
			var rows []map[string]any
			rig.Must(t, tx.Table(name).Find(&rows).Error)
			all[name] = []string{}
			for _, row := range rows {
				if name == "companies" { // It is random, and each database draws its own.
					row["revision"] = 0
				}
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

// fingerprint describes a database that Rolebook will not open: a file's bytes, or PostgreSQL's tables and indexes.
func fingerprint(t *testing.T, location string) (described string) {
	t.Helper()
	if !rig.OnPostgres() {
		return readFile(t, location)
	}
	db, err := sql.Open("pgx", location)
	rig.Must(t, err)
	defer db.Close()
	rig.Must(t, db.QueryRow("SELECT string_agg(relname || xmin, ' ' ORDER BY relname) FROM pg_class WHERE relnamespace = 'public'::regnamespace").Scan(&described))
	return described
}
