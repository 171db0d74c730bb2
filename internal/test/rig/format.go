package rig

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pressly/goose/v3"
	"gorm.io/driver/postgres"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

// OpenRaw connects to a database of either engine without migrating it.
func OpenRaw(location string) (db *gorm.DB, closeDB func() error, err error) {
	dialector := sqlite.Open(location)
	if strings.Contains(location, "://") {
		dialector = postgres.Open(location)
	}
	if db, err = gorm.Open(dialector, &gorm.Config{Logger: logger.Discard}); err != nil {
		return nil, nil, err
	}
	pool, err := db.DB()
	if err != nil {
		return nil, nil, err
	}
	return db, pool.Close, nil
}

// MigrateTo gives an empty database the format of an earlier release.
func MigrateTo(db *gorm.DB, version int64) error {
	pool, err := db.DB()
	if err != nil {
		return err
	}
	dialect := map[string]goose.Dialect{"sqlite": goose.DialectSQLite3, "postgres": goose.DialectPostgres}[db.Name()]
	files := os.DirFS(filepath.Join(Root(), "internal/store/migrations", db.Name()))
	migrator, err := goose.NewProvider(dialect, pool, files, goose.WithTableName("rolebook_migrations"))
	if err == nil {
		_, err = migrator.UpTo(context.Background(), version)
	}
	return err
}

// Populate runs plain statements on a database of either engine, and then brings PostgreSQL's statistics up to date.
func Populate(location string, statements ...string) error {
	db, closeDB, err := OpenRaw(location)
	if err != nil {
		return err
	}
	if db.Name() == "postgres" {
		statements = append(slices.Clone(statements), "VACUUM ANALYZE")
	}
	for i := 0; i < len(statements) && err == nil; i++ {
		err = db.Exec("?", gorm.Expr(statements[i])).Error
	}
	return errors.Join(err, closeDB())
}
