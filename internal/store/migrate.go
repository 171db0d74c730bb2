package store

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
	"gorm.io/gorm"
)

//go:embed migrations
var migrations embed.FS

const (
	versionTable = "rolebook_migrations"
	formatSQL    = "SELECT COALESCE(MAX(version_id), 0) FROM " + versionTable
)

// Format is the version of the database's format that this Rolebook reads and writes: the number of its last migration.
const Format = 14

// goSteps are the parts of migrations that SQL cannot say.
// Each runs after its file, and returns notes for the operator.
var goSteps = map[int64]func(context.Context, *sql.Tx) ([]string, error){4: rekey}

// migrator runs all the files that are due as one transaction, so that an interrupted upgrade leaves the old format.
// It takes no session lock, which a pooler such as PgBouncer would never release.
func (s *Store) migrator() (*goose.Provider, error) {
	dialect, _, _ := s.engine.migrations()
	all := goose.NewGoMigration(Format, &goose.GoFunc{RunTx: s.upgrade}, nil)
	return goose.NewProvider(dialect, s.writer.sql, nil, goose.WithTableName(versionTable), goose.WithGoMigrations(all))
}

func (s *Store) upgrade(ctx context.Context, tx *sql.Tx) error {
	_, folder, lock := s.engine.migrations()
	files, err := fs.Glob(migrations, "migrations/"+folder+"/*.sql")
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, lock); err != nil {
		return err
	}
	var current int64
	if err := tx.QueryRowContext(ctx, formatSQL).Scan(&current); err != nil {
		return err
	} else if current >= Format {
		return errors.New("another process has just migrated the database")
	}
	for version := current + 1; version <= Format; version++ {
		if err := s.runMigration(ctx, tx, files[version-1], version); err != nil {
			return fmt.Errorf("migration %d: %w", version, err)
		}
	}
	return nil
}

func (s *Store) runMigration(ctx context.Context, tx *sql.Tx, file string, version int64) error {
	statements, err := migrations.ReadFile(file)
	if err != nil {
		return err
	}
	if _, err := tx.ExecContext(ctx, string(statements)); err != nil {
		return err
	}
	if step := goSteps[version]; step != nil {
		if s.Notes, err = step(ctx, tx); err != nil {
			return err
		}
	}
	if version < Format { // goose notes the last.
		_, err = tx.ExecContext(ctx, "INSERT INTO "+versionTable+" (version_id, is_applied) VALUES ($1, TRUE)", version)
	}
	return err
}

var errEmpty = errors.New("it is empty: name your database with --db")

// migrate brings the database to the newest format. It looks through the reader
// first, so that a database which is current, newer or not Rolebook's stays untouched.
func (s *Store) migrate(ctx context.Context, create bool) error {
	migrator, err := s.migrator()
	if err != nil {
		return err
	}

	// An attempt can lose a race with another process; the next one then finds the work done.
	const attempts = 20
	var first error
	for attempt := 1; ; attempt++ {
		version, err := s.formatVersion(ctx)
		switch {
		case err != nil:
			return err
		case version > Format:
			return fmt.Errorf("its format is version %d and this Rolebook knows %d: run a newer Rolebook", version, Format)
		case version == 0 && !create:
			return errEmpty
		case version == Format:
			// This connects the writer, which turns a restored backup's journal to WAL.
			err = s.writer.sql.PingContext(ctx)
		default:
			_, err = migrator.Up(ctx)
			if s.New = version == 0; err == nil && !s.New {
				s.Notes = append(s.Notes, fmt.Sprintf("the database went from format %d to %d", version, Format))
			}
		}
		if err == nil || ctx.Err() != nil {
			return err
		}
		// Later attempts report only what the first has left behind.
		if first == nil {
			first = err
		}
		if attempt == attempts {
			return first
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// formatVersion is the last migration applied, or 0 for an empty database. It waits for a migration that is under way.
func (s *Store) formatVersion(ctx context.Context) (version int64, err error) {
	tables, err := s.tables(ctx, s.reader.sql)
	if err != nil {
		return 0, errors.Join(err, errors.New("check the database's path or URL"))
	}
	if len(tables) == 0 {
		return 0, nil
	}
	if _, ours := tables[versionTable]; !ours {
		return 0, errors.New("it holds tables that are not Rolebook's: give Rolebook a database of its own")
	}
	err = s.reader.sql.QueryRowContext(ctx, formatSQL).Scan(&version)
	return version, err
}

// tables maps every table to those that it refers to.
func (s *Store) tables(ctx context.Context, conn gorm.ConnPool) (map[string][]string, error) {
	tables := map[string][]string{}
	return tables, scan(ctx, conn, s.engine.tablesQuery(), nil, func(rows *sql.Rows) error {
		var table, parent string
		err := rows.Scan(&table, &parent)
		tables[table] = append(tables[table], parent)
		return err
	})
}
