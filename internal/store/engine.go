package store

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/pressly/goose/v3"
	"gorm.io/gorm"
)

// engine is all that differs between SQLite and PostgreSQL.
type engine interface {
	// String names the database for messages, without any password.
	fmt.Stringer
	connect() (reader, writer *sql.DB, err error)
	dialector(db *sql.DB) gorm.Dialector
	// migrations names the folder of the engine's migrations, and the SQL with which one keeps everyone else waiting.
	migrations() (dialect goose.Dialect, folder, lock string)
	// unavailable reports whether err means that the database is down, busy or full.
	unavailable(err error) bool

	// bound limits the time of one short statement.
	bound(ctx context.Context) (context.Context, context.CancelFunc)
	// oneWriter reports whether a change locks the whole database.
	oneWriter() bool
	lockTree(tx *Tx, exclusive bool) error
	lockRows(tx *Tx, table string, ids []int64) error

	// jsonText is the SQL for a key of a JSON object, and lowerASCII for text with A to Z in lower case.
	jsonText(column, key string) string
	lowerASCII(text string) string

	// tablesQuery lists each table with a table that it refers to, or with ''.
	tablesQuery() string
	// countersQuery lists each table that numbers its rows, with the last id that it gave out.
	countersQuery() string
	setCounter(tx *Tx, table string, last int64) error
}

// JSONText is the SQL for the value of a key in a column that holds a JSON object. Neither name may come from a caller.
func (tx *Tx) JSONText(column, key string) string { return tx.store.engine.jsonText(column, key) }

// LowerASCII is the SQL for a text with A to Z in lower case, which is all that both databases do alike.
func (tx *Tx) LowerASCII(text string) string { return tx.store.engine.lowerASCII(text) }
