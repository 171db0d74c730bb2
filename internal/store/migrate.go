package store

import (
	"cmp"
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
)

//go:embed migrations
var migrations embed.FS

const versionTable = "rolebook_migrations"

func newMigrator(dialect goose.Dialect, folder string, db *sql.DB, options ...goose.ProviderOption) (*goose.Provider, error) {
	files, err := fs.Sub(migrations, "migrations/"+folder)
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(dialect, db, files, append(options, goose.WithTableName(versionTable))...)
}

// migrate brings the database to the newest format. It looks through the reader
// first, so that a database which is current, newer or not Rolebook's stays untouched.
func (s *Store) migrate(ctx context.Context, create bool) error {
	migrator, err := s.engine.migrator(s.writer.sql)
	if err != nil {
		return err
	}
	sources := migrator.ListSources()
	newest := sources[len(sources)-1].Version

	// An attempt can lose a race with another process; the next one then finds the work done.
	const attempts = 20
	var first error
	for attempt := 1; ; attempt++ {
		version, err := s.formatVersion(ctx)
		switch {
		case err != nil:
			return err
		case version > newest:
			return fmt.Errorf("its format is version %d and this Rolebook knows %d: run a newer Rolebook", version, newest)
		case version == 0 && !create:
			return errors.New("it is empty: name your database with --db")
		case version == newest:
			// This connects the writer, which turns a restored backup's journal to WAL.
			err = s.writer.sql.PingContext(ctx)
		default:
			_, err = migrator.Up(ctx)
			s.New = version == 0
		}
		if err == nil || ctx.Err() != nil {
			return err
		}
		// Later attempts report only what the first has left behind.
		if first = cmp.Or(first, err); attempt == attempts {
			return first
		}
		time.Sleep(50 * time.Millisecond)
	}
}

// formatVersion is the last migration applied, or 0 for an empty database.
func (s *Store) formatVersion(ctx context.Context) (version int64, err error) {
	tables, err := s.tables(ctx, s)
	if err != nil {
		return 0, errors.Join(cause(err), errors.New("check the database's path or URL"))
	}
	if len(tables) == 0 {
		return 0, nil
	}
	if _, ours := tables[versionTable]; !ours {
		return 0, errors.New("it holds tables that are not Rolebook's: give Rolebook a database of its own")
	}
	err = s.Query(ctx, "SELECT COALESCE(MAX(version_id), 0) FROM "+versionTable, nil, func(rows *sql.Rows) error {
		return rows.Scan(&version)
	})
	return version, err
}

// tables maps every table to those that it refers to.
func (s *Store) tables(ctx context.Context, q Querier) (map[string][]string, error) {
	tables := map[string][]string{}
	return tables, q.Query(ctx, s.engine.tablesQuery(), nil, func(rows *sql.Rows) error {
		var table, parent string
		err := rows.Scan(&table, &parent)
		tables[table] = append(tables[table], parent)
		return err
	})
}
