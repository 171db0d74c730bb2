package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
)

const (
	postgresReaders = 10
	postgresWriters = 6
	// treeLock is the advisory lock on the resource tree: "rolebook" in ASCII.
	treeLock = 0x726f6c65626f6f6b
)

type postgresEngine struct {
	config *pgx.ConnConfig
}

func newPostgres(location string) (engine, error) {
	config, err := pgx.ParseConfig(location)
	if _, malformed := url.Parse(location); err != nil && malformed == nil && errors.Unwrap(err) != nil {
		return nil, fmt.Errorf("the database URL cannot be used: %w", errors.Unwrap(err))
	} else if err != nil {
		// The parser's message can quote the password.
		return nil, errors.New("the database URL is malformed: write postgres://user:password@host:5432/name, with special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = timeout
	}
	return postgresEngine{config}, nil
}

func (e postgresEngine) String() string {
	return fmt.Sprintf("PostgreSQL database %q on %s:%d", e.config.Database, e.config.Host, e.config.Port)
}

func (e postgresEngine) connect() (reader, writer *sql.DB, err error) {
	open := func(size int) *sql.DB {
		db := stdlib.OpenDB(*e.config)
		db.SetMaxOpenConns(size)
		db.SetMaxIdleConns(size)
		db.SetConnMaxIdleTime(time.Minute)
		return db
	}
	return open(postgresReaders), open(postgresWriters), nil
}

func (postgresEngine) dialector(db *sql.DB) gorm.Dialector {
	return postgres.New(postgres.Config{Conn: db})
}

// migrations locks the table that every transaction reads first, so a running server sees the old format or the new.
func (postgresEngine) migrations() (dialect goose.Dialect, folder, lock string) {
	return goose.DialectPostgres, "postgres",
		"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = '1min'; LOCK TABLE " + versionTable
}

// outages are the SQLSTATE prefixes of lost connections, read-only standbys, ended sessions,
// deadlocks, full disks, lock timeouts, shutdowns and I/O errors.
var outages = []string{"08", "25006", "25P03", "40", "53", "55P03", "57", "58"}

func (postgresEngine) unavailable(err error) bool {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return true
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return slices.ContainsFunc(outages, func(prefix string) bool { return strings.HasPrefix(e.Code, prefix) })
	}
	_, network := errors.AsType[net.Error](err)
	return network || pgconn.SafeToRetry(err) || errors.Is(err, driver.ErrBadConn) ||
		errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func (postgresEngine) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	return detach(ctx)
}

func (postgresEngine) oneWriter() bool { return false }

func (postgresEngine) lockTree(tx *Tx, exclusive bool) error {
	if exclusive {
		return tx.Exec("SELECT pg_advisory_xact_lock(?)", int64(treeLock)).Error
	}
	// The timeouts free the locks of a server that froze or lost its network.
	return tx.Exec(`SELECT set_config('lock_timeout', '3s', true),
		set_config('idle_in_transaction_session_timeout', '10s', true),
		pg_advisory_xact_lock_shared(?)`, int64(treeLock)).Error
}

// lockRows takes the lock that still lets other transactions insert rows referring to these.
func (postgresEngine) lockRows(tx *Tx, table string, ids []int64) error {
	return tx.Exec("SELECT id FROM "+table+" WHERE id IN ? ORDER BY id FOR NO KEY UPDATE", ids).Error
}

func (postgresEngine) tablesQuery() string {
	return `SELECT t.relname, COALESCE(parent.relname, '') FROM pg_class t
		LEFT JOIN pg_constraint k ON k.conrelid = t.oid AND k.contype = 'f'
		LEFT JOIN pg_class parent ON parent.oid = k.confrelid
		WHERE t.relkind = 'r' AND t.relnamespace = current_schema()::regnamespace`
}

func (postgresEngine) countersQuery() string {
	return `SELECT table_name, COALESCE(pg_sequence_last_value(pg_get_serial_sequence(table_name, column_name)), 0)
		FROM information_schema.columns WHERE table_schema = current_schema() AND is_identity = 'YES'`
}

func (postgresEngine) setCounter(tx *Tx, table string, last int64) error {
	return tx.Exec("SELECT setval(pg_get_serial_sequence(?, 'id'), ?)", table, last).Error
}

// jsonText takes out NUL, for which PostgreSQL would refuse the whole search.
func (postgresEngine) jsonText(column, key string) string {
	return fmt.Sprintf(`(REPLACE(%s, '\u0000', '\u0020')::json ->> '%s')`, column, key)
}

func (postgresEngine) lowerASCII(text string) string { return "LOWER(" + text + ` COLLATE "C")` }
