package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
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
	// pooled is set once a connection has turned out to go through a pooler.
	pooled *atomic.Bool
}

func (e postgresEngine) String() string {
	return fmt.Sprintf("PostgreSQL database %q on %s:%d", e.config.Database, e.config.Host, e.config.Port)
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

func (postgresEngine) oneWriter() bool { return false }

// fitSQL is true, or else fails with the reason in its message, which is how plain SQL can raise an error.
// Connecting checks for a standby too, but a pooler can change the server behind a connection.
var fitSQL = fmt.Sprintf(
	`(SELECT CASE WHEN pg_is_in_recovery() THEN '%s' WHEN MAX(version_id) > %d THEN '%s' ELSE 'true' END FROM %s)::boolean`,
	standbyMark, Format, newerMark, versionTable,
)

const standbyMark, newerMark = "rolebook: this is a standby", "rolebook: the format is newer"

// orUnfit reads the error of fitSQL.
func orUnfit(err error) error {
	switch e, ok := errors.AsType[*pgconn.PgError](err); {
	case ok && e.Code == "22P02" && strings.Contains(e.Message, standbyMark):
		return errStandby
	case ok && e.Code == "22P02" && strings.Contains(e.Message, newerMark):
		return errNewer
	}
	return err
}

func (postgresEngine) query(
	ctx context.Context, db *sql.DB, query string, args []any, each func(*sql.Rows) error,
) error {
	ctx, cancel := detach(ctx)
	defer cancel()
	return orUnfit(scan(ctx, db, "SELECT * FROM ("+query+") AS answer WHERE "+fitSQL, args, each))
}

// queryEach sends one statement. Each array is in a subquery, so that its length is hidden and one plan serves all.
func (e postgresEngine) queryEach(
	ctx context.Context, db *sql.DB, query string, all [][]any, each func(*sql.Rows) error,
) error {
	if len(all) == 1 {
		return e.query(ctx, db, query, all[0], each)
	}
	columns := make([]any, len(all[0]))
	var arrays, names []string
	for i := range columns {
		kind := "bigint"
		if _, isText := all[0][i].(string); isText {
			kind, columns[i] = "text", column[string](all, i)
		} else {
			columns[i] = column[int64](all, i)
		}
		arrays, names = append(arrays, fmt.Sprintf("(SELECT $%d::%s[])", i+1, kind)), append(names, fmt.Sprint("p", i+1))
	}
	return e.query(
		ctx,
		db,
		"SELECT one.* FROM unnest("+strings.Join(arrays, ", ")+") AS asked ("+strings.Join(names, ", ")+"), LATERAL ("+
			strings.ReplaceAll(query, "$", "asked.p")+" OFFSET 0) AS one",
		columns,
		each,
	)
}

func column[T any](rows [][]any, i int) []T {
	values := make([]T, len(rows))
	for n, row := range rows {
		values[n], _ = row[i].(T)
	}
	return values
}

// pgChangesSQL tells apart the incarnations of a server, which after a promotion or a crash can give out the same
// transaction ids again. Recovering from one backend's crash keeps the start time, but resets the statistics.
// Restoring a dump makes a new table.
var pgChangesSQL = fmt.Sprintf(
	`SELECT concat(pg_postmaster_start_time(), (SELECT stats_reset FROM pg_stat_bgwriter), 'changes'::regclass::oid) AS incarnation,
	place, COALESCE(changes_since(NULLIF(NULLIF($1::text, place), '')::pg_snapshot, %d), '') AS subjects
	FROM (SELECT pg_current_snapshot()::text AS place) AS present`,
	maxBacklog,
)

func (postgresEngine) changesQuery() string { return pgChangesSQL }

func (postgresEngine) watch(context.Context, *sql.DB) (func() error, error) {
	return func() error { return nil }, nil
}

// lockRows takes the lock that still lets other transactions insert rows referring to these.
func (postgresEngine) lockRows(tx *Tx, table string, ids []int64) error {
	return tx.Queued().Exec("SELECT id FROM "+table+" WHERE id IN ? ORDER BY id FOR NO KEY UPDATE", ids).Error
}

func (postgresEngine) tablesQuery() string {
	return `SELECT t.relname, COALESCE(parent.relname, '') FROM pg_class t
		LEFT JOIN pg_constraint k ON k.conrelid = t.oid AND k.contype = 'f'
		LEFT JOIN pg_class parent ON parent.oid = k.confrelid
		WHERE t.relkind = 'r' AND t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())`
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

// beginBulk forbids scans for the reason that noScans gives.
func (postgresEngine) beginBulk(tx *Tx, tables []string) error {
	const settings = "SET LOCAL enable_seqscan = off; SET LOCAL jit = off; "
	return tx.Exec(settings + "LOCK TABLE " + strings.Join(tables, ", ") + " IN SHARE ROW EXCLUSIVE MODE").Error
}

// grown does not wait for autovacuum: until that came, reads would scan the table that they take for empty.
func (postgresEngine) grown(tx *Tx, table string) error { return tx.Exec("ANALYZE " + table).Error }
