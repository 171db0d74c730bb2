package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/pressly/goose/v3"
	"gorm.io/gorm"

	"rolebook/internal/lib/fault"
)

// engine is all that differs between SQLite and PostgreSQL.
type engine interface {
	// String names the database for messages, without any password.
	fmt.Stringer
	connect() (reader, writer *sql.DB, err error)
	// watch is told that the database is open and current. It returns what undoes its work.
	watch(ctx context.Context, reader *sql.DB) (stop func() error, err error)
	dialector(db *sql.DB) gorm.Dialector
	// migrations names the folder of the engine's migrations, and the SQL with which one keeps everyone else waiting.
	migrations() (dialect goose.Dialect, folder, lock string)
	// unavailable reports whether err means that the database is down, busy or full.
	unavailable(err error) bool
	// transact runs fn, all or nothing. It first takes the tree's lock and then
	// the company's unless that is 0, and refuses a database that is unfit.
	transact(ctx context.Context, db *sql.DB, m mode, company int64, fn func(gorm.ConnPool) error) error
	// query runs one short statement, and refuses a database that is unfit.
	query(ctx context.Context, db *sql.DB, query string, args []any, each func(*sql.Rows) error) error
	// queryEach is query for several sets of arguments, as quickly as the engine can.
	queryEach(ctx context.Context, db *sql.DB, query string, args [][]any, each func(*sql.Rows) error) error
	// changesQuery takes a position in the change log, or "".
	// Its one row has the database's incarnation, the present position, and the subjects logged in between.
	changesQuery() string
	// oneWriter reports whether a change locks the whole database.
	oneWriter() bool
	lockRows(tx *Tx, table string, ids []int64) error
	// beginBulk keeps others from inserting into these tables, and tunes the transaction for many rows.
	beginBulk(tx *Tx, tables []string) error
	// grown tells the planner that a table has many new rows.
	grown(tx *Tx, table string) error
	// jsonText is the SQL for a key of a JSON object, and lowerASCII for text with A to Z in lower case.
	jsonText(column, key string) string
	lowerASCII(text string) string
	// tablesQuery lists each table with a table that it refers to, or with ''.
	tablesQuery() string
	// countersQuery lists each table that numbers its rows, with the last id that it gave out.
	countersQuery() string
	setCounter(tx *Tx, table string, last int64) error
}

// A database is unfit if an answer from it could be stale, or a change to it lost.
var (
	errStandby = fault.Down("The database", errors.New("it is a standby, and Rolebook answers only from the primary"))
	errNewer   = fault.Down(
		"The database", errors.New("a newer Rolebook has migrated it: replace this server with that version"),
	)
)

// JSONText is the SQL for the value of a key in a column that holds a JSON object. Neither name may come from a caller.
func (tx *Tx) JSONText(column, key string) string { return tx.store.engine.jsonText(column, key) }

// LowerASCII is the SQL for a text with A to Z in lower case, which is all that both databases do alike.
func (tx *Tx) LowerASCII(text string) string { return tx.store.engine.lowerASCII(text) }
