package e2e

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"gorm.io/gorm"

	"rolebook/internal/api/httpx"
	"rolebook/internal/store"
	"rolebook/internal/test/rig"
)

// specimen is a populated database of one format version, in a form that loads into either engine.
type specimen struct {
	Secrets  secrets
	Contents []any
	Counters map[string]int64
	// Tables come parents first, as in the migration.
	Tables []specimenTable
}

type specimenTable struct {
	Name string
	Rows []json.RawMessage
}

func migrations(t *testing.T, engine string) []string {
	files, err := filepath.Glob(filepath.Join(rig.Root(), "internal/store/migrations", engine, "*.sql"))
	rig.Must(t, err)
	return files
}

// After adding a migration, run `make promise` once to record a database of the new version.
func TestEveryFormatVersionOpensWhole(t *testing.T) {
	t.Parallel()
	newest := len(migrations(t, "sqlite"))
	for version := 1; version <= newest; version++ {
		file := fmt.Sprintf("testdata/format-%04d.json", version)
		if _, err := os.Stat(file); err != nil && version == newest && *record {
			recordSpecimen(t, file)
		}
		var s specimen
		rig.Must(t, json.Unmarshal([]byte(readFile(t, file)), &s))
		db := rig.Database(t)
		s.load(t, db, int64(version))

		w := reopened(t, db, s.Secrets)
		equal(t, w.contents(), s.Contents)
		if version < 3 { // There was no structure yet, so members start below their administrator.
			w.office.Get("/rest/V1/hierarchy/1").Has("*.entity_id", "[2, 1]").Has("*.structure_parent_id", "[1, 0]")
			w.office.Get("/rest/V1/hierarchy/2").Has("*.entity_id", "[2, 3]").Has("*.structure_parent_id", "[2, 0]")
		}
		w.keepsWorking(s.Secrets)
	}
}

func recordSpecimen(t *testing.T, file string) {
	w := worldOn(t, rig.Serve(t, filepath.Join(t.TempDir(), "specimen.db"), append(populatedFlags, "--demo")...))
	s := specimen{Secrets: w.populate(), Contents: w.contents(), Counters: map[string]int64{}}
	all := tables(t, w.DB)
	rig.Reading(t, w.DB, func(tx *store.Tx) error {
		var names []string
		rig.Must(t, tx.Raw("SELECT name FROM sqlite_schema WHERE type = 'table' ORDER BY rowid").Scan(&names).Error)
		for _, name := range names {
			if all[name] != nil {
				s.Tables = append(s.Tables, specimenTable{name, nil})
			}
			for _, row := range all[name] {
				s.Tables[len(s.Tables)-1].Rows = append(s.Tables[len(s.Tables)-1].Rows, json.RawMessage(row))
			}
		}
		return tx.Query(t.Context(), "SELECT name, seq FROM sqlite_sequence WHERE name <> 'rolebook_migrations'", nil, func(rows *sql.Rows) error {
			var name string
			var last int64
			err := rows.Scan(&name, &last)
			s.Counters[name] = last
			return err
		})
	})
	encoded, err := json.MarshalIndent(s, "", " ")
	rig.Must(t, err)
	rig.Must(t, os.WriteFile(file, append(encoded, '\n'), 0o600))
}

// rawDatabase connects without migrating.
func rawDatabase(t *testing.T, location string) *gorm.DB {
	db, closeDB, err := rig.OpenRaw(location)
	rig.Must(t, err)
	t.Cleanup(func() { rig.Must(t, closeDB()) })
	return db
}

// load migrates an empty database up to the specimen's version, and no further, fills it, and runs the statements.
func (s specimen) load(t *testing.T, location string, version int64, statements ...string) {
	db, closeDB, err := rig.OpenRaw(location)
	rig.Must(t, err)
	defer func() { rig.Must(t, closeDB()) }()
	rig.Must(t, rig.MigrateTo(db, version))
	setCounter := "UPDATE sqlite_sequence SET seq = @last WHERE name = @table"
	if rig.OnPostgres() {
		setCounter = "SELECT setval(pg_get_serial_sequence(@table, 'id'), @last)"
	}

	for _, table := range s.Tables {
		for _, encoded := range table.Rows {
			var row map[string]any
			rig.Must(t, httpx.DecodeJSON("row", encoded, &row))
			for column, value := range row {
				if number, ok := value.(json.Number); ok {
					row[column], _ = number.Int64()
				}
			}
			rig.Must(t, db.Table(table.Name).Create(row).Error)
		}
	}
	for table, last := range s.Counters {
		rig.Must(t, db.Exec(setCounter, map[string]any{"table": table, "last": last}).Error)
	}
	for _, statement := range statements {
		rig.Must(t, db.Exec("?", gorm.Expr(statement)).Error)
	}
}
