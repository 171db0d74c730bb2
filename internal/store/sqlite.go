package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/pressly/goose/v3"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
)

// sqliteEngine has one writer connection, which locks the whole database, and many readers.
type sqliteEngine struct {
	path string
	// files are the database and its log as they were when they were opened.
	files map[string]fs.FileInfo
	// lost tells watch that one of them is gone.
	lost chan struct{}
}

func newSQLite(path string, create bool) (engine, error) {
	if !haveSQLite {
		return nil, errors.New("SQLite needs cgo: build with CGO_ENABLED=1 and a C compiler, or use a postgres:// URL")
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && create:
		if err := createPrivate(path); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, fmt.Errorf("cannot create the database: %w", err)
		}
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w at %s: name yours with --db", ErrNoDatabase, path)
	case err != nil:
		return nil, fmt.Errorf("cannot open the database: %w", err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a file: --db takes the path of a SQLite file", path)
	case info.Size() == 0:
		if err := os.Chmod(path, 0o600); err != nil {
			return nil, fmt.Errorf("cannot make the database private: %w", err)
		}
	}
	return sqliteEngine{path: path, files: map[string]fs.FileInfo{}, lost: make(chan struct{}, 1)}, nil
}

// createPrivate makes an empty file for its owner alone. SQLite gives its side files the same mode.
func createPrivate(path string) error {
	f, err := os.OpenFile(filepath.Clean(path), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	return f.Close()
}

func (e sqliteEngine) String() string { return e.path }

// sqliteName is how the driver names an existing file. Options can be appended with &.
func sqliteName(path string) (string, error) {
	path, err := filepath.Abs(path)
	return "file:" + (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() + "?mode=rw", err
}

func (e sqliteEngine) connect() (reader, writer *sql.DB, err error) {
	name, err := sqliteName(e.path)
	if err != nil {
		return nil, nil, err
	}
	// Pragmas go in the name, because one set by a statement would reach one connection only.
	name += fmt.Sprintf("&_mutex=no&_stmt_cache_size=256&_busy_timeout=%d", (timeout / 2).Milliseconds())
	if reader, err = sql.Open(sqlite.DriverName, name+"&_query_only=1&_cache_size=-4096"); err != nil {
		return nil, nil, err
	}
	writer, err = sql.Open(
		writerDriver, name+"&_journal_mode=WAL&_synchronous=FULL&_foreign_keys=1&_txlock=immediate&_cache_size=-8192",
	)
	if err != nil {
		return nil, nil, errors.Join(err, reader.Close())
	}
	readers := min(max(8, 2*runtime.GOMAXPROCS(0)), 32) + 1 // One is for watch.
	reader.SetMaxOpenConns(readers)
	reader.SetMaxIdleConns(readers)
	reader.SetConnMaxIdleTime(time.Minute)
	writer.SetMaxOpenConns(1)
	return reader, writer, nil
}

func (sqliteEngine) dialector(db *sql.DB) gorm.Dialector {
	return sqlite.New(sqlite.Config{Conn: db})
}

// migrations needs no lock, since a change has the whole database.
func (sqliteEngine) migrations() (dialect goose.Dialect, folder, lock string) {
	return goose.DialectSQLite3, "sqlite", "SELECT 1"
}

func (sqliteEngine) unavailable(err error) bool { return sqliteUnavailable(err) }

// transact needs no locks: the writer's transactions begin by locking the whole database.
func (e sqliteEngine) transact(ctx context.Context, db *sql.DB, m mode, _ int64, fn func(gorm.ConnPool) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback()               //nolint:errcheck // After a commit it has nothing to do.
	if m != read || !PollsOnce(ctx) { // Otherwise the request's poll has checked both.
		if err := cmp.Or(e.stored(), requireFormat(context.WithoutCancel(ctx), tx)); err != nil {
			return err
		}
	}
	if err := fn(tx); err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	if m <= readLong {
		return nil
	}
	return e.stored() // The commit may have gone to a file that nobody will open again.
}

func (e sqliteEngine) query(
	ctx context.Context, db *sql.DB, query string, args []any, each func(*sql.Rows) error,
) error {
	return e.queryEach(ctx, db, query, [][]any{args}, each)
}

// queryEach sets no deadline: the busy timeout is one already, and a context
// that can end costs the driver a goroutine for each statement.
func (e sqliteEngine) queryEach(
	ctx context.Context, db *sql.DB, query string, all [][]any, each func(*sql.Rows) error,
) error {
	ctx = context.WithoutCancel(ctx)
	if err := e.stored(); err != nil {
		return err
	}
	query = "SELECT * FROM (" + query + ") WHERE " + knownFormatSQL
	for _, args := range all {
		if err := scan(ctx, db, query, args, each); err != nil {
			if err := requireFormat(ctx, db); err != nil {
				return err
			}
			return err
		}
	}
	return nil
}

// knownFormatSQL is true, or else fails by overflowing, which is how plain SQL can raise an error.
var knownFormatSQL = fmt.Sprintf("ABS(-9223372036854775807 - ((%s) > %d))", formatSQL, Format)

type rowQuerier interface {
	QueryRowContext(context.Context, string, ...any) *sql.Row
}

func requireFormat(ctx context.Context, conn rowQuerier) error {
	var version int
	if err := conn.QueryRowContext(ctx, formatSQL).Scan(&version); err != nil {
		return err
	}
	if version <= Format {
		return nil
	}
	return errNewer
}

// sqliteChangesSQL can go by position, since there is one writer. A log that has become shorter is another database's.
var sqliteChangesSQL = fmt.Sprintf(`SELECT '', place, CASE WHEN place = seen THEN '' WHEN place < seen THEN '%s'
	ELSE (SELECT group_concat(subject, ' ') FROM (SELECT subject FROM changes WHERE position > seen LIMIT %d)) END
	FROM (SELECT COALESCE((SELECT MAX(position) FROM changes), 0) AS place, CAST($1 AS INTEGER) AS seen)`, everything, maxBacklog)

func (sqliteEngine) changesQuery() string { return sqliteChangesSQL }

func (sqliteEngine) oneWriter() bool { return true }

func (sqliteEngine) lockRows(*Tx, string, []int64) error { return nil }

func (sqliteEngine) tablesQuery() string {
	return `SELECT t.name, COALESCE(k."table", '') FROM sqlite_schema t
		LEFT JOIN pragma_foreign_key_list(t.name) k
		WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite\_%' ESCAPE '\'`
}

func (sqliteEngine) countersQuery() string {
	return "SELECT name, COALESCE(seq, 0) FROM sqlite_schema LEFT JOIN sqlite_sequence USING (name) WHERE sql LIKE '%AUTOINCREMENT%'"
}

func (sqliteEngine) setCounter(tx *Tx, table string, last int64) error {
	if err := tx.Exec("DELETE FROM sqlite_sequence WHERE name = ?", table).Error; err != nil {
		return err
	}
	return tx.Exec("INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)", table, last).Error
}

func (sqliteEngine) jsonText(column, key string) string {
	return fmt.Sprintf("CAST(%s ->> '%s' AS TEXT)", column, key)
}

func (sqliteEngine) lowerASCII(text string) string { return "LOWER(" + text + ")" }

func (sqliteEngine) beginBulk(*Tx, []string) error { return nil }

func (sqliteEngine) grown(*Tx, string) error { return nil }
